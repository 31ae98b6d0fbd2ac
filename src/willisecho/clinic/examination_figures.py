"""The page that shows one examination: its answer, or why there is none."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from willisecho.clinic.localisation import NOTICE, Localisation
from willisecho.doppler.beats import Beats
from willisecho.doppler.trace import Trace
from willisecho.localiser.sites import SIDES
from willisecho.plots import style
from willisecho.units import CM

_MOST_SECONDS = 30


def draw_localisation(found: Localisation) -> Figure:
    """Draw one page: the traces and their beats or else the readings, then the answer."""
    traced = [(artery, artery.beats) for artery in found.arteries if artery.beats]
    cautions = [line for one in found.cautions for line in textwrap.wrap(f"Caution: {one}", 120)]
    heights = [0.58 + 0.13 * len(cautions), 1.25 * len(traced) or 1.6, 4.0]
    figure = style.blank(sum(heights) + 0.2)
    rows = figure.add_gridspec(3, 1, height_ratios=heights)
    top, middle, bottom = (figure.add_subfigure(rows[at]) for at in range(3))
    top.text(0.5, 1 - 0.07 / heights[0], _headline(found), size=9, ha="center", va="top")
    top.text(0.02, 0, "\n".join(cautions), size=7, va="bottom")
    panels, titles = [], []
    if traced:
        grid = middle.subplots(len(traced), 2, sharey=True, squeeze=False, width_ratios=(3, 2))
        for (artery, beats), (whole, average) in zip(traced, grid, strict=True):
            colour, read = style.COLOURS[SIDES.index(artery.side)], artery.readings
            _draw_trace(whole, beats, colour)
            _draw_average(average, beats, colour)
            panels += [whole, average]
            titles += [
                f"{artery.side.title()} {artery.name}: {beats.heart_rate_bpm:.0f} bpm, "
                f"{beats.kept.sum()} beats used, {(~beats.kept).sum()} rejected (shaded)",
                f"PSV {read.psv / CM:.0f}, EDV {read.edv / CM:z.0f}, RI {read.ri:.2f}, "
                f"PI {read.pi:.2f}",
            ]
        grid[0, 1].legend(loc="upper right", fontsize=6)
    else:
        panels, titles = [middle.subplots()], ["Readings, from EDV to PSV, with any mean"]
        _draw_readings(panels[0], found)
    sites, evidence = bottom.subplots(1, 2)
    _draw_sites(sites, found)
    evidence.barh(list(found.evidence), list(found.evidence.values()), color=style.GREY)
    evidence.axvline(0, color="k", lw=0.6)
    evidence.set(xlabel="Change in the log odds of LVO")
    evidence.invert_yaxis()
    last = ("Site (dark: large vessel)", "Evidence, against average health")
    style.title_panels([*panels, sites, evidence], *titles, *last)
    return figure


def _headline(found: Localisation) -> str:
    ratio = found.as_dict()["edv_ratio"]
    return (
        f"{NOTICE}\nLarge-vessel occlusion (LVO): {_share(found.lvo_probability)}, at a prevalence "
        f"of {found.lvo_prevalence:.2f}. If so, {found.side}: {_share(found.side_probability)}. "
        f"EDV ratio: {'none' if ratio is None else f'{ratio:.2f}'}.\n"
        f"From: {', '.join(found.inputs_used)}."
    )


def _draw_readings(panel: Axes, found: Localisation) -> None:
    for artery in found.arteries:
        read, colour = artery.readings, style.COLOURS[SIDES.index(artery.side)]
        bar = panel.barh(artery.label, (read.psv - read.edv) / CM, 0.6, read.edv / CM, color=colour)
        text = f"{read.edv / CM:z.0f} to {read.psv / CM:.0f}" if read.psv else "no flow"
        panel.bar_label(bar, [text], padding=3, size=7)
        if read.mean:
            panel.plot(read.mean / CM, artery.label, "|", color="white", ms=10, mew=1.5)
    panel.use_sticky_edges = False
    panel.axvline(0, color=style.GREY, lw=0.5)
    panel.margins(x=0.12)
    panel.set(xlabel="Velocity (cm/s)")
    panel.invert_yaxis()


def _share(probability: float) -> str:
    if not 0.01 <= probability <= 0.99:
        return "< 0.01" if probability < 0.5 else "> 0.99"
    return f"{probability:.2f}"


def _draw_trace(panel: Axes, beats: Beats, colour: str) -> None:
    time = beats.trace.time
    shown = time <= time[0] + _MOST_SECONDS
    panel.plot(time[shown], beats.trace.velocity[shown] / CM, color=colour, lw=0.6)
    for start, end in zip(beats.start[~beats.kept], beats.end[~beats.kept], strict=True):
        panel.axvspan(start, end, color=style.PALE, lw=0, zorder=0)
    label = "Time (s)" if shown.all() else f"Time (s); the first {_MOST_SECONDS} s"
    panel.set(xlabel=label, ylabel="Velocity (cm/s)", xlim=(time[0], time[shown][-1]))


def _draw_average(panel: Axes, beats: Beats, colour: str) -> None:
    time = np.linspace(0, beats.period, len(beats.average), endpoint=False)
    spread = np.percentile(beats.shapes[beats.kept], [10, 90], axis=0) / CM
    panel.fill_between(time, *spread, color=colour, alpha=0.25, lw=0, label="middle 80 % of beats")
    panel.plot(time, beats.average / CM, color=colour, label="average")
    panel.set(xlabel="Time in the beat (s)")


def _draw_sites(panel: Axes, found: Localisation) -> None:
    shares = [found.class_probabilities[site.name] for site in found.sites]
    colours = [style.BLACK if large else style.SKY for large in found.sites.in_group("lvo")]
    bars = panel.barh([site.label for site in found.sites], shares, color=colours)
    panel.bar_label(bars, [_share(share) for share in shares], padding=2, size=7)
    panel.set(xlabel="Probability", xlim=(0, 1.25), xticks=np.linspace(0, 1, 5))
    panel.margins(y=0.01)
    panel.invert_yaxis()


_MOST_POINTS = 20_000
_MOST_MARKED = 1_500


def draw_refusal(traces: Sequence[Trace], reason: str) -> Figure:
    """Draw the reason for a refusal, and under it the CCAs' traces if they could be read."""
    figure = style.blank(4.8 if traces else 1.4)
    lines = textwrap.wrap(f"No answer. {reason}", 105, max_lines=7)
    figure.suptitle(style.plain("\n".join([NOTICE, *lines])), size=8, x=0.02, ha="left")
    if not traces:
        return figure
    panels = list(figure.subplots(2, 1, sharey=True))
    for panel, trace, colour in zip(panels, traces, style.COLOURS, strict=False):
        time, velocity = trace.time[:_MOST_POINTS], trace.velocity[:_MOST_POINTS]
        marker = "." if len(time) <= _MOST_MARKED else ""
        panel.plot(time - time[0], velocity / CM, color=colour, lw=0.6, marker=marker, ms=1.5)
        panel.axhline(0, color=style.GREY, lw=0.5)
        cut = f"; the first {_MOST_POINTS:,} samples" * (len(trace.time) > _MOST_POINTS)
        panel.set(xlabel=f"Time (s){cut}", ylabel="Velocity (cm/s)")
    style.title_panels(panels, *(f"{side.title()}, as read" for side in SIDES))
    return figure
