"""Whether scans are like those that the localiser was trained on.

Each aspect gets a novelty, on a scale where 0 is typical of training and 1 is the limit.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Floats
from willisecho.doppler.readings import PairedReadings

_RANGED = ("size", "heart rate", "side difference in size", "side difference in heart rate")
_COMPONENTS, _MOST_SUBJECTS = 12, 10_000


@dataclass(frozen=True)
class TrainingDistribution:
    """A Gaussian mixture over one side's beat, and the ranges of its size and heart rate.

    The mixture alone would let a wrong unit pass, as one odd value among many ordinary ones.
    """

    centres: Floats  # component, feature of one side
    whitening: Floats  # component, feature, feature
    log_weights: Floats  # with each component's normalisation
    surprises: Floats  # the median of the negative log density in training, and its limit
    ranges: Floats  # the least and the most in training, for each of `_RANGED`

    def novelty(self, features: Floats) -> dict[str, Floats]:
        """Score each aspect of `beat_features`."""
        pairs = zip(self.centres, self.whitening, strict=True)
        squares = np.stack([np.square((_sides(features) - c) @ w).sum(-1) for c, w in pairs], -1)
        log_density = np.logaddexp.reduce(self.log_weights - squares / 2, axis=-1).min(axis=0)
        median, limit = self.surprises
        ranged = range_novelty(
            dict(zip(_RANGED, _ranged(features).T, strict=True)),
            dict(zip(_RANGED, self.ranges.T, strict=True)),
        )
        return ranged | {"shape": np.maximum((-log_density - median) / (limit - median), 0)}


def fit_distribution(features: Floats, refused_share: float, seed: int) -> TrainingDistribution:
    """Fit the mixture to `beat_features`, and set its limit so that `refused_share` lie past it."""
    from sklearn.mixture import GaussianMixture  # slow to import
    from threadpoolctl import threadpool_limits

    mixture = GaussianMixture(_COMPONENTS, tol=0.01, max_iter=500, random_state=seed)
    with threadpool_limits(1):
        mixture.fit(np.vstack([*_sides(features[:_MOST_SUBJECTS])]))
        log_density = np.min([mixture.score_samples(side) for side in _sides(features)], axis=0)
    whitening = mixture.precisions_cholesky_
    volume = np.linalg.slogdet(whitening)[1] - whitening.shape[-1] * np.log(2 * np.pi) / 2
    return TrainingDistribution(
        centres=mixture.means_,
        whitening=whitening,
        log_weights=np.log(mixture.weights_) + volume,
        surprises=np.quantile(-log_density, [0.5, 1 - refused_share]),
        ranges=np.quantile(_ranged(features), [0, 1], axis=0),
    )


def cca_aspects(readings: PairedReadings) -> dict[str, Floats]:
    """Return the aspects of the CCAs' readings that must lie within their range in training."""
    psv = np.log(np.maximum(readings.psv, np.finfo(float).tiny))
    return {
        "PSV": psv.sum(axis=1),
        "side difference in PSV": psv[:, 0] - psv[:, 1],
        "RI": np.minimum(readings.ri, 1).min(axis=1) - 1,
    }


def ica_aspects(readings: PairedReadings) -> dict[str, Floats]:
    """Return those of the ICAs. Only a high PSV is odd, because an occluded ICA has none."""
    return {"ICA PSV": readings.psv.max(axis=1)}


def fit_ranges(cca: PairedReadings, ica: PairedReadings) -> dict[str, Floats]:
    """Find the least and the most of each aspect of the readings."""
    ranges = {name: np.quantile(values, [0, 1]) for name, values in cca_aspects(cca).items()}
    # These two are 0 in the sickest, and have a limit on one side alone.
    for name, values in {"RI": cca_aspects(cca)["RI"], **ica_aspects(ica)}.items():
        ranges[name] = abs(values).max() * np.array([-1.0, 1.0])
    return ranges


def range_novelty(values: Mapping[str, Floats], ranges: Mapping[str, Floats]) -> dict[str, Floats]:
    """Score each value by its distance from the middle of its range, over half that range."""
    return {
        name: abs(value - ranges[name].mean()) / max(np.ptp(ranges[name]) / 2, 1e-9)
        for name, value in values.items()
    }


def _sides(features: Floats) -> Floats:
    total, difference = np.hsplit(features, 2)
    return np.array([total + difference, total - difference]) / 2


def _ranged(features: Floats) -> Floats:
    return np.hstack([half[:, :2] for half in np.hsplit(features, 2)])
