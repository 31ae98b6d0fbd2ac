"""`willisecho doppler`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from willisecho.cli import options


def _knob(metavar: str, help: str, shipped: str) -> Any:
    """The value itself comes from the config, which is not read just to print the help."""
    return typer.Option(metavar=metavar, help=help, show_default=shipped)


def command(
    context: typer.Context,
    network: options.NetworkName,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The picture: .png, .pdf or .svg.")],
    at: Annotated[
        str | None,
        typer.Option(metavar="SEGMENT", help="Scan its midpoint. By default L_CCA, or the first."),
    ] = None,
    throat: Annotated[
        bool, typer.Option("--throat", help="Scan the jet in that segment's stenosis instead.")
    ] = False,
    occlude: options.Occlude = None,
    stenosis: options.Narrow = None,
    remove: options.Remove = None,
    diameters: options.Diameters = None,
    inflow: options.InflowFile = None,
    distend: options.Distend = None,
    heart_rate: options.HeartRate = None,
    transmit_mhz: Annotated[float | None, _knob("MHZ", "The probe's frequency.", "5")] = None,
    angle_deg: Annotated[float | None, _knob("DEG", "Between beam and flow.", "60")] = None,
    prf_hz: Annotated[float | None, _knob("HZ", "Pulse repetition frequency.", "7000")] = None,
    baseline: Annotated[float | None, _knob("SHARE", "Of the scale, below zero.", "0.5")] = None,
    beam_width: Annotated[float | None, _knob("RADII", "To 1/e of intensity.", "0.65")] = None,
    window_pulses: Annotated[int | None, _knob("N", "Pulses in each spectrum.", "128")] = None,
    noise_floor_db: Annotated[float | None, _knob("DB", "Against the peak.", "-40")] = None,
    wall_filter_hz: Annotated[float | None, _knob("HZ", "0 turns it off.", "60")] = None,
    persistence_ms: Annotated[float | None, _knob("MS", "Smoothing over time.", "4")] = None,
    dynamic_range_db: Annotated[float | None, _knob("DB", "Black to white.", "45")] = None,
    envelope_db: Annotated[float | None, _knob("DB", "The trace's threshold.", "-20")] = None,
    beats: Annotated[int | None, _knob("N", "Beats on the screen.", "3")] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Of the speckle.")] = 0,
) -> None:
    """Draw a segment's spectral Doppler scan, and print its PSV, EDV, RI and PI."""
    from willisecho.cli import destinations, scan
    from willisecho.cli.anatomy import chosen_network

    destinations.check(out, destinations.PICTURES)
    scanner = scan.chosen_scanner(context.params)
    chosen = chosen_network(network, occlude, stenosis, remove, diameters, inflow, distend)
    segment = at or ("L_CCA" if "L_CCA" in chosen.names else chosen.names[0])
    lesions = [
        f"{name} {what}"
        for names, what in ((occlude, "occluded"), (stenosis, "stenosis"), (remove, "absent"))
        for name in names or ()
    ]
    title = ", ".join([f"{segment}{' throat' * throat} of {Path(network).name}", *lesions])
    figure, readings = scan.scanned(chosen, segment, throat, heart_rate, scanner, seed, title)
    destinations.save_figure(figure, out)
    typer.echo(f"{title}\n{readings}")
