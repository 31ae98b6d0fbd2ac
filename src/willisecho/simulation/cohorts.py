"""Cohorts of a user's network: the table, any one of its subjects, and their scans."""

import math
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from willisecho.cohort import storage
from willisecho.cohort.columns import SIDES, arteries_in, harmonic_columns, harmonics_in, side_index
from willisecho.cohort.draws import Draws
from willisecho.cohort.jitter_settings import Jitter
from willisecho.cohort.jittered import STANDARD, Anatomy, JitteredPopulation
from willisecho.cohort.population import is_heart_driven
from willisecho.cohort.population_settings import MeasurementSettings, PopulationSettings
from willisecho.cohort.population_table import HeartPopulation
from willisecho.cohort.scan_errors import draw_fibrillation, envelope_of, measure
from willisecho.doppler.readings import Traces
from willisecho.errors import InputError, argument, nearest_hint, require_type, require_whole
from willisecho.localiser.sites import SITES, SOURCE_SITES
from willisecho.network.ageing import check_age
from willisecho.network.builtin import CAROTIDS, cow26
from willisecho.network.graph import Network, require_network
from willisecho.network.patient import patient
from willisecho.network.scenario import SCENARIOS, Scenario
from willisecho.notes import InputWarning
from willisecho.settings.layers import read_shipped
from willisecho.units import CM, MM
from willisecho.waves.checked import solve
from willisecho.waves.ripple_settings import HertzGrid

MOST_SUBJECTS = 10_000_000
_Class = TypeVar("_Class", bound=Scenario)


def simulate_cohort(
    network: Network,
    subjects: int,
    *,
    seed: int = 0,
    at: Sequence[str] = (),
    classes: Sequence[str] | None = None,
    age: float | None = None,
    spectrum: bool = False,
) -> pd.DataFrame:
    """Simulate labelled subjects. The table is the one that `willisecho cohort` writes.

    Parameters
    ----------
    network : Network
        `cow26`, `cow33` or `patient`, with any changes. The first gives the source paper's
        population, and the others give subjects who differ in anatomy and in their hearts.
    subjects : int
        How many. They take the classes in turn.
    seed : int, default 0
        The seed and its index alone decide a subject, so a longer cohort starts with a shorter.
    at : sequence of str, optional
        Segments to measure beside the common carotids. `L_M1` adds the columns `L_M1_area_mm2`,
        `L_M1_h0_re_cm_s` and so on. A right artery has the right side's heart rate, and any other
        has the left's.
    classes : sequence of str, optional
        Their labels, such as `healthy` and `L_M1`. By default, all that the network can have.
    age : float, optional
        Of every patient, in years. By default it is the network's, if `patient` was given one,
        and otherwise varies from 20 to 90.
    spectrum : bool, default False
        Whether to add the carotids' dense spectra, which the ripple features need.

    Returns
    -------
    pandas.DataFrame
        A row for each subject. Each column's name gives its unit. The velocities are harmonics of
        the true mean over the lumen; `with_scan_errors` gives what a clinic would measure.

    Raises
    ------
    InputError
        If the network lacks the carotids, or a class or a segment is unknown.

    Warns
    -----
    InputWarning
        If classes are left out because the network lacks their site, or its pressure is impossible.

    Examples
    --------
    >>> cohort = api.simulate_cohort(api.patient(), 4, at=["L_M1"], classes=["healthy", "L_M1"])
    >>> cohort["label"].tolist()
    ['healthy', 'L_M1', 'healthy', 'L_M1']
    >>> (cohort["L_M1_h0_re_cm_s"] > 10).tolist()
    [True, False, True, False]
    """
    check_size(subjects, seed)
    population = choose_population(network, at, classes, age, spectrum)
    return storage.simulate(population, int(seed), range(subjects))


def draw_subject(
    network: Network,
    index: int,
    *,
    seed: int = 0,
    classes: Sequence[str] | None = None,
    age: float | None = None,
) -> Network:
    """Return the subject in one row of a cohort, as a network that you can solve or change.

    Parameters
    ----------
    network : Network
        As given to `simulate_cohort`.
    index : int
        The row, from 0.
    seed, classes, age
        As given to `simulate_cohort`.

    Returns
    -------
    Network
        With that subject's vessels, beds, blood, beat and lesions. Where a cohort has a heart rate
        for each side, this has the left side's.

    Raises
    ------
    InputError
        If the index is negative, or `simulate_cohort` would refuse these arguments.

    Examples
    --------
    >>> row = api.simulate_cohort(api.patient(), 3, seed=1).iloc[2]
    >>> subject = api.draw_subject(api.patient(), 2, seed=1)
    >>> mean_cm_s = 100 * api.solve(subject).velocity("L_CCA")[0].real
    >>> bool(np.isclose(mean_cm_s, row["left_h0_re_cm_s"]))
    True
    """
    require_whole(index, "index", least=0)
    require_whole(seed, "seed", least=0)
    population = choose_population(network, (), classes, age)
    return population.subject(Draws(int(seed), range(index, index + 1)))


def with_scan_errors(cohort: pd.DataFrame, rng: np.random.Generator | int) -> pd.DataFrame:
    """Return a cohort as a clinic would measure it, with one scan of each artery.

    A scanner traces the fastest velocity across the lumen, so that replaces the mean over the
    lumen. It then gets the errors on which the localiser is trained: those of the gain, of the
    shape, and of averaging a few uneven beats.

    Parameters
    ----------
    cohort : pandas.DataFrame
        From `simulate_cohort` or `read_cohort`. It is not changed.
    rng : numpy.random.Generator or int
        The source of the errors, or its seed.

    Returns
    -------
    pandas.DataFrame
        Each artery has its measured harmonics and heart rate, and new columns such as
        `left_psv_cm_s`, `left_edv_cm_s` and `left_mean_cm_s`. Dense spectra are dropped. The other
        columns, such as the diameters and the mean flows, keep their true values.

    Raises
    ------
    InputError
        If the table is not a cohort, or already has scan errors.

    Examples
    --------
    >>> truth = api.simulate_cohort(api.patient(), 20, classes=["healthy"])
    >>> scans = api.with_scan_errors(truth, np.random.default_rng(0))
    >>> bool((scans["left_psv_cm_s"] > scans["left_edv_cm_s"]).all())
    True
    """
    require_type(cohort, pd.DataFrame, "cohort", "Make one with simulate_cohort or read_cohort.")
    if "left_psv_cm_s" in cohort:
        raise InputError("This cohort already has scan errors. Start from the simulated one.")
    arteries, rng = arteries_in(cohort), np.random.default_rng(rng)
    rates = [
        f"{s}_heart_rate_bpm" if "left_heart_rate_bpm" in cohort else "heart_rate_bpm"
        for s in SIDES
    ]
    areas = [f"{artery}_area_mm2" for artery in arteries]
    if missing := [c for c in ("label", "viscosity_pa_s", *rates, *areas) if c not in cohort]:
        raise InputError(f"The cohort has no column {missing[0]}, which a scan depends on.")
    if cohort.empty:
        raise InputError("The cohort has no subjects.")
    rate = cohort[[rates[side_index(artery)] for artery in arteries]].to_numpy()
    area, viscosity = cohort[areas].to_numpy() * MM**2, cohort["viscosity_pa_s"].to_numpy()
    truth = envelope_of(Traces(harmonics_in(cohort, arteries), rate), area, viscosity)

    settings = MeasurementSettings(**read_shipped()["clinical"]["measurement"])
    draws = Draws(int(rng.integers(2**63)), range(len(cohort)))
    fibrillating = draw_fibrillation((cohort["label"] != "healthy").to_numpy(), settings, draws)
    scans = measure(truth, fibrillating, settings, rng)

    columns, readings = harmonic_columns(scans.harmonics, arteries), scans.readings()
    for at, artery in enumerate(arteries):
        columns[f"{artery}_heart_rate_bpm"] = scans.heart_rate_bpm[:, at]
        for name in ("psv", "edv", "mean"):
            columns[f"{artery}_{name}_cm_s"] = getattr(readings, name)[:, at] / CM
    spectra = cohort.filter(regex=r"^(left|right)_f\d.*_cm_s$").columns
    kept = cohort.drop(columns=[*spectra, *columns], errors="ignore")
    scanned = pd.concat([kept, pd.DataFrame(columns, index=cohort.index)], axis=1)
    scanned.attrs = dict(cohort.attrs)
    return scanned


def check_size(subjects: int, seed: int) -> None:
    """Refuse a number of subjects, or a seed, that a cohort cannot have."""
    require_whole(subjects, "subjects", least=1)
    require_whole(seed, "seed", least=0)
    if subjects > MOST_SUBJECTS:
        raise InputError(
            f"{argument('subjects')} can be at most {MOST_SUBJECTS:,}, not {subjects:,}. "
            "For more, make several cohorts with different seeds."
        )


def choose_population(
    network: Network,
    at: Sequence[str] = (),
    classes: Sequence[str] | None = None,
    age: float | None = None,
    spectrum: bool = False,
) -> HeartPopulation | JitteredPopulation:
    """Return the heart-driven population if the network has a heart, or else the source paper's."""
    require_network(network)
    if missing := [name for name in CAROTIDS if name not in network.names]:
        raise InputError(
            "A cohort needs the carotids and the lesion sites by their built-in names, "
            f"and the network has no {', '.join(missing)}."
        )
    if age is not None and not (network.age and is_heart_driven(network)):
        raise InputError(f"{argument('age')} is for the network patient alone. Leave it out.")
    segments = list(dict.fromkeys(network.segment(name).name for name in _as_list(at)))
    solve(network, harmonics=0)  # for its warnings of wrong units and impossible pressures
    settings = read_shipped()
    hertz = HertzGrid(**settings["spectra"]["ripple"]["band_hz"]).values if spectrum else ()
    if not is_heart_driven(network):
        return JitteredPopulation(
            network,
            _choose_classes(SCENARIOS, network, classes),
            Jitter(**settings["cohorts"]["jitter"]),
            settings["model"]["harmonics"],
            hertz,
            [STANDARD if _has_standard_anatomy(network) else Anatomy("custom", "Custom")],
            at=segments,
        )
    if age is None and not network.any_age:
        age = network.age
    elif age is not None and network == patient(network.age):
        network = patient(age)  # as the command builds it
    return HeartPopulation(
        PopulationSettings(**settings["clinical"]["population"]),
        network,
        _choose_classes((SITES if network.age else SOURCE_SITES).scenarios, network, classes),
        settings["clinical"]["measurement"]["harmonics"],
        hertz,
        age=None if age is None else check_age(age),
        at=segments,
    )


def _choose_classes(
    offered: Sequence[_Class], network: Network, wanted: Sequence[str] | None
) -> list[_Class]:
    """Return the wanted classes in their order, or else all whose sites the network has."""
    by_name = {each.name: each for each in offered}
    lacking = {each.name: sorted(each.segments - set(network.names)) for each in offered}
    if wanted is None:
        if left_out := [name for name in by_name if lacking[name]]:
            message = f"Classes left out, as their site is absent: {', '.join(left_out)}."
            warnings.warn(message, InputWarning, stacklevel=4)
        return [each for each in offered if not lacking[each.name]]
    names = _as_list(wanted)
    if not names:
        raise InputError(f"{argument('classes')} is empty. Choose from {', '.join(by_name)}.")
    for name in names:
        if name not in by_name:
            hint = nearest_hint(name, by_name)
            raise InputError(f"There is no class {name!r}. {hint} There are {', '.join(by_name)}.")
        if lacking[name]:
            raise InputError(f"The class {name} needs {lacking[name][0]}, which the network lacks.")
    return [by_name[name] for name in names]


def _as_list(names: Iterable[Any]) -> list[str]:
    """Take one string as names between commas, and not as a sequence of letters."""
    given = names.split(",") if isinstance(names, str) else map(str, names)
    return [name.strip() for name in given if name.strip()]


def _has_standard_anatomy(network: Network) -> bool:
    """Tell whether the vessels are those of cow26, to the digits that a table keeps."""
    return (
        not network.distend
        and network.names == cow26().names
        and all(
            math.isclose(ours.radius, usual.radius)
            and math.isclose(ours.length, usual.length)
            and not (ours.shut_at_start or ours.shut_at_end or ours.stenoses)
            for ours, usual in zip(network.segments, cow26().segments, strict=True)
        )
    )
