"""`willisecho localise`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from willisecho.cli import options
from willisecho.errors import InputError


def command(
    recording: Annotated[
        Path,
        typer.Argument(metavar="RECORDING", help="Both sides: time_s, left_cm_s, right_cm_s."),
    ],
    right: Annotated[
        Path | None,
        typer.Argument(
            metavar="[RECORDING]", help="Or two files, left first, of time_s, velocity_cm_s."
        ),
    ] = None,
    diameters: options.Diameters = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A one-page picture: .png, .pdf, .svg.")
    ] = None,
) -> None:
    """Estimate where an artery is blocked, from both common carotids' velocity traces.

    Research software, trained on simulations only. Not for diagnosis.
    """
    from willisecho.cli import destinations
    from willisecho.cli.localisation import described
    from willisecho.files.diameters import read_radii
    from willisecho.files.recordings import read_recording
    from willisecho.localiser.localisation import NOTICE, localise
    from willisecho.network.builtin import cow33

    if plot:
        destinations.check(plot, destinations.PICTURES)
    traces = read_recording(recording, right)
    radii = read_radii(diameters, cow33()) if diameters else None
    try:
        found = localise(*traces, radii)
    except InputError as refusal:
        raise InputError(f"{refusal} ({NOTICE})") from None
    if plot:
        from willisecho.cli.localisation_plot import draw_localisation

        destinations.save_figure(draw_localisation(found), plot)
    typer.echo(json.dumps(found.as_dict(), indent=2) if as_json else described(found))
