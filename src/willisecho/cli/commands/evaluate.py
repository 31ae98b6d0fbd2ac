"""`willisecho evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

from willisecho.cli import recording_options, scale_options
from willisecho.errors import InputError


def command(
    context: typer.Context,
    subjects: Annotated[
        Path,
        typer.Argument(
            metavar="LIST",
            help="A table of subject, left, right (or recording); optionally truth, age, "
            "left_neck, right_neck, diameters.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    threshold: Annotated[
        float | None,
        typer.Option(
            metavar="P", help="Call an LVO above this probability.", show_default="the prevalence"
        ),
    ] = None,
    time_column: recording_options.TimeColumn = None,
    left_column: recording_options.LeftColumn = None,
    right_column: recording_options.RightColumn = None,
    time_unit: recording_options.TimeUnit = None,
    velocity_unit: recording_options.VelocityUnit = None,
    sampling_hz: recording_options.SamplingHz = None,
    sweep_s: scale_options.SweepS = None,
    velocity_range: scale_options.VelocityRange = None,
) -> None:
    """Run the localiser on a list of subjects, and score it against their true diagnoses.

    Research software, trained on simulations only. Not for diagnosis.
    """
    from willisecho.clinic.study import rows_with_progress
    from willisecho.clinic.study_report import OUTPUTS, write_report
    from willisecho.files import destinations
    from willisecho.files.subject_list import read_subject_list
    from willisecho.localiser.cache import cached_localiser
    from willisecho.localiser.sites import ALL_SITES
    from willisecho.notes import printing_notes

    layout = recording_options.chosen_layout(context.params)
    if threshold is not None and not 0 < threshold < 1:
        raise InputError(f"--threshold is a probability between 0 and 1, not {threshold:g}.")
    with printing_notes():
        entries = read_subject_list(subjects, {site.name: site.label for site in ALL_SITES})
    sources = {path for entry in entries for path in (*entry.recordings, entry.diameters)}
    destinations.spare([subjects, *sources], [out / name for name in OUTPUTS])
    destinations.make_folder(out)
    localiser = cached_localiser()
    if threshold is None:
        threshold = round(float(localiser.priors[localiser.sites.in_group("lvo")].sum()), 12)
    rows = rows_with_progress(entries, layout, localiser)
    typer.echo(write_report(rows, threshold, out))
    if all(row["refused"] for row in rows):
        raise InputError(f"Every subject was refused. The first: {rows[0]['refused']}")
