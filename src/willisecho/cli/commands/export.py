"""`willisecho export`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from willisecho.cli import options


def command(
    network: options.NetworkName,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The table of segments: .csv or .tsv.")],
    age: options.Age = None,
    occlude: options.Occlude = None,
    stenosis: options.Narrow = None,
    remove: options.Remove = None,
    diameters: options.Diameters = None,
    inflow: options.InflowFile = None,
    subject: options.Subject = None,
    distend: options.Distend = None,
) -> None:
    """Write a network and its inflow as tables, and print the command that solves them."""
    from willisecho.cli.anatomy import build_network, input_files
    from willisecho.files import destinations
    from willisecho.files.networks import inflow_beside, write_network
    from willisecho.network.topology import topology

    outputs = ((path, (".csv", ".tsv")) for path in (out, inflow_beside(out)))
    destinations.check_outputs(*outputs, inputs=input_files(network, diameters, inflow))
    chosen = build_network(
        network, occlude, stenosis, remove, diameters, inflow, distend, age=age, subject=subject
    )
    topology(chosen)  # refuses what could not be solved
    beat = write_network(chosen, out)
    typer.echo(f"Wrote {out} and {beat}. To solve them:", err=True)
    words = ["willisecho", "solve", _format_path(out), "--inflow", _format_path(beat)]
    typer.echo(shlex.join(words + ["--distend"] * chosen.distend))


def _format_path(path: Path) -> str:
    """Write a path as a shell argument, so that a leading dash cannot pass for an option."""
    return f"./{path}" if str(path).startswith("-") else str(path)
