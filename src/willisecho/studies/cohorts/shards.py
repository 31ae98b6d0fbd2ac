"""The source paper's three cohorts, a shard at a time."""

from collections.abc import Sequence
from pathlib import Path

from willisecho.cohort.jitter_settings import Jitter
from willisecho.cohort.jittered import JitteredPopulation
from willisecho.cohort.storage import write_cohort
from willisecho.cohort.variants import STANDARD, VARIANTS, Anatomy
from willisecho.studies.cohorts.settings import CohortSize
from willisecho.studies.model.source_model import SourceModel
from willisecho.waves.ripple_settings import HertzGrid

_ANATOMIES: dict[str, Sequence[Anatomy]] = {
    "A": (STANDARD,),
    "B": VARIANTS,
    "C": (STANDARD, *VARIANTS),
}


def population(
    cohort: str, source_model: SourceModel, jitter: Jitter, band: HertzGrid
) -> JitteredPopulation:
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


def subjects(cohort: str, source_model: SourceModel, size: CohortSize) -> range:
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
    """Part 1 to `parts` of a cohort, in equal shares."""
    everyone = subjects(cohort, source_model, size)
    share = everyone[(part - 1) * len(everyone) // parts : part * len(everyone) // parts]
    write_cohort(shard, population(cohort, source_model, jitter, band), size.seed, share, threads)
