"""The options that supply what a recording's file does not say."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from willisecho.cli.scale_options import velocity_range_of

if TYPE_CHECKING:
    from willisecho.files.recordings.sheet import ReadingOptions

TimeColumn = Annotated[
    str | None, typer.Option(metavar="NAME", help="The time's heading, or its column's number.")
]
LeftColumn = Annotated[str | None, typer.Option(metavar="NAME", help="The left velocity's.")]
RightColumn = Annotated[str | None, typer.Option(metavar="NAME", help="The right velocity's.")]
TimeUnit = Annotated[
    str | None, typer.Option(metavar="UNIT", help="s, ms, us or min, if no heading gives it.")
]
VelocityUnit = Annotated[
    str | None, typer.Option(metavar="UNIT", help="cm/s, m/s or mm/s, if no heading gives it.")
]
SamplingHz = Annotated[
    float | None, typer.Option(metavar="HZ", help="Rows a second, in place of a column of time.")
]


def chosen_layout(given: Mapping[str, Any]) -> "ReadingOptions":
    """From a command's parameters, which have the names of the layout's fields."""
    from willisecho.files.recordings.sheet import ReadingOptions

    values = {name: given.get(name) for name in ReadingOptions.__dataclass_fields__}
    values["velocity_range"] = velocity_range_of(given["velocity_range"])
    values["heart_rate_bpm"] = given["heart_rate"]
    return ReadingOptions(**values)
