"""The picture with which a person checks what was read from a scan."""

import numpy as np
from matplotlib.figure import Figure

from willisecho.cli.trace_report import described
from willisecho.files.scans.reading import Scan
from willisecho.plots import style
from willisecho.units import CM


def draw_scan(scan: Scan) -> Figure:
    """The strip alone, the same way up as on the screen."""
    spectrum, step, per_row = scan.spectrum, scan.scale.step_s, scan.scale.per_row / CM
    times = np.arange(len(spectrum.envelope)) * step
    low, high = (spectrum.heights[[0, -1]] + [-0.5, 0.5]) * per_row
    figure, (panel,) = style.panels(1, 1, 2.6)
    extent = (-step / 2, times[-1] + step / 2, low, high)
    panel.imshow(spectrum.shown, "gray", vmin=0, origin="lower", aspect="auto", extent=extent)
    panel.axhline(0, color=style.ORANGE, linewidth=0.6)
    panel.plot(times, spectrum.envelope * per_row, color=style.SKY, linewidth=0.8)
    beats, far = scan.beats, high - 0.04 * (high - low)
    for start, end in zip(beats.start[beats.kept], beats.end[beats.kept], strict=True):
        panel.plot([start + 0.02, end - 0.02], [far, far], color=style.GREEN, linewidth=2)
    panel.set(
        title=described(scan),
        xlabel="Time (s). Green bars mark the beats used.",
        ylabel="Forward velocity (cm/s)",
        xlim=extent[:2],
        ylim=(high, low) if spectrum.hangs else (low, high),
    )
    return figure
