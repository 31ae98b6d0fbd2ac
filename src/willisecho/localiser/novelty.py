"""Whether traces are like those that the localiser was trained on."""

from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Floats

_RANGED = ("size", "heart rate", "side difference in size", "side difference in heart rate")
_COMPONENTS, _MOST_SUBJECTS = 12, 10_000


@dataclass(frozen=True)
class TrainingDistribution:
    """A Gaussian mixture over one side's features, and the ranges of the two that carry a unit.

    The mixture alone would let a wrong unit pass, as one odd value among many ordinary ones.
    """

    centres: Floats  # component, feature of one side
    whitening: Floats  # component, feature, feature
    log_weights: Floats  # with each component's normalisation
    surprises: Floats  # the median of −log density in training, and its limit
    ranges: Floats  # the least and the most in training, for each of `_RANGED`

    def novelty(self, features: Floats) -> dict[str, Floats]:
        """Each aspect of `beat_features`, on a scale where 0 is typical and 1 is the limit."""
        pairs = zip(self.centres, self.whitening, strict=True)
        squares = np.stack([np.square((_sides(features) - c) @ w).sum(-1) for c, w in pairs], -1)
        surprise = -np.logaddexp.reduce(self.log_weights - squares / 2, axis=-1).min(axis=0)
        (median, limit), (least, most) = self.surprises, self.ranges
        reach = np.maximum((most - least) / 2, 1e-9)
        outside = abs(_ranged(features) - (least + most) / 2) / reach
        shape = np.maximum((surprise - median) / (limit - median), 0)
        return {**dict(zip(_RANGED, outside.T, strict=True)), "shape": shape}


def fitted_distribution(features: Floats, refused_share: float, seed: int) -> TrainingDistribution:
    from sklearn.mixture import GaussianMixture  # slow to import, and only training needs it

    mixture = GaussianMixture(_COMPONENTS, tol=0.01, max_iter=500, random_state=seed)
    mixture.fit(np.vstack([*_sides(features[:_MOST_SUBJECTS])]))
    whitening = mixture.precisions_cholesky_
    volume = np.linalg.slogdet(whitening)[1] - whitening.shape[-1] * np.log(2 * np.pi) / 2
    surprise = -np.min([mixture.score_samples(side) for side in _sides(features)], axis=0)
    return TrainingDistribution(
        centres=mixture.means_,
        whitening=whitening,
        log_weights=np.log(mixture.weights_) + volume,
        surprises=np.quantile(surprise, [0.5, 1 - refused_share]),
        ranges=np.quantile(_ranged(features), [0, 1], axis=0),
    )


def _sides(features: Floats) -> Floats:
    total, difference = np.hsplit(features, 2)
    return np.array([total + difference, total - difference]) / 2


def _ranged(features: Floats) -> Floats:
    return np.hstack([half[:, :2] for half in np.hsplit(features, 2)])
