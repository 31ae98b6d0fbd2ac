"""The heart-driven localiser: probabilities, the evidence for them, and a check of its input."""

from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Flags, Floats
from willisecho.localiser.beat_features import beat_features, diameter_features, feature_groups
from willisecho.localiser.novelty import TrainingDistribution
from willisecho.localiser.perceptron import Perceptron
from willisecho.localiser.sites import SITES, Sites
from willisecho.localiser.traces import Traces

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


def left_given_lvo(logits: Floats, sites: Sites = SITES) -> Floats:
    large = sites.in_group("lvo")
    among = posterior(logits[..., large], np.ones(1))
    return np.asarray(among[..., sites.on_left[large]].sum(axis=-1))


@dataclass(frozen=True)
class Localiser:
    """`diameters` have a row for each subject, as `diameter_features` takes them."""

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

    def logits(self, traces: Traces, diameters: Floats | None = None) -> Floats:
        perceptron, features = self._inputs(traces, diameters)
        return perceptron.logits(features)

    def probabilities(self, traces: Traces, diameters: Floats | None = None) -> Floats:
        return posterior(self.logits(traces, diameters), self.priors)

    def lvo_score(self, traces: Traces, diameters: Floats | None = None) -> Floats:
        return lvo_log_odds(self.logits(traces, diameters), self.priors, self.sites)

    def novelty(self, traces: Traces) -> dict[str, Floats]:
        """For each aspect of the traces. Above 1, it is unlike those in training."""
        return self.distribution.novelty(beat_features(traces, self.harmonics))

    strangeness = novelty  # the name under which it was released

    def refuses(self, traces: Traces) -> Flags:
        return np.asarray(~(np.max([*self.novelty(traces).values()], axis=0) <= 1))

    def evidence(self, traces: Traces, diameters: Floats | None = None) -> dict[str, Floats]:
        """What each part of the input adds to the log odds of LVO: integrated gradients.

        The path starts at the average healthy subject of typical diameters, so the parts add up to
        the difference from that subject's log odds.
        """
        perceptron, features = self._inputs(traces, diameters)
        names, group = feature_groups(self.harmonics)
        start = np.tile(self.healthy_features, (len(traces), 1))
        if diameters is not None:
            typical = self.typical_diameters + 0 * diameters  # as many are measured
            start = np.hstack([start, diameter_features(typical, self.typical_diameters)])
            group = np.append(group, np.full(start.shape[1] - len(group), len(names)))
            names = [*names, "diameters"]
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
        return dict(zip(names, parts, strict=True))

    def _inputs(self, traces: Traces, diameters: Floats | None) -> tuple[Perceptron, Floats]:
        features = beat_features(traces, self.harmonics)
        if diameters is None:
            return self.from_traces, features
        extra = diameter_features(diameters, self.typical_diameters)
        return self.with_diameters, np.hstack([features, extra])
