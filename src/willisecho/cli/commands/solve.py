"""`willisecho solve`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from willisecho.cli import options


def command(
    network: options.NetworkName,
    age: options.Age = None,
    occlude: options.Occlude = None,
    stenosis: options.Narrow = None,
    remove: options.Remove = None,
    diameters: options.Diameters = None,
    inflow: options.InflowFile = None,
    subject: options.Subject = None,
    distend: options.Distend = None,
    heart_rate: options.HeartRate = None,
    harmonics: Annotated[int, typer.Option(metavar="N", help="The highest harmonic.")] = 25,
    engine: Annotated[
        str, typer.Option(metavar="NAME", help="linear, nonlinear, svzerod or svonedsolver.")
    ] = "linear",
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Harmonics as .csv, .tsv or .parquet; - prints CSV."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The flows, waveforms and spectra: .png, .pdf, .svg."),
    ] = None,
) -> None:
    """Solve a network, and summarise flow and pressure at each segment's midpoint."""
    from willisecho.cli.anatomy import build_network, input_files
    from willisecho.cli.messages import printing_notes
    from willisecho.cli.summary import format_summary
    from willisecho.files import destinations
    from willisecho.solvers.engines import list_caveats, solve_with
    from willisecho.waves.checked import check_pressure

    to_screen = str(out) == "-"
    destinations.check_outputs(
        (None if to_screen else out, destinations.TABLES),
        (plot, destinations.PICTURES),
        inputs=input_files(network, diameters, inflow),
    )
    chosen = build_network(
        network, occlude, stenosis, remove, diameters, inflow, distend, age=age, subject=subject
    )
    midpoints = solve_with(engine, chosen, heart_rate, harmonics, **engine_settings())
    with printing_notes():
        check_pressure(chosen, midpoints.pressure)
    for caveat in list_caveats(engine, chosen):
        typer.echo(f"Note: {caveat}", err=True)
    if out:
        destinations.save_table(midpoints.columns(), out)
    if plot:
        from willisecho.plots.solution import draw_solution

        destinations.save_figure(draw_solution(chosen, midpoints), plot)
    if not to_screen:
        typer.echo(format_summary(network, midpoints))


def engine_settings() -> dict[str, Any]:
    """Return the settings with which the workflow runs an outside solver."""
    from willisecho.settings.layers import read_shipped

    settings = read_shipped()
    return {name: settings["validation"][name] for name in ("svzerod", "svonedsolver")} | {
        "containers": settings["containers"]
    }
