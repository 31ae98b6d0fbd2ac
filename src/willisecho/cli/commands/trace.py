"""`willisecho trace`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from willisecho.cli.scale_options import SweepS, VelocityRange, velocity_range_of
from willisecho.errors import InputError
from willisecho.units import CM


def command(
    scan: Annotated[
        Path, typer.Argument(metavar="SCAN", help="A PNG, JPEG, TIFF, BMP or DICOM file.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The trace: time_s, velocity_cm_s.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the readings as JSON.")] = False,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The envelope over the strip: .png, .pdf, .svg."),
    ] = None,
    sweep_s: SweepS = None,
    velocity_range: VelocityRange = None,
) -> None:
    """Read a spectral Doppler scan into a velocity trace, and print its PSV, EDV, RI and PI."""
    from willisecho.clinic.scan_report import described, readings_of
    from willisecho.doppler.digitiser.scales import StatedScale
    from willisecho.files import destinations
    from willisecho.files.scans import open_scan
    from willisecho.notes import printing_notes

    stated = StatedScale(sweep_s, velocity_range_of(velocity_range))
    for path, suffixes in ((out, (".csv", ".tsv")), (plot, destinations.PICTURES)):
        if path:
            destinations.check(path, suffixes)
            if path.exists() and scan.exists() and path.samefile(scan):
                raise InputError(f"Cannot write {path}: it is the scan itself.")
    with printing_notes():
        read = open_scan(scan, stated)
    if out:
        trace = read.beats.trace
        columns = {"time_s": trace.time.round(5), "velocity_cm_s": (trace.velocity / CM).round(2)}
        destinations.save_table({name: values.tolist() for name, values in columns.items()}, out)
    if plot:
        from willisecho.clinic.scan_report import draw_scan

        destinations.save_figure(draw_scan(read), plot)
    typer.echo(json.dumps(readings_of(read), indent=2) if as_json else described(read))
