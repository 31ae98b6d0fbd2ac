"""The options that overrule a scan's own scales."""

from typing import Annotated

import typer

from willisecho.errors import InputError
from willisecho.units import CM

SweepS = Annotated[
    float | None, typer.Option(metavar="S", help="The seconds that a scan's strip spans.")
]
HeartRate = Annotated[
    float | None,
    typer.Option(metavar="BPM", help="The pulse during a scan, which sets its scale of time."),
]
VelocityRange = Annotated[
    str | None,
    typer.Option(
        metavar="LOW:HIGH",
        help="The cm/s at the strip's edges, or else at its outermost ticks, as in -40:120.",
    ),
]


def velocity_range_of(text: str | None) -> tuple[float, float] | None:
    """Parse LOW:HIGH in cm/s into m/s, the lower first."""
    if text is None:
        return None
    try:
        low, high = sorted(float(end) * CM for end in text.replace("−", "-").split(":"))
    except ValueError:
        raise InputError(
            f"--velocity-range takes LOW:HIGH in cm/s, as in -40:120, not {text!r}."
        ) from None
    return low, high
