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
        Path | None, typer.Option(metavar="FILE", help="Waveforms and spectra: .png, .pdf, .svg.")
    ] = None,
) -> None:
    """Solve a network, and summarise flow and pressure at each segment's midpoint."""
    from willisecho.cli.anatomy import chosen_network
    from willisecho.cli.summary import summary
    from willisecho.files import destinations
    from willisecho.solvers.caveats import caveats
    from willisecho.solvers.engines import solve_with

    to_screen = str(out) == "-"
    if out and not to_screen:
        destinations.check(out, destinations.TABLES)
    if plot:
        destinations.check(plot, destinations.PICTURES)
    destinations.spare((Path(network), diameters, inflow), filter(None, (out, plot)))
    chosen = chosen_network(
        network, occlude, stenosis, remove, diameters, inflow, distend, age=age, subject=subject
    )
    midpoints = solve_with(engine, chosen, heart_rate, harmonics, **engine_settings())
    for caveat in caveats(engine, chosen):
        typer.echo(f"Note: {caveat}", err=True)
    if out:
        destinations.save_table(midpoints.columns(), out)
    if plot:
        from willisecho.cli.solution_plot import draw_solution

        destinations.save_figure(draw_solution(midpoints), plot)
    if not to_screen:
        typer.echo(summary(network, midpoints))


def engine_settings() -> dict[str, Any]:
    """The command runs an outside solver as the workflow does."""
    from willisecho.settings.layers import shipped

    settings = shipped()
    return {name: settings["validation"][name] for name in ("svzerod", "svonedsolver")} | {
        "containers": settings["containers"]
    }
