"""`willisecho cohort`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from willisecho.cli import options
from willisecho.errors import InputError

if TYPE_CHECKING:
    from willisecho.cohort.storage import Population
    from willisecho.network.graph import Network

MOST_SUBJECTS = 10_000_000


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
    from willisecho.cli.anatomy import altered, named_network
    from willisecho.cli.messages import printing_notes
    from willisecho.files import destinations

    if subjects < 1:
        raise InputError(f"--subjects must be at least 1, not {subjects}.")
    if subjects > MOST_SUBJECTS:
        raise InputError(
            f"--subjects can be at most {MOST_SUBJECTS:,}, not {subjects:,}. "
            "For more, write several files with different seeds."
        )
    if seed < 0:
        raise InputError(f"--seed must be 0 or more, not {seed}.")
    destinations.check(out, (".parquet",))
    with printing_notes():
        whole = _with_its_heart(named_network(network, inflow, age=age, subject=subject), inflow)
        chosen = altered(whole, occlude, stenosis, remove, diameters, distend, subject=subject)
    population = _population(whole, chosen, spectrum, age is not None)

    from willisecho.cli.streaming import stream_cohort

    stream_cohort(out, population, seed, subjects)
    typer.echo(f"Wrote {subjects:,} simulated subject{'s' * (subjects > 1)} to {out}.")


def _with_its_heart(network: "Network", inflow: Path | None) -> "Network":
    """An exported `cow33` holds neither its distension nor its beat."""
    from willisecho.cohort.population import is_heart_driven
    from willisecho.network.builtin import cow33

    if network.age or not is_heart_driven(network):
        return network
    return replace(network, distend=True, inflow=network.inflow if inflow else cow33().inflow)


def _population(
    whole: "Network", chosen: "Network", spectrum: bool, age_given: bool
) -> "Population":
    """The source paper's, or the heart-driven one. `whole` lacks the anatomy options."""
    from willisecho.cohort.jitter_settings import Jitter
    from willisecho.cohort.jittered import JitteredPopulation
    from willisecho.cohort.population import is_heart_driven
    from willisecho.cohort.population_settings import PopulationSettings
    from willisecho.cohort.population_table import HeartPopulation
    from willisecho.cohort.variants import STANDARD, Anatomy
    from willisecho.localiser.sites import SITES, SOURCE_SITES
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
    settings = shipped()
    hertz = HertzGrid(**settings["spectra"]["ripple"]["band_hz"]).values if spectrum else ()
    population: Population
    if is_heart_driven(chosen):
        cases = (SITES if chosen.age else SOURCE_SITES).scenarios
        possible = [case for case in cases if case.segments <= set(chosen.names)]
        left_out = [case.name for case in cases if case not in possible]
        spreads = PopulationSettings(**settings["clinical"]["population"])
        harmonics = settings["clinical"]["measurement"]["harmonics"]
        # Like a measured calibre, an age that was changed in a table is known.
        same_age = age_given or bool(chosen.age and not chosen.any_age)
        population = HeartPopulation(spreads, chosen, possible, harmonics, hertz, same_age)
    else:
        scenarios = [s for s in SCENARIOS if s.segment in ("", *chosen.names)]
        left_out = [s.name for s in SCENARIOS if s not in scenarios]
        population = JitteredPopulation(
            chosen,
            scenarios,
            Jitter(**settings["cohorts"]["jitter"]),
            settings["model"]["harmonics"],
            hertz,
            [STANDARD if chosen == whole else Anatomy("custom", "Custom")],
        )
    if left_out:
        typer.echo(f"Classes left out, as their site is absent: {', '.join(left_out)}.", err=True)
    return population
