"""The accuracy and calibration of a diagnostic test, with 95 % intervals for small samples."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit, logit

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


_RESAMPLES = 1000
_SUREST = 1e-6  # a probability is kept this far from 0 and 1, so that it has log odds


class Estimate(NamedTuple):
    value: float
    low: float
    high: float
    n: int


def _unknown(count: int, value: float = np.nan) -> Estimate:
    return Estimate(value, np.nan, np.nan, count)


def proportion(happened: Flags) -> Estimate:
    """With Wilson's score interval."""
    count = len(happened)
    return Estimate(*share_with_interval(happened), count) if count else _unknown(0)


def _placements(cases: Floats, controls: Floats) -> Auc:
    """A refused subject ties with everyone in the other group."""
    given = ~np.isnan(cases), ~np.isnan(controls)
    places = np.full(len(cases), 0.5), np.full(len(controls), 0.5)
    if given[0].any() and given[1].any():
        answered = Auc.of(cases[given[0]], controls[given[1]])
        places[0][given[0]] += (answered.cases - 0.5) * given[1].mean()
        places[1][given[1]] += (answered.controls - 0.5) * given[0].mean()
    return Auc(*places)


def _standard_error(area: Auc) -> float:
    """DeLong's."""
    return float(np.sqrt(sum(one.var(ddof=1) / len(one) for one in (area.cases, area.controls))))


def auc(cases: Floats, controls: Floats) -> Estimate:
    """DeLong's interval, on the logit scale.

    Where the groups do not overlap it would have no width, and a score interval takes its place.
    """
    count, smaller = len(cases) + len(controls), min(len(cases), len(controls))
    if not smaller:
        return _unknown(count)
    area = _placements(cases, controls)
    if area.value in (0.0, 1.0):
        reach = _perfect_reach(len(cases), len(controls))
        return Estimate(area.value, max(area.value - reach, 0), min(area.value + reach, 1), count)
    if smaller < 2 or not (error := _standard_error(area)):
        return _unknown(count, area.value)
    reach = _Z95 * error / (area.value * (1 - area.value))
    low, high = expit(logit(area.value) + np.array([-reach, reach])).tolist()
    return Estimate(area.value, low, high, count)


def _perfect_reach(cases: int, controls: int) -> float:
    """How far below 1 the true AUC may be, by Hanley and McNeil's variance at that AUC."""

    def excess(area: float) -> float:
        spread = (cases + controls - 2) / 2 * ((1 - area) / (2 - area) + area / (1 + area))
        return (1 - area) - _Z95**2 * area * (1 + spread) / (cases * controls)

    return 1 - float(brentq(excess, 0, 1))


def auc_difference(first: tuple[Floats, Floats], second: tuple[Floats, Floats]) -> Estimate:
    """Of two scores on the same cases and controls, with DeLong's paired interval."""
    count, smaller = sum(map(len, first)), min(map(len, first))
    if not smaller:
        return _unknown(count)
    lead = _placements(*first) - _placements(*second)
    if smaller < 2 or not (reach := _Z95 * _standard_error(lead)):
        return _unknown(count, lead.value)
    return Estimate(lead.value, max(lead.value - reach, -1), min(lead.value + reach, 1), count)


def specificity_for(sensitivity: float, cases: Floats, controls: Floats) -> Estimate:
    """The threshold comes from these same cases, so the interval resamples both groups.

    It is never narrower than Wilson's. A refused case is missed, and a refused control is called.
    """
    if not (len(cases) and len(controls)):
        return _unknown(len(controls))
    cases = np.where(np.isnan(cases), -np.inf, cases)
    controls = np.where(np.isnan(controls), np.inf, controls)

    def specificity(*groups: Floats) -> float:
        return float(specificity_at(sensitivity, *groups))

    low, high = _resampled(specificity, cases, controls)
    cleared = round(specificity(cases, controls) * len(controls))
    plain = proportion(np.arange(len(controls)) < cleared)
    return plain._replace(low=min(low, plain.low), high=max(high, plain.high))


def _resampled(statistic: Callable[..., float], *groups: Floats) -> tuple[float, float]:
    """The percentile bootstrap. It is seeded, so that a rerun gives the same interval."""
    rng = np.random.default_rng(0)
    values = [statistic(*(rng.choice(one, len(one)) for one in groups)) for _ in range(_RESAMPLES)]
    low, high = np.percentile(values, [2.5, 97.5]).tolist()
    return low, high


def calibration(probability: Floats, happened: Flags) -> dict[str, Estimate]:
    """Whether probabilities mean what they say: an intercept of 0 and a slope of 1 if they do."""
    count, errors = len(probability), np.square(probability - happened)
    odds, ones = logit(np.clip(probability, _SUREST, 1 - _SUREST)), np.ones(count)
    brier = _unknown(count)
    if count > 1:
        brier = Estimate(float(errors.mean()), *_resampled(np.mean, errors), count)
    return {
        "mean_probability": _unknown(count, float(probability.mean()) if count else np.nan),
        "observed_share": proportion(happened),
        "calibration_intercept": _last_coefficient(ones[:, None], odds, happened),
        "calibration_slope": _last_coefficient(np.column_stack([ones, odds]), 0 * ones, happened),
        "brier_score": brier,
    }


def _last_coefficient(design: Floats, offset: Floats, happened: Flags) -> Estimate:
    """Of a logistic regression, with Wald's interval. Groups that do not overlap have none."""
    weights = np.zeros(design.shape[1])
    for _ in range(60 if happened.any() and not happened.all() else 0):
        fitted = expit(offset + design @ weights)
        information = (design.T * (fitted * (1 - fitted))) @ design
        if np.linalg.eigvalsh(information)[0] < 1e-8:
            break
        step = np.linalg.solve(information, design.T @ (happened - fitted))
        weights += step / max(1.0, abs(step).max())
        if abs(step).max() < 1e-9:
            value, reach = weights[-1], _Z95 * np.sqrt(np.linalg.inv(information)[-1, -1])
            return Estimate(float(value), float(value - reach), float(value + reach), len(offset))
    return _unknown(len(offset))
