"""The source paper's features, as scikit-learn transformers of a cohort's table.

Each subject is transformed alone: `fit` learns nothing, so nothing can leak through it.
"""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin

from willisecho.arrays import Floats
from willisecho.cohort import noise
from willisecho.cohort.columns import (
    PULSATILITY,
    SIDES,
    harmonic_columns,
    harmonics_in,
    spectrum_columns,
    spectrum_in,
)
from willisecho.errors import InputError
from willisecho.network.builtin import CAROTIDS, cow26
from willisecho.network.graph import Network
from willisecho.waves.kernel.batch import Batch, Kernel
from willisecho.waves.ripple import PERIODS_HZ, fit_ripple

HARMONICS = 10


def with_noise(cohort: pd.DataFrame, level: ArrayLike, rng: np.random.Generator) -> pd.DataFrame:
    """What the features need of each subject, measured with noise. See `cohort.noise`."""
    harmonics, index = noise.noisy_harmonics(harmonics_in(cohort), level, rng)
    hertz, spectrum = spectrum_in(cohort)
    columns = {
        "heart_rate_bpm": cohort["heart_rate_bpm"].to_numpy(),
        **harmonic_columns(harmonics),
        **spectrum_columns(noise.noisy_spectrum(spectrum, level, rng), hertz.tolist()),
        **dict(zip(PULSATILITY, index.T, strict=True)),
    }
    return pd.DataFrame(columns, index=cohort.index)


class _Features(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    def fit(self, X: pd.DataFrame, y: Any = None) -> Self:
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return True


class PhysicsGuidedFeatures(_Features):
    """Log amplitude ratios to a healthy model, the ratio spectrum's ripple, and pulsatility.

    The model is `reference` (by default `cow26`), solved at each subject's own heart rate.
    There are 26 features, or 22 without `ripple`, which needs the dense spectra.
    """

    def __init__(
        self,
        reference: Network | None = None,
        ripple: bool = True,
        periods_hz: Sequence[float] | None = None,
    ) -> None:
        self.reference, self.ripple, self.periods_hz = reference, ripple, periods_hz

    def transform(self, X: pd.DataFrame) -> Floats:
        kernel = Kernel(self.reference or cow26())
        rates = X["heart_rate_bpm"].to_numpy()
        healthy = _speed(kernel.solve(kernel.nominal(len(X)), rates, CAROTIDS, HARMONICS))
        blocks = [np.log10(_amplitudes(X) / healthy[..., 1:])]
        if self.ripple:
            hertz, spectrum = spectrum_in(X)
            healthy = _speed(kernel.spectrum(kernel.nominal(1), hertz, CAROTIDS))
            blocks += _ripple(hertz, np.abs(spectrum) / healthy, self.periods_hz)
        if set(PULSATILITY) <= set(X.columns):
            blocks.append(X[PULSATILITY].to_numpy())
        else:
            blocks.append(noise.clean_pulsatility_index(harmonics_in(X)))
        return _side_by_side(blocks)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        return _names("log_ratio", self.ripple, PULSATILITY)


class RawFeatures(_Features):
    """Log amplitudes in m/s, and the ripple of the spectrum itself: 24 features, or 20."""

    def __init__(self, ripple: bool = True, periods_hz: Sequence[float] | None = None) -> None:
        self.ripple, self.periods_hz = ripple, periods_hz

    def transform(self, X: pd.DataFrame) -> Floats:
        blocks = [np.log10(_amplitudes(X))]
        if self.ripple:
            hertz, spectrum = spectrum_in(X)
            blocks += _ripple(hertz, np.abs(spectrum), self.periods_hz)
        return _side_by_side(blocks)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        return _names("log_amplitude", self.ripple, [])


def _amplitudes(cohort: pd.DataFrame) -> Floats:
    amplitudes = np.abs(harmonics_in(cohort)[..., 1 : HARMONICS + 1])
    if amplitudes.shape[-1] < HARMONICS or not (amplitudes > 0).all():
        raise InputError(f"The features need harmonics 1 to {HARMONICS} in both carotids.")
    return amplitudes


def _speed(batch: Batch) -> Floats:
    return np.abs(batch.flow) / batch.area[..., None]


def _ripple(hertz: Floats, spectra: Floats, periods: Sequence[float] | None) -> list[Floats]:
    return list(fit_ripple(hertz, spectra, PERIODS_HZ if periods is None else periods))


def _side_by_side(blocks: list[Floats]) -> Floats:
    return np.hstack([block.reshape(len(block), -1) for block in blocks])


def _names(harmonic: str, ripple: bool, others: list[str]) -> NDArray[np.object_]:
    names = [f"{side}_{harmonic}_{n}" for side in SIDES for n in range(1, HARMONICS + 1)]
    if ripple:
        names += [f"{side}_ripple_{what}" for what in ("period", "depth") for side in SIDES]
    return np.array(names + others, dtype=object)
