"""What the tests of the localiser share: the held-out subjects, and how an AUC is reported."""

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Flags, Floats, Integers
from willisecho.localiser.scoring import Auc
from willisecho.localiser.settings import Recipe
from willisecho.localiser.simulated import Simulated, simulated
from willisecho.localiser.sites import HEALTHY, LVO, SITES
from willisecho.pipeline.results import Results
from willisecho.studies.clinical.settings import HeldOut

M1, TERMINUS = SITES.at_level("M1"), SITES.at_level("terminus")
TASKS = {"lvo": LVO, "m1": M1}


def held_out_subjects(recipe: Recipe, size: HeldOut, dense_hz: ArrayLike = ()) -> Simulated:
    return simulated(
        recipe.population, recipe.measurement, size.seed, size.per_class, dense_hz=dense_hz
    )


def case_control_rows(labels: Integers, per_site: int) -> Integers:
    """The first so many with each large-vessel occlusion, and as many healthy as all of those."""
    wanted = per_site * (LVO + LVO.sum() * HEALTHY)
    return np.concatenate([np.flatnonzero(labels == at)[:n] for at, n in enumerate(wanted)])


def auc_of(score: Floats, labels: Integers, sites: Flags) -> Auc:
    """Occlusions at these sites against healthy subjects."""
    return Auc.of(score[sites[labels]], score[HEALTHY[labels]])


def publish(results: Results, id: str, auc: Auc, engine: str | None = None) -> None:
    for end, value in zip(("", "_low", "_high"), (auc.value, *auc.interval), strict=True):
        results.number(f"{id}{end}", value, engine=engine)
