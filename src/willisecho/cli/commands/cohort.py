"""`willisecho cohort`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from willisecho.cli import options
from willisecho.errors import InputError

if TYPE_CHECKING:
    from willisecho.cohort.storage import Population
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
    spectrum: Annotated[
        bool, typer.Option("--spectrum", help="Also store dense spectra, for ripple features.")
    ] = False,
    occlude: options.Occlude = None,
    stenosis: options.Narrow = None,
    remove: options.Remove = None,
    diameters: options.Diameters = None,
    inflow: options.InflowFile = None,
    distend: options.Distend = None,
) -> None:
    """Simulate labelled subjects, healthy and with each lesion, and store their carotid pulses."""
    from willisecho.cli import destinations
    from willisecho.cli.anatomy import altered, named_network
    from willisecho.files.notes import printing_notes

    if subjects < 1:
        raise InputError(f"--subjects must be at least 1, not {subjects}.")
    if seed < 0:
        raise InputError(f"--seed must be 0 or more, not {seed}.")
    destinations.check(out, (".parquet",))
    with printing_notes():
        whole = named_network(network, inflow)
        chosen = altered(whole, occlude, stenosis, remove, diameters, distend)
    population = _population(whole, chosen, spectrum, heart_driven=network == "cow33")

    from willisecho.cli.streaming import stream_cohort

    stream_cohort(out, population, seed, subjects)
    typer.echo(f"Wrote {subjects:,} simulated subject{'s' * (subjects > 1)} to {out}.")


def _population(
    whole: "Network", chosen: "Network", spectrum: bool, heart_driven: bool
) -> "Population":
    """The source paper's, or the heart-driven one. `whole` lacks the anatomy options."""
    from willisecho.cohort.heart_columns import HeartPopulation
    from willisecho.cohort.heart_settings import PopulationSettings
    from willisecho.cohort.jitter_settings import Jitter
    from willisecho.cohort.jittered import JitteredPopulation
    from willisecho.cohort.variants import STANDARD, Anatomy
    from willisecho.localiser.sites import SITES
    from willisecho.network.builtin import CAROTIDS
    from willisecho.network.scenario import SCENARIOS
    from willisecho.settings.layers import shipped
    from willisecho.waves.ripple_settings import HertzGrid

    missing = {s.segment for s in SCENARIOS if s.segment} - set(whole.names)
    missing |= set(CAROTIDS) - set(chosen.names)
    if missing:
        raise InputError(
            "A cohort needs the carotids and the lesion sites by their built-in names, "
            f"and the network has no {', '.join(sorted(missing))}."
        )
    classes = SITES.scenarios if heart_driven else SCENARIOS
    possible = [s for s in classes if s.segment in ("", *chosen.names)]
    settings = shipped()
    hertz = HertzGrid(**settings["spectra"]["ripple"]["band_hz"]).values if spectrum else ()
    population: Population
    if heart_driven:
        spreads = PopulationSettings(**settings["clinical"]["population"])
        harmonics = settings["clinical"]["measurement"]["harmonics"]
        population = HeartPopulation(spreads, possible, harmonics, hertz, chosen)
    else:
        population = JitteredPopulation(
            chosen,
            possible,
            Jitter(**settings["cohorts"]["jitter"]),
            settings["model"]["harmonics"],
            hertz,
            [STANDARD if chosen == whole else Anatomy("custom", "Custom")],
        )
    if left_out := [s.name for s in classes if s not in possible]:
        typer.echo(f"Classes left out, as their site is absent: {', '.join(left_out)}.", err=True)
    return population
