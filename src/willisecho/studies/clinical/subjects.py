"""What the tests of the localiser share: their subjects, the bedside rules, and how to report."""

import numpy as np

from willisecho.arrays import Flags, Floats, Integers
from willisecho.clinic.accuracy import Estimate, auc, auc_difference
from willisecho.cohort.draws import Draws
from willisecho.doppler.readings import Traces
from willisecho.localiser.sites import LVO, SITES
from willisecho.pipeline.results import Results

TASKS = {"lvo": LVO, "m1": SITES.at_level("M1")}


def draws_of(seed: int, per_class: int) -> Draws:
    return Draws(seed, range(per_class * len(SITES)))


def half_with_lvo(priors: Floats) -> Floats:
    """A mix for costly tests. An AUC does not depend on the prevalence."""
    return np.asarray(priors / np.where(LVO, priors[LVO].sum(), priors[~LVO].sum()))


def bedside_rules(traces: Traces) -> dict[str, Floats]:
    """Scores that need only a scanner's own readings."""
    readings = traces.readings()
    return {
        "edv_difference": readings.edv_difference,
        "edv_ratio": readings.resolved().edv_ratio,
        "pi_difference": readings.pi_difference,
        "pi_ratio": readings.pi_ratio,
    }


class Auc:
    """The scores of cases and controls. Two on the same subjects subtract."""

    def __init__(self, cases: Floats, controls: Floats) -> None:
        self.groups, self.estimate = (cases, controls), auc(cases, controls)
        self.value, self.interval = self.estimate.value, self.estimate[1:3]

    def __sub__(self, other: "Auc") -> Estimate:
        return auc_difference(self.groups, other.groups)


def auc_of(score: Floats, labels: Integers, sites: Flags = LVO) -> Auc:
    """Occlusions at these sites against everyone without a large-vessel occlusion."""
    return Auc(score[sites[labels]], score[~LVO[labels]])


def best_rule(rules: dict[str, Floats], labels: Integers, sites: Flags = LVO) -> Auc:
    """Chosen on the very subjects that it is scored on, which favours the rules."""
    return max((auc_of(score, labels, sites) for score in rules.values()), key=lambda a: a.value)


def publish(results: Results, id: str, found: Auc | Estimate, engine: str | None = None) -> None:
    """A value and the ends of its interval."""
    values = np.nan_to_num((found.estimate if isinstance(found, Auc) else found)[:3])
    for end, value in zip(("", "_low", "_high"), values, strict=True):
        results.number(f"{id}{end}", value, engine=engine)
