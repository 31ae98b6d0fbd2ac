"""`willisecho review`."""

from pathlib import Path
from typing import Annotated

import typer

from willisecho.cli import recording_options, scale_options


def command(
    context: typer.Context,
    scans: Annotated[
        Path,
        typer.Argument(
            metavar="LIST_OR_FOLDER",
            help="A list as `evaluate` takes it, or a folder of pictures and DICOM files.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="PAGE.html", help="The page to write.")],
    time_column: recording_options.TimeColumn = None,
    left_column: recording_options.LeftColumn = None,
    right_column: recording_options.RightColumn = None,
    time_unit: recording_options.TimeUnit = None,
    velocity_unit: recording_options.VelocityUnit = None,
    sampling_hz: recording_options.SamplingHz = None,
    sweep_s: scale_options.SweepS = None,
    velocity_range: scale_options.VelocityRange = None,
    heart_rate: scale_options.HeartRate = None,
) -> None:
    """Write a page on which to check each scan's tracing, correct it and save a list.

    The page holds the pictures, which may show patients' names.
    """
    from willisecho.cli.messages import printing_notes, with_flags
    from willisecho.clinic.review import PRIVACY, STATUSES, read_subjects, write_review
    from willisecho.files import destinations

    layout = recording_options.chosen_layout(context.params)
    with printing_notes():
        subjects = read_subjects(scans)
    inputs = {scans, *(path for subject in subjects for path in subject.paths)}
    destinations.check_outputs((out, (".html", ".htm")), inputs=inputs)
    counts = write_review(subjects, out, layout, progress=True, reword=with_flags)
    typer.echo(
        f"Scans: {counts.total():,}. "
        + " ".join(f"{status.title()}: {counts[status]:,}." for status in STATUSES)
        + f"\nWrote {out}. Open it in a browser, and give the list that it saves to "
        f"`willisecho evaluate`.\n{PRIVACY}"
    )
