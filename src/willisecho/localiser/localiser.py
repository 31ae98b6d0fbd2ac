"""The heart-driven localiser: probabilities, the evidence for them, and a check of its input."""

from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Flags, Floats, Integers
from willisecho.cohort.case import FINDINGS
from willisecho.doppler.readings import Traces
from willisecho.errors import InputError
from willisecho.localiser.beat_features import (
    age_features,
    beat_features,
    diameter_features,
    feature_groups,
)
from willisecho.localiser.novelty import TrainingDistribution
from willisecho.localiser.perceptron import Perceptron
from willisecho.localiser.sites import SITES, Sites

NOT_SEEN = -1  # in place of a finding in the neck
_PATH_STEPS = 32


def posterior(logits: Floats, priors: Floats) -> Floats:
    weighed = np.exp(logits - logits.max(axis=-1, keepdims=True)) * priors
    return np.asarray(weighed / weighed.sum(axis=-1, keepdims=True))


def lvo_log_odds(logits: Floats, priors: Floats, sites: Sites = SITES) -> Floats:
    """Unlike the probability, this does not round to a tie among the plainest cases."""
    weighed = logits + np.log(priors)
    large = sites.in_group("lvo")
    lvo, others = (np.logaddexp.reduce(weighed[..., some], axis=-1) for some in (large, ~large))
    return np.asarray(lvo - others)


def left_given_lvo(logits: Floats, priors: Floats, sites: Sites = SITES) -> Floats:
    large = sites.in_group("lvo")
    among = posterior(logits[..., large], priors[large])
    return np.asarray(among[..., sites.on_left[large]].sum(axis=-1))


@dataclass(frozen=True)
class Localiser:
    """What is known beside the traces has a row for each subject.

    `diameters` are as `diameter_features` takes them, an `age` may be NaN, and `neck` has for each
    side a place in `FINDINGS`, or `NOT_SEEN`.
    """

    harmonics: int
    sites: Sites
    vessels: tuple[str, ...]  # those whose diameters it can use
    priors: Floats  # for each site
    from_traces: Perceptron
    with_diameters: Perceptron
    distribution: TrainingDistribution
    healthy_features: Floats  # their mean in training
    typical_diameters: Floats
    diameter_range: Floats  # the least and the most in training, for each vessel
    takes_age: bool = False
    neck_error: float | None = None  # the chance of a wrong finding; None if it takes none

    def logits(
        self,
        traces: Traces,
        diameters: Floats | None = None,
        age: Floats | None = None,
        neck: Integers | None = None,
    ) -> Floats:
        """Each site's log likelihood, up to a constant."""
        perceptron, features = self._inputs(beat_features(traces, self.harmonics), diameters, age)
        return perceptron.logits(features) + self._neck_likelihood(neck)

    def probabilities(
        self,
        traces: Traces,
        diameters: Floats | None = None,
        age: Floats | None = None,
        neck: Integers | None = None,
    ) -> Floats:
        return posterior(self.logits(traces, diameters, age, neck), self.priors)

    def lvo_score(
        self,
        traces: Traces,
        diameters: Floats | None = None,
        age: Floats | None = None,
        neck: Integers | None = None,
    ) -> Floats:
        return lvo_log_odds(self.logits(traces, diameters, age, neck), self.priors, self.sites)

    def novelty(self, traces: Traces) -> dict[str, Floats]:
        """For each aspect of the traces. Above 1, it is unlike those in training."""
        return self.distribution.novelty(beat_features(traces, self.harmonics))

    strangeness = novelty  # the name under which it was released

    def refuses(self, traces: Traces) -> Flags:
        return np.asarray(~(np.max([*self.novelty(traces).values()], axis=0) <= 1))

    def evidence(
        self,
        traces: Traces,
        diameters: Floats | None = None,
        age: Floats | None = None,
        neck: Integers | None = None,
    ) -> dict[str, Floats]:
        """What each part of the input adds to the log odds of LVO: integrated gradients.

        The path starts at the average healthy traces, with typical diameters and the same age, so
        the parts add up to the difference from those log odds. Findings in the neck come last.
        """
        perceptron, features = self._inputs(beat_features(traces, self.harmonics), diameters, age)
        typical = None if diameters is None else self.typical_diameters + 0 * diameters
        start = self._inputs(np.tile(self.healthy_features, (len(traces), 1)), typical, age)[1]
        names, group = feature_groups(self.harmonics)
        group = np.append(group, np.full(start.shape[1] - len(group), len(names)))
        names += ["diameters"] * (diameters is not None)
        step = (features - start) / _PATH_STEPS
        parts, before = np.zeros((len(names), len(traces))), start
        odds = lvo_log_odds(perceptron.logits(start), self.priors, self.sites)
        for turn in range(_PATH_STEPS):
            # Going through the parts forth and back favours none of them.
            for part in range(len(names))[:: 1 if turn % 2 else -1]:
                before = before + step * (group == part)
                moved = lvo_log_odds(perceptron.logits(before), self.priors, self.sites)
                parts[part] += moved - odds
                odds = moved
        evidence = dict(zip(names, parts, strict=True))
        if neck is not None:
            evidence["neck"] = self.lvo_score(traces, diameters, age, neck) - odds
        return evidence

    def _inputs(
        self, features: Floats, diameters: Floats | None, age: Floats | None
    ) -> tuple[Perceptron, Floats]:
        if self.takes_age:
            years = np.full(len(features), np.nan) if age is None else age
            features = np.hstack([features, age_features(years)])
        elif age is not None:
            raise InputError("This stored localiser was trained without ages. Leave the age out.")
        if diameters is None:
            return self.from_traces, features
        extra = diameter_features(diameters, self.typical_diameters)
        return self.with_diameters, np.hstack([features, extra])

    def _neck_likelihood(self, neck: Integers | None) -> Floats | float:
        """Each site says what is in the neck, so Bayes' rule needs no training here."""
        if neck is None:
            return 0.0
        if self.neck_error is None:
            raise InputError(
                "This stored localiser was trained without neck disease. Leave the findings out."
            )
        wrong = self.neck_error / (len(FINDINGS) - 1)
        chance = np.where(neck[:, None] == self.sites.findings, 1 - self.neck_error, wrong)
        return np.asarray((np.log(chance) * (neck[:, None] != NOT_SEEN)).sum(axis=-1))
