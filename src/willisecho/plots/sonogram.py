"""A spectrogram as a scanner shows it: grey on black, with its scale, trace and readings."""

from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import AutoMinorLocator, MaxNLocator

from willisecho.arrays import Floats
from willisecho.plots import style

# As on a scanner, most of the greys go to the strongest third of the dynamic range.
_GREY_CURVE = ((0, 0), (0.2, 0.06), (0.5, 0.14), (0.7, 0.28), (0.87, 0.6), (1, 1))
_GREYS = LinearSegmentedColormap.from_list("scanner", [(x, (y, y, y)) for x, y in _GREY_CURVE])
_SCALE, _BASELINE = "#D8D8D8", "#C9A54A"


@dataclass(frozen=True)
class Sonogram:
    """A scan to draw. `brightness` runs from 0 to 1, by velocity (rows) and time (columns)."""

    times_s: Floats
    velocities_cm_s: Floats
    brightness: Floats
    envelope_cm_s: Floats | None = None


def show(panel: Axes, scan: Sonogram, readings: str = "") -> None:
    """Draw a sonogram on these axes, with its baseline and any envelope."""
    times, velocities = scan.times_s, scan.velocities_cm_s
    half_time, half_bin = (times[1] - times[0]) / 2, (velocities[1] - velocities[0]) / 2
    across = (times[0] - half_time, times[-1] + half_time)
    panel.imshow(
        scan.brightness,
        cmap=_GREYS,
        vmin=0,
        vmax=1,
        origin="lower",
        aspect="auto",
        interpolation="bilinear",
        extent=(*across, velocities[0] - half_bin, velocities[-1] + half_bin),
    )
    panel.axhline(0, color=_BASELINE, linewidth=0.6)
    if scan.envelope_cm_s is not None:
        panel.plot(times, scan.envelope_cm_s, color=style.SKY, linewidth=0.5)
    panel.set(facecolor="k", xlim=(times[0], times[-1] + 2 * half_time))
    panel.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    panel.xaxis.set_minor_locator(AutoMinorLocator())
    panel.yaxis.set_minor_locator(AutoMinorLocator(2))
    panel.tick_params(which="both", direction="in", color=_SCALE, right=True)
    panel.text(0.5, 0.96, readings, transform=panel.transAxes, ha="center", va="top", c="w", size=7)


def format_readings(psv_cm_s: float, edv_cm_s: float, ri: float, pi: float) -> str:
    """Format the line of readings that a scanner prints above its picture."""
    text = f"PSV {psv_cm_s:.1f} cm/s    EDV {edv_cm_s:.1f} cm/s    RI {ri:.2f}    PI {pi:.2f}"
    return text.replace("-", "−")


def draw_screen(scan: Sonogram, title: str, settings: str, readings: str) -> Figure:
    """Draw the whole screen that `willisecho doppler` saves, with no text over the trace."""
    figure = style.blank(3.6)
    figure.set_facecolor("k")
    figure.set_layout_engine(None)  # a fixed screen saves drawing it twice
    panel = figure.add_axes((0.02, 0.16, 0.89, 0.69))
    show(panel, scan)
    panel.yaxis.tick_right()
    panel.yaxis.set_label_position("right")
    panel.tick_params(labelcolor=_SCALE)
    panel.set_xlabel("Time (s)", color=_SCALE, labelpad=1)
    panel.set_ylabel("cm/s", color=_SCALE)
    figure.text(0.02, 0.98, style.plain(title), color="w", va="top", wrap=True)
    figure.text(0.91, 0.865, readings, color=style.SKY, ha="right")
    figure.text(0.02, 0.02, settings, color=_SCALE, size=7)
    return figure
