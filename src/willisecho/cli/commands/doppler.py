"""`willisecho doppler`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from willisecho.cli import options
from willisecho.errors import InputError

_TABLES = (".csv", ".tsv")


def _setting(metavar: str, help: str, shipped: str) -> Any:
    """Declare a scanner's option. Its value comes from the config, which the help does not read."""
    return typer.Option(metavar=metavar, help=help, show_default=shipped)


def command(
    context: typer.Context,
    network: options.NetworkName,
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help="A picture (.png, .pdf, .svg) or a table (.csv, .tsv)."),
    ],
    pair: Annotated[
        bool, typer.Option("--pair", help="Draw both common carotids: FILE_left and FILE_right.")
    ] = False,
    at: Annotated[
        str | None,
        typer.Option(metavar="SEGMENT", help="Scan its midpoint. By default L_CCA, or the first."),
    ] = None,
    throat: Annotated[
        bool, typer.Option("--throat", help="Scan the jet in that segment's stenosis instead.")
    ] = False,
    age: options.Age = None,
    occlude: options.Occlude = None,
    stenosis: options.Narrow = None,
    remove: options.Remove = None,
    diameters: options.Diameters = None,
    inflow: options.InflowFile = None,
    subject: options.Subject = None,
    distend: options.Distend = None,
    heart_rate: options.HeartRate = None,
    transmit_mhz: Annotated[float | None, _setting("MHZ", "The probe's frequency.", "5")] = None,
    angle_deg: Annotated[float | None, _setting("DEG", "Between beam and flow.", "60")] = None,
    prf_hz: Annotated[float | None, _setting("HZ", "Pulse repetition frequency.", "7000")] = None,
    baseline: Annotated[float | None, _setting("SHARE", "Of the scale, below zero.", "0.5")] = None,
    beam_width: Annotated[float | None, _setting("RADII", "To 1/e of intensity.", "0.65")] = None,
    sample_volume: Annotated[float | None, _setting("SHARE", "Of the radius, heard.", "1")] = None,
    window_pulses: Annotated[int | None, _setting("N", "Pulses in each spectrum.", "128")] = None,
    noise_floor_db: Annotated[float | None, _setting("DB", "Against the peak.", "-40")] = None,
    wall_filter_hz: Annotated[float | None, _setting("HZ", "0 turns it off.", "60")] = None,
    persistence_ms: Annotated[float | None, _setting("MS", "Smoothing over time.", "4")] = None,
    dynamic_range_db: Annotated[float | None, _setting("DB", "Black to white.", "45")] = None,
    envelope_db: Annotated[float | None, _setting("DB", "The trace's threshold.", "-20")] = None,
    beats: Annotated[int | None, _setting("N", "Beats on the screen.", "3")] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Of the speckle.")] = 0,
) -> None:
    """Simulate a spectral Doppler scan, and print its PSV, EDV, RI and PI.

    A table, or a --pair of pictures, holds both common carotids, as localise reads them.
    These default to --beats 6 --baseline 0.25 --sample-volume 0.7.
    """
    from willisecho.cli.anatomy import build_network, describe_lesions, input_files
    from willisecho.cli.messages import printing_notes, with_flags
    from willisecho.files import destinations
    from willisecho.plots.sonogram import draw_screen
    from willisecho.simulation import scans
    from willisecho.waves.solver import lumen_at

    as_table = out.suffix.lower() in _TABLES
    both = pair or (as_table and not at)
    paths = dict.fromkeys(["left", "right"] if both else ["velocity"], out)
    if both and out.suffix.lower() in destinations.PICTURES:
        paths = {side: out.with_stem(f"{out.stem}_{side}") for side in paths}
    outputs = ((path, destinations.PICTURES + _TABLES) for path in paths.values())
    destinations.check_outputs(*outputs, inputs=input_files(network, diameters, inflow))
    if both and (at or throat):
        raise InputError(
            "--pair, and a table without --at, are of both common carotids. "
            "To scan one segment or its --throat, give --at and leave --pair out."
        )
    scanner = scans.choose_scanner(context.params, scans.CLINIC if pair or as_table else {})
    chosen = build_network(
        network, occlude, stenosis, remove, diameters, inflow, distend, age=age, subject=subject
    )
    segments = {"velocity": at or ("L_CCA" if "L_CCA" in chosen.names else chosen.names[0])}
    if both:
        segments = {"left": "L_CCA", "right": "R_CCA"}
        if not set(segments.values()) <= set(chosen.names):
            raise InputError(f"{network} lacks L_CCA or R_CCA. Name one segment with --at.")
    with printing_notes():
        solution = scans.solve_for_scan(chosen, heart_rate)
    screens = {
        side: scans.simulate_scan(lumen_at(solution, segment, throat), scanner, seed, draw)
        for draw, (side, segment) in enumerate(segments.items())
    }
    if as_table:
        destinations.save_table(scans.recording_columns(screens), out)
    whose = Path(network).name + (f" aged {age:g}" if age else "")
    lesions = describe_lesions(occlude, stenosis, remove)
    for side, screen in screens.items():
        artery = chosen.segment(segments[side]).name + " throat" * throat
        title, readings = ", ".join([f"{artery} of {whose}", *lesions]), with_flags(screen.readings)
        if not as_table:
            figure = draw_screen(screen.sonogram, title, screen.settings, readings)
            destinations.save_figure(figure, paths[side])
        typer.echo(f"{f'{paths[side]}: ' * (paths[side] != out)}{title}\n{readings}")
