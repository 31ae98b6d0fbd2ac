"""How well a score tells two groups apart, and whether probabilities mean what they say."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from willisecho.arrays import Flags, Floats

_Z95 = 1.959964
BIN_ENDS = (0.05, 0.1, 0.25, 0.5, 0.75, 1.0)


@dataclass(frozen=True)
class Auc:
    """The area under the ROC curve, as DeLong's placements. Two on the same subjects subtract."""

    cases: Floats  # for each case, the share of controls that it outscores
    controls: Floats  # for each control, the share of cases that outscore it

    @staticmethod
    def of(cases: Floats, controls: Floats) -> "Auc":
        return Auc(_share_below(cases, controls), 1 - _share_below(controls, cases))

    def __sub__(self, other: "Auc") -> "Auc":
        return Auc(self.cases - other.cases, self.controls - other.controls)

    @property
    def value(self) -> float:
        return float(self.cases.mean())

    @property
    def interval(self) -> tuple[float, float]:
        """At 95 %, over the draw of these subjects."""
        variance = sum(group.var(ddof=1) / len(group) for group in (self.cases, self.controls))
        reach = _Z95 * float(np.sqrt(variance))
        return max(self.value - reach, -1.0), min(self.value + reach, 1.0)


def _share_below(scores: Floats, others: Floats) -> Floats:
    """A tie counts as half."""
    ordered = np.sort(others)
    below = np.searchsorted(ordered, scores, "left") + np.searchsorted(ordered, scores, "right")
    return np.asarray(below / (2 * len(others)))


def specificity_at(sensitivity: float | Floats, cases: Floats, controls: Floats) -> Floats:
    """At the highest threshold that finds at least this share of the cases."""
    found = np.ceil(np.round(np.asarray(sensitivity) * len(cases), 6)).astype(int)
    thresholds = np.append(np.inf, np.sort(cases)[::-1])[found]
    return np.asarray(np.searchsorted(np.sort(controls), thresholds, "left") / len(controls))


def share_with_interval(happened: Flags) -> tuple[float, float, float]:
    """A share, and the ends of Wilson's (1927) interval at 95 %."""
    count, hits = len(happened), int(happened.sum())
    if not count:
        return 0.0, 0.0, 1.0
    centre, total = hits + _Z95**2 / 2, count + _Z95**2
    reach = _Z95 * float(np.sqrt(hits * (count - hits) / count + _Z95**2 / 4))
    return hits / count, max((centre - reach) / total, 0.0), min((centre + reach) / total, 1.0)


def reliability(probability: Floats, happened: Flags) -> pd.DataFrame:
    """For each bin of probability that is used: what was said, and what was so."""
    place = np.minimum(np.searchsorted(BIN_ENDS, probability), len(BIN_ENDS) - 1)
    rows = [
        (end, own.sum(), probability[own].mean(), *share_with_interval(happened[own]))
        for at, end in enumerate(BIN_ENDS)
        if (own := place == at).any()
    ]
    return pd.DataFrame(rows, columns=["end", "subjects", "predicted", "observed", "low", "high"])
