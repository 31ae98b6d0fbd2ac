"""`willisecho evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

from willisecho.cli import recording_options, scale_options
from willisecho.errors import InputError

_OUR_FAULT = 70  # EX_SOFTWARE; bad input gives 1


def command(
    context: typer.Context,
    subjects: Annotated[
        Path,
        typer.Argument(
            metavar="LIST",
            help="A table with a row for each scan (subject, side, file) or for each subject. "
            "It may have typed readings in place of files, and the truth.",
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
    heart_rate: scale_options.HeartRate = None,
) -> None:
    """Run the localiser on a list of subjects, and score it against their true diagnoses.

    Research software, trained on simulations only. Not for diagnosis.
    """
    from willisecho.cli.messages import printing_notes, with_flags
    from willisecho.clinic.study import describe_failures, evaluate_subjects
    from willisecho.clinic.study_report import prepare_folder, summarise, write_results
    from willisecho.clinic.subject_scans import SITE_LABELS
    from willisecho.files.subject_list import read_subject_list

    layout = recording_options.chosen_layout(context.params)
    with printing_notes():
        listed = read_subject_list(subjects, SITE_LABELS)
    prepare_folder(out, {subjects, *(path for subject in listed for path in subject.paths)})
    evaluation = evaluate_subjects(listed, layout, threshold, progress=True)
    write_results(evaluation, out, with_flags)
    typer.echo(summarise(evaluation, out))
    if evaluation.failures:
        typer.echo(describe_failures(evaluation), err=True)
        raise typer.Exit(_OUR_FAULT)
    refusals = evaluation.subjects.query("status != 'excluded'")["refused"]
    if len(refusals) and (refusals != "").all():
        raise InputError(f"Every subject was refused. The first: {refusals.iloc[0]}")
