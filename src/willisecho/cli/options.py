"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

NetworkName = Annotated[
    str,
    typer.Argument(
        metavar="NETWORK", help="patient, cow33, cow26, a table of segments, or an openBF file."
    ),
]
Occlude = Annotated[
    list[str] | None,
    typer.Option(metavar="SEGMENT[:end]", help="Occlude a segment at its origin, or at its end."),
]
Narrow = Annotated[
    list[str] | None,
    typer.Option(
        "--stenosis",
        metavar="SEGMENT:PERCENT[:diameter]",
        help="Take this much of the area away, or of the diameter.",
    ),
]
Remove = Annotated[list[str] | None, typer.Option(metavar="SEGMENT", help="Leave a segment out.")]
Diameters = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Measured calibres: segment, diameter_mm.")
]
Age = Annotated[
    float | None, typer.Option(metavar="YEARS", help="Of the network patient: 20 to 90, else 75.")
]
Subject = Annotated[
    str | None, typer.Option(metavar="NAME", help="Whose rows to read, in a table of several.")
]
InflowFile = Annotated[
    Path | None, typer.Option("--inflow", metavar="FILE", help="One beat: time_s, flow_ml_s.")
]
Distend = Annotated[
    bool | None,
    typer.Option(
        "--distend/--no-distend",
        help="Inflate the vessels to their mean pressure (on for patient, cow33 and openBF).",
    ),
]
HeartRate = Annotated[
    float | None, typer.Option(metavar="BPM", help="By default, the inflow's own rate.")
]
