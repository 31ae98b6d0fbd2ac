"""`willisecho cohort`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from willisecho.cli import options

if TYPE_CHECKING:
    from willisecho.network.graph import Network


def command(
    network: options.NetworkName,
    subjects: Annotated[
        int, typer.Option(metavar="N", help="How many in all, spread evenly over the classes.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.parquet", help="A row for each subject.")],
    seed: Annotated[
        int, typer.Option(metavar="S", help="With its index, this decides a subject.")
    ] = 0,
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="SEGMENT", help="Also store this artery's area and pulse."),
    ] = None,
    classes: Annotated[
        str | None,
        typer.Option(metavar="NAME,NAME", help="Only these classes, such as healthy,L_M1."),
    ] = None,
    spectrum: Annotated[
        bool, typer.Option("--spectrum", help="Also store dense spectra, for ripple features.")
    ] = False,
    age: Annotated[
        float | None,
        typer.Option(metavar="YEARS", help="Of every patient. By default they are 20 to 90."),
    ] = None,
    occlude: options.Occlude = None,
    stenosis: options.Narrow = None,
    remove: options.Remove = None,
    diameters: options.Diameters = None,
    inflow: options.InflowFile = None,
    subject: options.Subject = None,
    distend: options.Distend = None,
) -> None:
    """Simulate labelled subjects, healthy and with each lesion, and store their carotid pulses."""
    from willisecho.cli.anatomy import PATIENT, alter_network, input_files, load_network
    from willisecho.cli.messages import printing_notes
    from willisecho.cli.streaming import stream_cohort
    from willisecho.files import destinations
    from willisecho.simulation.cohorts import check_size, choose_population

    check_size(subjects, seed)
    destinations.check_outputs((out, (".parquet",)), inputs=input_files(network, diameters, inflow))
    with printing_notes():
        named = load_network(
            network, inflow, age=age if network == PATIENT else None, subject=subject
        )
        named = _restore_heart(named, inflow)
        chosen = alter_network(
            named, occlude, stenosis, remove, diameters, distend, subject=subject
        )
        population = choose_population(chosen, at or (), classes, age, spectrum)
    stream_cohort(out, population, seed, subjects)
    typer.echo(f"Wrote {subjects:,} simulated subject{'s' * (subjects > 1)} to {out}.")


def _restore_heart(network: "Network", inflow: Path | None) -> "Network":
    """Give an exported `cow33` its distension and its beat, which its table does not hold."""
    from willisecho.cohort.population import is_heart_driven
    from willisecho.network.builtin import cow33

    if network.age or not is_heart_driven(network):
        return network
    return replace(network, distend=True, inflow=network.inflow if inflow else cow33().inflow)
