"""The picture that `willisecho solve --plot` draws."""

import numpy as np
from matplotlib.figure import Figure

from willisecho.errors import InputError
from willisecho.network.builtin import CAROTIDS
from willisecho.plots import style
from willisecho.units import ML, MMHG
from willisecho.waves.midpoints import Midpoints
from willisecho.waves.waveform import waveform

_SHOWN_WITHOUT_CAROTIDS = 4
_LETTERS_IN_A_ROW, _LETTERS_IN_A_KEY = 90, 8


def draw_solution(midpoints: Midpoints) -> Figure:
    """The carotids, or else the segments with the most flow."""
    if len(midpoints.frequencies) < 2:
        raise InputError("A plot needs at least one harmonic.")
    shown = [at for at, name in enumerate(midpoints.segments) if name in CAROTIDS]
    largest = np.argsort(-abs(midpoints.flow[:, 0]), kind="stable")[:_SHOWN_WITHOUT_CAROTIDS]
    samples = max(512, 8 * len(midpoints.frequencies))
    time = np.arange(samples) / samples / midpoints.frequencies[1]
    figure, axes = style.panels(1, 3, 2.6)
    for index, at in enumerate(shown or largest.tolist()):
        flow, line = midpoints.flow[at] / ML, style.series(index, marker=False)
        axes[0].plot(time, waveform(flow, samples), **line)
        axes[1].plot(time, waveform(midpoints.pressure[at] / MMHG, samples), **line)
        axes[2].plot(midpoints.frequencies[1:], abs(flow[1:]), **style.series(index))
    names = [style.plain(midpoints.segments[at]) for at in shown or largest.tolist()]
    columns = max(1, _LETTERS_IN_A_ROW // (max(map(len, names)) + _LETTERS_IN_A_KEY))
    figure.legend(axes[2].lines, names, loc="outside lower center", ncols=columns)
    axes[0].set(xlabel="Time (s)", ylabel="Flow (mL/s)")
    axes[1].set(xlabel="Time (s)", ylabel="Pressure (mmHg)")
    axes[2].set(xlabel="Frequency (Hz)", ylabel="Flow amplitude (mL/s)")
    style.title_panels(axes, "Flow", "Pressure", f"Harmonics ({midpoints.engine} engine)")
    return figure
