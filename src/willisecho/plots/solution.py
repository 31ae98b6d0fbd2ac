"""The picture that `willisecho solve --plot` draws."""

import numpy as np
from matplotlib.figure import Figure

from willisecho.errors import InputError
from willisecho.network.builtin import CAROTIDS
from willisecho.network.graph import Network
from willisecho.plots import style
from willisecho.plots.network import draw_network, natural_size
from willisecho.plots.network_layout import lay_out, wrap
from willisecho.units import ML, MMHG
from willisecho.waves.midpoints import Midpoints
from willisecho.waves.waveform import waveform

_SHOWN_WITHOUT_CAROTIDS = 4
_LEAST_HEIGHT, _WAVEFORM_WIDTH = 5.0, 3.2  # inches


def draw_solution(network: Network, midpoints: Midpoints) -> Figure:
    """Draw the network's flows, and the pulse in the carotids or else in its largest vessels."""
    if len(midpoints.frequencies) < 2:
        raise InputError("A plot needs at least one harmonic.")
    shown = [at for at, name in enumerate(midpoints.segments) if name in CAROTIDS]
    largest = np.argsort(-abs(midpoints.flow[:, 0]), kind="stable")[:_SHOWN_WITHOUT_CAROTIDS]
    samples = max(512, 8 * len(midpoints.frequencies))
    time = np.arange(samples) / samples / midpoints.frequencies[1]
    drawing = lay_out(network)
    width, height = natural_size(drawing)
    figure = style.blank(max(height, _LEAST_HEIGHT), width + _WAVEFORM_WIDTH)
    grid = figure.add_gridspec(3, 2, width_ratios=(width, _WAVEFORM_WIDTH))
    anatomy, *axes = map(figure.add_subplot, (grid[:, 0], grid[0, 1], grid[1, 1], grid[2, 1]))
    mean_flows = midpoints.flow[:, 0].real.tolist()
    draw_network(anatomy, drawing, dict(zip(midpoints.segments, mean_flows, strict=True)))
    anatomy.set_anchor("N")
    for index, at in enumerate(shown or largest.tolist()):
        flow, line = midpoints.flow[at] / ML, style.series(index, marker=False)
        axes[0].plot(time, waveform(flow, samples), **line)
        axes[1].plot(time, waveform(midpoints.pressure[at] / MMHG, samples), **line)
        axes[2].plot(midpoints.frequencies[1:], abs(flow[1:]), **style.series(index))
    names = [style.plain(wrap(midpoints.segments[at])) for at in shown or largest.tolist()]
    axes[2].legend(axes[2].lines, names)
    axes[0].set(xlabel="Time (s)", ylabel="Flow (mL/s)")
    axes[1].set(xlabel="Time (s)", ylabel="Pressure (mmHg)")
    axes[2].set(xlabel="Frequency (Hz)", ylabel="Flow amplitude (mL/s)")
    titles = "Network", "Flow", "Pressure", f"Harmonics ({midpoints.engine} engine)"
    style.title_panels([anatomy, *axes], *titles)
    return figure
