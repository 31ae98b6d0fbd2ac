"""`willisecho localise`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from willisecho.cli import options, recording_options, scale_options
from willisecho.errors import InputError

if TYPE_CHECKING:
    from willisecho.doppler.trace import Trace


def command(
    context: typer.Context,
    recording: Annotated[
        Path,
        typer.Argument(metavar="RECORDING", help="Both sides: time_s, left_cm_s, right_cm_s."),
    ],
    right: Annotated[
        Path | None,
        typer.Argument(
            metavar="[RIGHT]", help="Or two files, left first: tables, pictures or DICOM files."
        ),
    ] = None,
    age: Annotated[float | None, typer.Option(metavar="YEARS", help="From 20 to 90.")] = None,
    neck: Annotated[
        list[str] | None,
        typer.Option(metavar="SIDE:FINDING", help="That ICA is clear, stenosis or occlusion."),
    ] = None,
    diameters: options.Diameters = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A one-page picture: .png, .pdf, .svg.")
    ] = None,
    subject: options.Subject = None,
    time_column: recording_options.TimeColumn = None,
    left_column: recording_options.LeftColumn = None,
    right_column: recording_options.RightColumn = None,
    time_unit: recording_options.TimeUnit = None,
    velocity_unit: recording_options.VelocityUnit = None,
    sampling_hz: recording_options.SamplingHz = None,
    sweep_s: scale_options.SweepS = None,
    velocity_range: scale_options.VelocityRange = None,
) -> None:
    """Estimate where an artery is blocked, from both common carotids' velocity traces.

    Research software, trained on simulations only. Not for diagnosis.
    """
    from willisecho.cli.localisation import described
    from willisecho.clinic.examination import NOTICE, examined, measured_radii
    from willisecho.files import destinations
    from willisecho.files.recordings.reading import read_sides
    from willisecho.localiser.sites import SIDES
    from willisecho.notes import printing_notes

    paths = [path for path in (recording, right) if path]
    layout, findings = recording_options.chosen_layout(context.params), _findings(neck or [])
    if plot:
        destinations.check(plot, destinations.PICTURES)
        destinations.spare([*paths, diameters], [plot])
    traces: list[Trace] = []
    try:
        with printing_notes():
            sides = read_sides(paths, layout, subject)
            traces = [side.trace for side in sides]
            radii = measured_radii(diameters, subject) if diameters else None
            found = examined(traces, radii, age, findings)
    except InputError as refusal:
        if plot:
            _plot_refusal(traces, str(refusal), [*paths, diameters], plot)
        raise InputError(f"{refusal} ({NOTICE})" if traces else str(refusal)) from None
    if plot:
        from willisecho.clinic.examination_figures import draw_localisation

        destinations.save_figure(draw_localisation(found), plot)
    # A file's name may be a patient's, so it stays out of the JSON and the plot.
    sources = "\n".join(f"{a.title()}: {b.source}" for a, b in zip(SIDES, sides, strict=True))
    if as_json and right:
        typer.echo(sources, err=True)
    typer.echo(
        json.dumps(found.as_dict(), indent=2) if as_json else f"{described(found)}\n\n{sources}"
    )


def _findings(neck: Sequence[str]) -> dict[str, str]:
    from willisecho.cohort.case import FINDINGS
    from willisecho.files.subject_list import finding_of

    findings: dict[str, str] = {}
    for text in neck:
        given, _, word = text.lower().partition(":")
        side = {"l": "left", "r": "right"}.get(given, given)
        if side not in ("left", "right") or not (finding := finding_of(word)):
            raise InputError(
                f"--neck takes left or right, a colon, and one of {', '.join(FINDINGS)}, "
                f"as in left:clear, not {text!r}."
            )
        if findings.setdefault(side, finding) != finding:
            raise InputError(f"--neck gives two findings for the {side} side. Keep one.")
    return findings


def _plot_refusal(
    traces: Sequence["Trace"], reason: str, sources: Sequence[Path | None], plot: Path
) -> None:
    from willisecho.clinic.examination_figures import draw_refusal
    from willisecho.files import destinations
    from willisecho.notes import without_paths

    *recordings, diameters = sources
    roles = ("the left file", "the right file") if len(recordings) == 2 else ("the recording",)
    names = dict(zip([*recordings, diameters], [*roles, "the table of diameters"], strict=True))
    destinations.save_figure(draw_refusal(traces, without_paths(reason, names)), plot)
