"""The carotid's spectrum, each lesion's signature in it, and the band in which that shows."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from willisecho.plots import style

TERMINUS = "R_ICA_terminus"  # the source's worked example
_FRICTIONS = {"echo_left": "Womersley friction", "echo_left_steady_friction": "steady friction"}
_CASES = {"model": "the model", "steady_friction": "steady friction", "flat_inflow": "flat inflow"}
_QUANTITIES = {"ratio": "Occluded / healthy", "amplitude_cm_s": "Amplitude (cm/s)"}
_AXES = {"harmonic": "Harmonic order", "frequency_hz": "Frequency (Hz)"}
_LAST_SHOWN = 12


def draw_spectra(
    spectra_baseline: pd.DataFrame,
    spectra_transfer: pd.DataFrame,
    spectra_ratios: pd.DataFrame,
    spectra_ripple: pd.DataFrame,
) -> Figure:
    figure, axes = style.panels(1, 3, 2.6, width_ratios=(0.7, 1.15, 1.15))
    axes[0].plot(spectra_baseline["time_s"], spectra_baseline["velocity_cm_s"], color=style.BLACK)
    axes[0].set(xlabel="Time (s)", ylabel="Area-mean velocity (cm/s)", ylim=(0, None))
    spacing = spectra_ripple.set_index("scenario")["predicted_hz"][TERMINUS]
    _transfer(axes[1], spectra_transfer.query("carotid == 'R_CCA'"), spacing)
    _ratios(axes[2], spectra_ratios, spectra_ripple.query("carotid == 'R_CCA'")["scenario"])
    style.title_panels(axes, "Healthy left CCA", "Transfer to the right CCA", "Harmonic ratios")
    return figure


def shade_band(panel: Axes, table: pd.DataFrame) -> None:
    inside = table.loc[table["in_band"], "frequency_hz"]
    panel.axvspan(inside.min(), inside.max(), color=style.PALE, linewidth=0)


def _transfer(panel: Axes, transfer: pd.DataFrame, spacing: float) -> None:
    shade_band(panel, transfer)
    for name, colour, dashes in (("healthy", style.BLACK, "-"), (TERMINUS, style.PURPLE, "--")):
        curve = transfer[transfer["scenario"] == name]
        label = style.plain(curve["label"].iloc[0])
        panel.plot(curve["frequency_hz"], curve["gain"], color=colour, ls=dashes, label=label)
    start, level = transfer.loc[transfer["in_band"], "frequency_hz"].min(), 0.3
    arrow = {"arrowstyle": "<->", "linewidth": 0.8, "shrinkA": 0, "shrinkB": 0}
    panel.annotate("", (start, level), (start + spacing, level), arrowprops=arrow)
    panel.text(start + 0.3, level + 0.08, f"predicted spacing, {spacing:.1f} Hz", size=7)
    panel.set(xlabel="Frequency (Hz)", ylabel="Midpoint flow / inlet flow", xlim=(0, None))
    panel.set_ylim(0, 1.27 * panel.get_ylim()[1])
    panel.legend(loc="upper right")


def _ratios(panel: Axes, ratios: pd.DataFrame, right: "pd.Series[str]") -> None:
    panel.axhline(1, color=style.GREY, linewidth=0.5)
    looks = {name: style.series(index) for index, name in enumerate(right)}
    looks["L_ICA_terminus"] = {"color": style.GREY, "linestyle": ":", "marker": "x"}
    for name, look in looks.items():
        curve = ratios[ratios["scenario"] == name]
        label = style.plain(curve["label"].iloc[0])
        panel.plot(curve["harmonic"], curve["ratio"], label=label, **look)
    panel.set(xlabel="Harmonic order", ylabel="Occluded / healthy", xticks=range(2, 13, 2))
    panel.legend(loc="upper left")


def draw_signatures(
    spectra_ripple: pd.DataFrame,
    spectra_cepstrum: pd.DataFrame,
    spectra_stenosis_scan: pd.DataFrame,
    spectra_scattering: pd.DataFrame,
) -> Figure:
    figure = style.blank(4.8)
    rows = figure.add_gridspec(2, 1)
    top, bottom = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
    axes = [*top.subplots(1, 3, width_ratios=(1, 0.6, 1.2)), *bottom.subplots(1, 3)]
    _fits(axes[0], axes[1], spectra_ripple)
    _cepstrum(axes[2], spectra_cepstrum, spectra_ripple)
    for index, (order, curve) in enumerate(spectra_stenosis_scan.groupby("harmonic")):
        look = style.series(index)
        axes[3].plot(curve["stenosis_percent"], curve["ratio"], label=f"harmonic {order}", **look)
    axes[3].set(xlabel="Area lost (%)", ylabel="Stenosed / healthy")
    axes[3].legend(loc="lower left")
    plot_by_grade(axes[4], spectra_scattering, "reflection")
    plot_by_grade(axes[5], spectra_scattering, "transmission")
    axes[5].legend(loc="lower left", ncols=2, columnspacing=1)
    occlusions = ("Ripple spacing", "Ripple depth", "Cepstrum, R ICA terminus")
    style.title_panels(axes, *occlusions, "Left M1 stenosis", "Its reflection", "Its transmission")
    return figure


def plot_by_grade(panel: Axes, scattering: pd.DataFrame, coefficient: str) -> None:
    for index, (grade, curve) in enumerate(scattering.groupby("stenosis_percent")):
        look: dict[str, Any] = {**style.series(index), "markevery": 11}
        panel.plot(curve["frequency_hz"], curve[coefficient], label=f"{grade:g} %", **look)
    panel.set(xlabel="Frequency (Hz)", ylabel=f"|{coefficient.title()} coefficient|")
    panel.set(xlim=(0, None), ylim=(0, 1.05))


def _fits(spacing: Axes, depth: Axes, ripple: pd.DataFrame) -> None:
    rows = np.arange(len(ripple))
    spacing.plot(ripple["predicted_hz"], rows, "k|", markersize=8, mew=1.5, label="predicted")
    hollow: dict[str, Any] = {"color": style.VERMILION, "markerfacecolor": "none", "markersize": 6}
    for panel, free, whole in (
        (spacing, "fitted_hz", "fitted_whole_hz"),
        (depth, "depth", "depth_whole"),
    ):
        panel.plot(ripple[free], rows, "o", color=style.BLUE, label="fitted", clip_on=False)
        panel.plot(ripple[whole], rows, "s", label="fitted, whole periods only", **hollow)
        panel.set_yticks(rows, [""] * len(rows))
        panel.set_ylim(len(rows) - 0.5, -3)
        panel.grid(axis="y", color=style.PALE, linewidth=0.5)
    spacing.set_yticks(rows, [style.plain(label) for label in ripple["label"]])
    spacing.set(xlabel="Spacing (Hz)", xlim=(0, None))
    spacing.legend(loc="upper left", borderaxespad=0, labelspacing=0.2, handletextpad=0.2)
    depth.set(xlabel="Depth", xscale="log", xmargin=0.15)


def _cepstrum(panel: Axes, cepstra: pd.DataFrame, ripple: pd.DataFrame) -> None:
    curve = cepstra[cepstra["scenario"] == TERMINUS]
    for index, (band, label) in enumerate((("wide_band", "wide band"), ("in_band", "in band"))):
        panel.plot(curve["delay_ms"], curve[band], label=label, **style.series(index, marker=False))
    echo = ripple.set_index("scenario")["predicted_delay_ms"][TERMINUS]
    panel.axvline(echo, color=style.BLACK, linestyle=":", linewidth=0.8, label="predicted")
    panel.set(xlabel="Delay (ms)", ylabel="Echo strength", xlim=(0, None))
    panel.set_ylim(0, 1.3 * panel.get_ylim()[1])
    panel.legend(loc="upper right", borderaxespad=0, handlelength=1.5)


def draw_band(spectra_band: pd.DataFrame, spectra_scattering: pd.DataFrame) -> Figure:
    figure, axes = style.panels(2, 2, 4.2)
    excitation, attenuation, scattering, signal = axes
    hertz = spectra_band["frequency_hz"]
    excitation.semilogy(hertz, spectra_band["inflow_percent"], **style.series(0))
    excitation.set_ylabel("Share of inflow energy (%)")
    for index, (column, label) in enumerate(_FRICTIONS.items()):
        look = style.series(index, marker=False)
        attenuation.plot(hertz, spectra_band[column], label=label, **look)
    attenuation.set(ylabel="Echo left after a round trip", ylim=(0, 1))
    attenuation.legend(loc="lower right")
    plot_by_grade(scattering, spectra_scattering, "reflection")
    scattering.legend(loc="upper center", ncols=3)
    for index, (case, label) in enumerate(_CASES.items()):
        share = spectra_band[f"signal_{case}_percent"]
        signal.semilogy(hertz, share, label=label, **style.series(index))
    signal.set_ylabel("Share of signal energy (%)")
    signal.legend(loc="lower left")
    for panel in axes:
        shade_band(panel, spectra_band)
        panel.set(xlabel="Frequency (Hz)", xlim=(0, None))
    style.title_panels(axes, "Excitation", "Attenuation", "Scattering", "An occlusion's signal")
    return figure


def draw_heart_rate(spectra_heart_rate: pd.DataFrame) -> Figure:
    figure, axes = style.panels(2, 2, 3.8, sharex="col", sharey="row")
    sweep = spectra_heart_rate[spectra_heart_rate["scenario"] == TERMINUS]
    for panel, (quantity, axis) in zip(axes, product(_QUANTITIES, _AXES), strict=True):
        shown = sweep[sweep[axis] <= _LAST_SHOWN]
        for index, (rate, curve) in enumerate(shown.groupby("heart_rate_bpm")):
            panel.plot(curve[axis], curve[quantity], label=f"{rate:g} bpm", **style.series(index))
        panel.set(xlabel=_AXES[axis], ylabel=_QUANTITIES[quantity])
        panel.label_outer()
    axes[2].set_yscale("log")
    axes[0].legend(loc="upper left", ncols=2)
    by = ("by order", "by frequency")
    style.title_panels(axes, *map(" ".join, product(("Ratios", "Amplitudes"), by)))
    return figure
