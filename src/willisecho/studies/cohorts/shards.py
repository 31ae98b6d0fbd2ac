"""The source paper's three cohorts: simulated a shard at a time, and then joined."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from willisecho.cohort.jitter_settings import Jitter
from willisecho.cohort.jittered import STANDARD, VARIANTS, Anatomy, JitteredPopulation
from willisecho.cohort.storage import join_shards, write_cohort
from willisecho.pipeline.results import Results
from willisecho.studies.cohorts.settings import CohortSize
from willisecho.studies.model.source_model import SourceModel
from willisecho.waves.ripple_settings import HertzGrid

_ANATOMIES: dict[str, Sequence[Anatomy]] = {
    "A": (STANDARD,),
    "B": VARIANTS,
    "C": (STANDARD, *VARIANTS),
}


def make_population(
    cohort: str, source_model: SourceModel, jitter: Jitter, band: HertzGrid
) -> JitteredPopulation:
    """Return the population from which cohort A, B or C is drawn."""
    laws = {s.name: source_model.network(s).stenosis_law for s in source_model.scenarios}
    return JitteredPopulation(
        source_model.healthy,
        source_model.scenarios,
        jitter,
        source_model.harmonics,
        band.values,
        _ANATOMIES[cohort],
        draw_anatomy=cohort == "C",
        stenosis_laws={
            n: law for n, law in laws.items() if law != source_model.healthy.stenosis_law
        },
    )


def subject_range(cohort: str, source_model: SourceModel, size: CohortSize) -> range:
    """Return the indices of a cohort's subjects."""
    return range(
        size.per_class * len(source_model.scenarios) * (len(VARIANTS) if cohort == "B" else 1)
    )


def simulate_shard(
    source_model: SourceModel,
    jitter: Jitter,
    band: HertzGrid,
    size: CohortSize,
    cohort: str,
    part: int,
    parts: int,
    threads: int,
    shard: Path,
) -> None:
    """Simulate and store one of a cohort's equal parts, which are numbered from 1."""
    everyone = subject_range(cohort, source_model, size)
    share = everyone[(part - 1) * len(everyone) // parts : part * len(everyone) // parts]
    write_cohort(
        shard, make_population(cohort, source_model, jitter, band), size.seed, share, threads
    )


def join_cohorts(
    shards_a: list[Path],
    shards_b: list[Path],
    shards_c: list[Path],
    cohort_a: Path,
    cohort_b: Path,
    cohort_c: Path,
) -> Results:
    """Join each cohort's shards into one file, and count its subjects."""
    results, counts = Results(), {}
    cohorts = {"A": (shards_a, cohort_a), "B": (shards_b, cohort_b), "C": (shards_c, cohort_c)}
    for name, (shards, path) in cohorts.items():
        join_shards(shards, path)
        who = pd.read_parquet(path, columns=["anatomy", "label"])
        counts[name] = who.groupby(["anatomy", "label"]).size().rename("subjects")
        results.number(f"cohort_{name.lower()}_subjects", len(who))
    results.tables["cohort_counts"] = pd.concat(counts, names=["cohort"]).reset_index()
    return results
