"""How a synthetic scan is made, and the scans of four scenarios."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from willisecho.plots import sonogram, style

_WHITE = 255
_VELOCITY = "Velocity (cm/s)"


def draw_doppler_steps(
    doppler_waveform: pd.DataFrame,
    doppler_waveform_inferred: pd.DataFrame,
    doppler_profiles: pd.DataFrame,
    doppler_distribution: pd.DataFrame,
    doppler_images: pd.DataFrame,
    doppler_traces: pd.DataFrame,
) -> Figure:
    figure, axes = style.panels(1, 4, 1.65)
    wave, profiles, spread, picture = axes
    wave.plot(doppler_waveform["time_s"], doppler_waveform["velocity_cm_s"], color=style.BLACK)
    for index, (moment, profile) in enumerate(doppler_profiles.groupby("moment", sort=False)):
        look = style.series(index)
        instant = profile.iloc[0]
        wave.plot(instant["time_s"], instant["mean_cm_s"], markersize=5, label=moment, **look)
        profiles.plot(profile["radius"], profile["velocity_cm_s"], markevery=[50], **look)
        power = doppler_distribution[doppler_distribution["moment"] == moment]
        share = power["percent_per_cm_s"]
        spread.plot(power["velocity_cm_s"], share, markevery=[int(share.argmax())], **look)
    wave.set(xlabel="Time (s)", ylabel=_VELOCITY)
    second = doppler_waveform_inferred
    wave.plot(second["time_s"], second["velocity_cm_s"], ":", color=style.GREY, label="second pass")
    wave.set_ylim(0, None)
    figure.legend(loc="outside lower center", ncols=5)
    profiles.set(xlabel="Position / radius", ylabel=_VELOCITY, xticks=(-1, 0, 1))
    spread.set(xlabel=_VELOCITY, ylabel="Power (% per cm/s)", ylim=(0, None))
    spread.set_xlim(-3, 1.1 * doppler_profiles["velocity_cm_s"].max())

    scan = _scan(doppler_images, doppler_traces, "healthy")
    sonogram.show(picture, replace(scan, envelope_cm_s=None))
    _frame(picture, doppler_traces)
    picture.set(xlabel="Time (s)", xlim=(0, 0.9 * doppler_waveform["time_s"].max()))
    titles = ("Area mean", "Profiles", "In the beam", "The scan")
    style.title_panels(axes, *titles)
    return figure


def draw_doppler(
    doppler_images: pd.DataFrame, doppler_traces: pd.DataFrame, doppler_readings: pd.DataFrame
) -> Figure:
    first = doppler_readings.query("scan == 0").to_dict("records")
    figure = style.blank(2.2)
    mosaic = figure.subplot_mosaic("abe;cde", width_ratios=(1, 1, 0.62))
    axes = [mosaic[letter] for letter in "abcde"]
    for index, (panel, read) in enumerate(zip(axes, first, strict=False)):
        text = sonogram.readout(read["psv_cm_s"], read["edv_cm_s"], read["ri"], read["pi"])
        sonogram.show(panel, _scan(doppler_images, doppler_traces, read["scenario"]), text)
        _frame(panel, doppler_traces)
        panel.set(xlabel="Time (s)" if index > 1 else "", ylabel="" if index % 2 else "cm/s")
        trace = doppler_traces[doppler_traces["scenario"] == read["scenario"]].query("beat == 0")
        look, label = style.series(index, marker=False), style.plain(read["label"])
        axes[-1].plot(trace["time_s"], trace["centreline_cm_s"], label=label, **look)
    axes[-1].set(xlabel="Time (s)", ylabel=_VELOCITY, xmargin=0)
    axes[-1].set_ylim(0, None)
    axes[-1].legend(loc="lower center", borderaxespad=0.1, handlelength=1.4, labelspacing=0.2)
    labels = [style.plain(read["label"]) for read in first]
    style.title_panels(axes, *labels, "On the axis")
    return figure


def _scan(images: pd.DataFrame, traces: pd.DataFrame, scenario: str) -> sonogram.Sonogram:
    image, trace = (table[table["scenario"] == scenario] for table in (images, traces))
    return sonogram.Sonogram(
        trace["time_s"].to_numpy(),
        image["velocity_cm_s"].to_numpy(),
        np.loadtxt(image["grey_levels"].tolist()) / _WHITE,
        trace["envelope_cm_s"].to_numpy(),
    )


def _frame(panel: Axes, traces: pd.DataFrame) -> None:
    """Leave out most of the empty half below the baseline."""
    peak = traces["envelope_cm_s"].max()
    panel.set(ylabel=_VELOCITY, ylim=(-0.2 * peak, 1.6 * peak))
