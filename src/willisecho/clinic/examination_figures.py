"""The page that shows one examination: its answer, or why there is none."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from willisecho.clinic.examination import NOTICE, Localisation
from willisecho.doppler.beats import Beats
from willisecho.doppler.trace import Trace
from willisecho.localiser.sites import SIDES
from willisecho.plots import style
from willisecho.units import CM

_MOST_SECONDS = 30


def draw_localisation(found: Localisation) -> Figure:
    figure, values = style.blank(9.4), found.as_dict()
    grid = figure.add_gridspec(3, 1, height_ratios=(1.35, 1, 1.9))
    rows = [figure.add_subfigure(grid[row]) for row in range(3)]
    traces = list(rows[0].subplots(2, 1, sharey=True))
    averages, answers = list(rows[1].subplots(1, 2, sharey=True)), list(rows[2].subplots(1, 2))
    titles, summaries = [], []
    for at, (side, beats) in enumerate(zip(SIDES, found.beats, strict=True)):
        _trace(traces[at], beats, style.COLOURS[at])
        _average(averages[at], beats, style.COLOURS[at])
        read = values[side]
        titles.append(
            f"{side.title()}: {read['heart_rate_bpm']:.0f} bpm, {read['beats_used']} beats used, "
            f"{read['beats_rejected']} rejected (shaded)"
        )
        summaries.append(
            f"{side.title()}: PSV {read['psv_cm_s']:.0f}, EDV {read['edv_cm_s']:z.0f} cm/s; "
            f"RI {read['ri']:.2f}, PI {read['pi']:.2f}"
        )
    _sites(answers[0], found)
    answers[1].barh(list(found.evidence), list(found.evidence.values()), color=style.GREY)
    answers[1].axvline(0, color="k", lw=0.6)
    answers[1].set(xlabel="Change in the log odds of LVO")
    answers[1].invert_yaxis()
    last = ("Site (dark: large vessel)", "Evidence, against average health")
    style.title_panels([*traces, *averages, *answers], *titles, *summaries, *last)
    ratio = "none" if values["edv_ratio"] is None else f"{values['edv_ratio']:.2f}"
    figure.suptitle(
        f"{NOTICE}\nLarge-vessel occlusion (LVO): {_share(found.lvo_probability)}, at a prevalence "
        f"of {found.lvo_prevalence:.2f}. If so, {found.side}: {_share(found.side_probability)}. "
        f"EDV ratio: {ratio}.",
        size=9,
    )
    return figure


def _share(probability: float) -> str:
    if not 0.01 <= probability <= 0.99:
        return "< 0.01" if probability < 0.5 else "> 0.99"
    return f"{probability:.2f}"


def _trace(panel: Axes, beats: Beats, colour: str) -> None:
    time = beats.trace.time
    shown = time <= time[0] + _MOST_SECONDS
    panel.plot(time[shown], beats.trace.velocity[shown] / CM, color=colour, lw=0.6)
    for start, end in zip(beats.start[~beats.kept], beats.end[~beats.kept], strict=True):
        panel.axvspan(start, end, color=style.PALE, lw=0, zorder=0)
    label = "Time (s)" if shown.all() else f"Time (s); the first {_MOST_SECONDS} s"
    panel.set(xlabel=label, ylabel="Velocity (cm/s)", xlim=(time[0], time[shown][-1]))


def _average(panel: Axes, beats: Beats, colour: str) -> None:
    time = np.linspace(0, beats.period, len(beats.average), endpoint=False)
    spread = np.percentile(beats.shapes[beats.kept], [10, 90], axis=0) / CM
    panel.fill_between(time, *spread, color=colour, alpha=0.25, lw=0, label="middle 80 % of beats")
    panel.plot(time, beats.average / CM, color=colour, label="average")
    panel.set(xlabel="Time in the beat (s)", ylabel="Velocity (cm/s)")
    panel.legend(loc="upper right")


def _sites(panel: Axes, found: Localisation) -> None:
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
    """The traces as they were read, if they could be, under what was wrong."""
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
