"""`willisecho doppler`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from willisecho.cli import options
from willisecho.errors import InputError

_TABLES = (".csv", ".tsv")
# The defaults for a table or a pair, which stand in for what a clinic records.
_CLINIC = {"beats": 6, "baseline": 0.25, "sample_volume": 0.7}


def _knob(metavar: str, help: str, shipped: str) -> Any:
    """The value itself comes from the config, which is not read just to print the help."""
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
    transmit_mhz: Annotated[float | None, _knob("MHZ", "The probe's frequency.", "5")] = None,
    angle_deg: Annotated[float | None, _knob("DEG", "Between beam and flow.", "60")] = None,
    prf_hz: Annotated[float | None, _knob("HZ", "Pulse repetition frequency.", "7000")] = None,
    baseline: Annotated[float | None, _knob("SHARE", "Of the scale, below zero.", "0.5")] = None,
    beam_width: Annotated[float | None, _knob("RADII", "To 1/e of intensity.", "0.65")] = None,
    sample_volume: Annotated[float | None, _knob("SHARE", "Of the radius, heard.", "1")] = None,
    window_pulses: Annotated[int | None, _knob("N", "Pulses in each spectrum.", "128")] = None,
    noise_floor_db: Annotated[float | None, _knob("DB", "Against the peak.", "-40")] = None,
    wall_filter_hz: Annotated[float | None, _knob("HZ", "0 turns it off.", "60")] = None,
    persistence_ms: Annotated[float | None, _knob("MS", "Smoothing over time.", "4")] = None,
    dynamic_range_db: Annotated[float | None, _knob("DB", "Black to white.", "45")] = None,
    envelope_db: Annotated[float | None, _knob("DB", "The trace's threshold.", "-20")] = None,
    beats: Annotated[int | None, _knob("N", "Beats on the screen.", "3")] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Of the speckle.")] = 0,
) -> None:
    """Simulate a spectral Doppler scan, and print its PSV, EDV, RI and PI.

    A table, or a --pair of pictures, holds both common carotids, as localise reads them.
    These default to --beats 6 --baseline 0.25 --sample-volume 0.7.
    """
    from willisecho.cli import scan
    from willisecho.cli.anatomy import chosen_network
    from willisecho.doppler.profile import lumen_at
    from willisecho.files import destinations
    from willisecho.plots.sonogram import draw_screen

    destinations.check(out, destinations.PICTURES + _TABLES)
    as_table = out.suffix.lower() in _TABLES
    both = pair or (as_table and not at)
    if both and (at or throat):
        raise InputError(
            "--pair, and a table without --at, are of both common carotids. "
            "To scan one segment or its --throat, give --at and leave --pair out."
        )
    scanner = scan.chosen_scanner(context.params, _CLINIC if pair or as_table else {})
    chosen = chosen_network(
        network, occlude, stenosis, remove, diameters, inflow, distend, age=age, subject=subject
    )
    segments = {"velocity": at or ("L_CCA" if "L_CCA" in chosen.names else chosen.names[0])}
    if both:
        segments = {"left": "L_CCA", "right": "R_CCA"}
        if not set(segments.values()) <= set(chosen.names):
            raise InputError(f"{network} lacks L_CCA or R_CCA. Name one segment with --at.")
    solution = scan.solved(chosen, heart_rate)
    scans = {
        side: scan.scanned(lumen_at(solution, segment, throat), scanner, seed, draw)
        for draw, (side, segment) in enumerate(segments.items())
    }
    if as_table:
        destinations.save_table(scan.recording(scans), out)
    whose = Path(network).name + (f" aged {age:g}" if age else "")
    lesions = scan.lesions_in_words(occlude, stenosis, remove)
    for side, made in scans.items():
        title = ", ".join([f"{segments[side]}{' throat' * throat} of {whose}", *lesions])
        path = out.with_stem(f"{out.stem}_{side}") if both and not as_table else out
        if not as_table:
            figure = draw_screen(made.sonogram, title, made.settings, made.readings)
            destinations.save_figure(figure, path)
        typer.echo(f"{f'{path}: ' * (path != out)}{title}\n{made.readings}")
