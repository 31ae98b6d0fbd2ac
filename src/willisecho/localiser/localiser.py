"""The trained localiser: its probabilities, the evidence for them, and the check of its input."""

from dataclasses import dataclass, field, replace

import numpy as np

from willisecho.arrays import Flags, Floats, Integers
from willisecho.doppler.readings import Traces
from willisecho.errors import InputError, argument
from willisecho.localiser.features import (
    Scans,
    age_features,
    as_readings,
    beat_features,
    combination_features,
    combination_of,
    diameter_features,
    feature_names,
    hidden_columns,
    scan_features,
)
from willisecho.localiser.findings import NOT_SEEN, neck_log_likelihood
from willisecho.localiser.novelty import (
    TrainingDistribution,
    cca_aspects,
    ica_aspects,
    range_novelty,
)
from willisecho.localiser.perceptron import Perceptron
from willisecho.localiser.sites import SITES, Sites

DOUBTFUL_NECK = 0.1
"""The side is in doubt if its own cervical ICA is at least this likely to be diseased."""
_PATH_STEPS = 32


def posterior(logits: Floats, priors: Floats) -> Floats:
    """Turn log likelihoods into probabilities, by Bayes' rule."""
    weighed = np.exp(logits - logits.max(axis=-1, keepdims=True)) * priors
    return np.asarray(weighed / weighed.sum(axis=-1, keepdims=True))


def lvo_log_odds(logits: Floats, priors: Floats, sites: Sites = SITES) -> Floats:
    """Return the log odds of LVO, which do not round to a tie as the probability can."""
    weighed = logits + np.log(priors)
    large = sites.in_group("lvo")
    totals = []
    for some in (weighed[..., large], weighed[..., ~large]):
        top = some.max(axis=-1)  # SciPy's logsumexp takes several times as long
        totals.append(top + np.log(np.exp(some - top[..., None]).sum(axis=-1)))
    return np.asarray(totals[0] - totals[1])


def left_given_lvo(logits: Floats, priors: Floats, sites: Sites = SITES) -> Floats:
    """Return the probability that an LVO, if there is one, is on the left."""
    large = sites.in_group("lvo")
    among = posterior(logits[..., large], priors[large])
    return np.asarray(among[..., sites.on_left[large]].sum(axis=-1))


@dataclass(frozen=True)
class Inputs:
    """What is known of some subjects, with a row for each. Sides go left first.

    If either pair of arteries is given as readings, only the readings of both are used.
    """

    cca: Scans
    ica: Scans | None = None
    diameters: Floats | None = None  # as `diameter_features` takes them
    age: Floats | None = None  # in years, or NaN
    neck: Integers | None = None  # for each side, a place in `FINDINGS` or `NOT_SEEN`
    weak_side: Integers | None = None  # 0 for left, 1 for right, or `NOT_SEEN`


@dataclass(frozen=True)
class Prediction:
    """The localiser's answer, with a row for each subject."""

    logits: Floats  # each site's log likelihood, up to a constant
    probabilities: Floats  # of each site
    lvo_log_odds: Floats
    left_given_lvo: Floats
    neck_disease: Floats  # the probability of a stenosis or occlusion, for each side
    side_in_doubt: Flags  # disease of the neck may explain the scans, and hide a clot opposite


@dataclass(frozen=True)
class States:
    """The perceptrons' outputs. Each is a site together with what is in each side of the neck."""

    site: Integers
    neck: Integers  # for each side, a place in `FINDINGS`
    share: Floats  # of the subjects with that site


@dataclass(frozen=True)
class Localiser:
    """A trained model. One from an earlier release lacks the fields that have defaults."""

    harmonics: int
    sites: Sites
    vessels: tuple[str, ...]  # those whose diameters it can use
    priors: Floats  # for each site
    by_combination: tuple[Perceptron, ...]  # for each of `COMBINATIONS`, without diameters
    with_diameters: Perceptron  # for any of them
    distribution: TrainingDistribution
    healthy_features: Floats  # their mean in training
    typical_diameters: Floats
    diameter_range: Floats  # the least and the most in training, for each vessel
    states: States
    takes_age: bool = False
    neck_error: float | None = None  # the chance of a wrong finding
    left_weakness: Floats | None = None  # for each site, the chance that a weak side is the left
    scaling: Floats | None = None  # with diameters: a factor and an LVO offset by combination
    reading_ranges: dict[str, Floats] = field(default_factory=dict)  # least and most in training
    checksum: str = ""  # SHA-256 of the file that it was read from

    def __repr__(self) -> str:
        return f"<Localiser of {len(self.sites)} classes, checksum {self.checksum[:12] or 'none'}>"

    @property
    def from_traces(self) -> Perceptron:
        return self.by_combination[0]

    @property
    def knows_bilateral_disease(self) -> bool:
        return bool((self.states.neck > 0).all(axis=1).any())

    def predict(self, inputs: Inputs) -> Prediction:
        """Combine the perceptron's likelihoods with the findings and the priors."""
        states = self._state_logits(*self._features(inputs), inputs)
        if inputs.neck is not None:
            if self.neck_error is None:
                raise _trained_without("neck disease", "neck")
            states += neck_log_likelihood(inputs.neck, self.states.neck, self.neck_error)
        if inputs.weak_side is not None:
            states += self.weak_side_log_likelihood(inputs.weak_side)[:, self.states.site]
        logits, likelihoods = self._site_logits(states)
        on_left = left_given_lvo(logits, self.priors, self.sites)
        priors = self.priors[self.states.site, None]
        diseased = likelihoods @ (priors * (self.states.neck > 0)) / (likelihoods @ priors)
        side = (on_left < 0.5).astype(np.intp)
        in_doubt = diseased[np.arange(len(side)), side] >= DOUBTFUL_NECK
        if inputs.weak_side is not None:
            in_doubt &= inputs.weak_side != 1 - side
        odds = lvo_log_odds(logits, self.priors, self.sites)
        return Prediction(logits, posterior(logits, self.priors), odds, on_left, diseased, in_doubt)

    def logits(
        self,
        traces: Scans,
        diameters: Floats | None = None,
        age: Floats | None = None,
        neck: Integers | None = None,
    ) -> Floats:
        """Return each site's log likelihood from the CCAs, up to a constant."""
        return self.predict(Inputs(traces, None, diameters, age, neck)).logits

    def probabilities(
        self,
        traces: Scans,
        diameters: Floats | None = None,
        age: Floats | None = None,
        neck: Integers | None = None,
    ) -> Floats:
        return posterior(self.logits(traces, diameters, age, neck), self.priors)

    def lvo_score(
        self,
        traces: Scans,
        diameters: Floats | None = None,
        age: Floats | None = None,
        neck: Integers | None = None,
    ) -> Floats:
        return lvo_log_odds(self.logits(traces, diameters, age, neck), self.priors, self.sites)

    def evidence(
        self,
        traces: Scans,
        diameters: Floats | None = None,
        age: Floats | None = None,
        neck: Integers | None = None,
    ) -> dict[str, Floats]:
        return self.explain(Inputs(traces, None, diameters, age, neck))

    def explain(self, inputs: Inputs) -> dict[str, Floats]:
        """Find what each part of the input adds to the log odds of LVO, by integrated gradients.

        The path starts at the average healthy scans, with typical diameters and the same age, so
        the parts add up to the difference from those log odds. The findings come last.
        """
        (features, combination), scanned = self._features(inputs), len(self.healthy_features)
        typical = (
            None if inputs.diameters is None else self.typical_diameters + 0 * inputs.diameters
        )
        start = self._features(replace(inputs, diameters=typical))[0]
        start[:, :scanned] = self.healthy_features + 0 * features[:, :scanned]  # NaN stays NaN
        group = np.array(
            feature_names(self.harmonics)[:scanned] + ["diameters"] * (start.shape[1] - scanned)
        )
        given = np.asarray(~np.isnan(features).all(axis=0))
        given[scanned:] = inputs.diameters is not None
        names = [str(name) for name in dict.fromkeys(group[given])]
        # Each step moves one part. Going through the parts forth and back favours none of them.
        forth = np.arange(len(names))
        moved = np.tile([*forth[::-1], *forth], _PATH_STEPS // 2)
        steps = (group == np.array(names)[moved, None]) / _PATH_STEPS
        path = np.vstack([np.zeros(len(group)), steps.cumsum(axis=0)])
        along = np.empty((len(features), len(path)))
        for row, (first, last) in enumerate(zip(start, features, strict=True)):
            own = np.full(len(path), combination[row])
            logits, _ = self._site_logits(
                self._state_logits(first + path * (last - first), own, inputs)
            )
            along[row] = lvo_log_odds(logits, self.priors, self.sites)
        changes, odds = np.diff(along), along[:, -1]
        parts = {name: changes[:, moved == at].sum(axis=1) for at, name in enumerate(names)}
        if inputs.neck is not None:
            before, odds = odds, self.predict(replace(inputs, weak_side=None)).lvo_log_odds
            parts["neck"] = odds - before
        if inputs.weak_side is not None:
            parts["weak side"] = self.predict(inputs).lvo_log_odds - odds
        return parts

    def weak_side_log_likelihood(self, weak_side: Integers) -> Floats:
        """Return the log chance of each subject's weak side under each site; 0 if it has none."""
        if self.left_weakness is None:
            raise _trained_without("the weak side", "weak_side")
        table = np.log([self.left_weakness, 1 - self.left_weakness])
        return np.where(weak_side[:, None] == NOT_SEEN, 0.0, table[weak_side])

    def novelty(self, traces: Scans) -> dict[str, Floats]:
        """Score each aspect of the CCAs' scans. Above 1, it is unlike those in training."""
        if isinstance(traces, Traces):
            return self.distribution.novelty(beat_features(traces, self.harmonics))
        self._require_new_inputs(traces, None)
        return range_novelty(cca_aspects(traces), self.reading_ranges)

    strangeness = novelty  # the name under which it was released

    def ica_novelty(self, ica: Scans) -> dict[str, Floats]:
        """Score the ICAs' scans as `novelty` does the CCAs'."""
        self._require_new_inputs(ica, ica)
        return range_novelty(ica_aspects(as_readings(ica)), self.reading_ranges)

    def refuses(self, traces: Scans) -> Flags:
        """Mark the subjects whose CCAs are too novel for an answer."""
        return np.asarray(~(np.max([*self.novelty(traces).values()], axis=0) <= 1))

    def _require_new_inputs(self, cca: Scans, ica: Scans | None) -> None:
        if self.scaling is None and ica is not None:
            raise _trained_without("the ICAs", "ica")
        if self.scaling is None and not isinstance(cca, Traces):
            raise InputError("This stored localiser was trained without readings. Give it traces.")

    def _features(self, inputs: Inputs) -> tuple[Floats, Integers]:
        """Return the features of the scans, age and diameters, and each subject's combination."""
        self._require_new_inputs(inputs.cca, inputs.ica)
        scans = scan_features(inputs.cca, inputs.ica, self.harmonics)
        combination = combination_of(scans, self.harmonics)
        parts = [scans[:, : len(self.healthy_features)]]  # older models read the CCAs' beats alone
        if self.takes_age:
            unknown = np.full(len(scans), np.nan)
            parts.append(age_features(unknown if inputs.age is None else inputs.age))
        elif inputs.age is not None:
            raise _trained_without("ages", "age")
        if inputs.diameters is not None:
            parts += [] if self.scaling is None else [combination_features(combination)]
            parts.append(diameter_features(inputs.diameters, self.typical_diameters))
        return np.hstack(parts), combination

    def _state_logits(self, features: Floats, combination: Integers, inputs: Inputs) -> Floats:
        """Return the log of each state's likelihood times its share of its site."""
        if inputs.diameters is not None:
            logits = self.with_diameters.logits(features)
            if self.scaling is not None:
                factor, offset = self.scaling[combination].T[..., None]
                logits = factor * logits + offset * self.sites.in_group("lvo")[self.states.site]
        else:
            logits = np.empty((len(features), len(self.states.site)))
            for at in np.unique(combination):
                rows, given = combination == at, np.ones(features.shape[1], bool)
                scanned = len(self.healthy_features)
                given[:scanned] = ~hidden_columns(self.harmonics)[at, :scanned]
                logits[rows] = self.by_combination[at].logits(features[np.ix_(rows, given)])
        return np.asarray(logits + np.log(self.states.share))

    def _site_logits(self, states: Floats) -> tuple[Floats, Floats]:
        """Sum over the states of the neck. Also return their likelihoods, up to a factor."""
        top = states.max(axis=1, keepdims=True)
        likelihoods = np.exp(states - top)
        sums = likelihoods @ np.eye(len(self.sites))[self.states.site]
        return np.log(np.maximum(sums, np.finfo(float).tiny)) + top, likelihoods


def _trained_without(what: str, name: str) -> InputError:
    return InputError(
        f"This stored localiser was trained without {what}. Leave out {argument(name)}."
    )
