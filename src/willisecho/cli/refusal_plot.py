"""The page that `willisecho localise --plot` draws when it has no answer."""

import textwrap
from collections.abc import Sequence

from matplotlib.figure import Figure

from willisecho.doppler.trace import Trace
from willisecho.localiser.localisation import NOTICE, SIDES
from willisecho.plots import style
from willisecho.units import CM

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
