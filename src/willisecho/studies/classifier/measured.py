"""What the features read of each subject, as arrays, with or without measurement noise."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from willisecho.arrays import Complexes, Floats
from willisecho.cohort import noise
from willisecho.cohort.columns import (
    PULSATILITY,
    harmonics_in,
    spectrum_in,
)


class Measured(NamedTuple):
    """A row for each subject. A table of dense spectra is slow to pack for every noisy copy."""

    heart_rate_bpm: Floats | None
    harmonics: Complexes
    hertz: Floats
    spectrum: Complexes
    pulsatility: Floats | None  # None: that of the harmonics

    @classmethod
    def of(cls, cohort: pd.DataFrame, dense: bool = True) -> Self:
        harmonics = harmonics_in(cohort)
        hertz, spectrum = spectrum_in(cohort) if dense else (np.empty(0), harmonics[..., :0])
        rates = cohort["heart_rate_bpm"].to_numpy() if "heart_rate_bpm" in cohort else None
        index = cohort[PULSATILITY].to_numpy() if set(PULSATILITY) <= set(cohort.columns) else None
        return cls(rates, harmonics, hertz, spectrum, index)

    def noisy(self, on_beat: ArrayLike, on_spectrum: ArrayLike, rng: np.random.Generator) -> Self:
        harmonics, index = noise.noisy_harmonics(self.harmonics, on_beat, rng)
        spectrum = noise.noisy_spectrum(self.spectrum, on_spectrum, rng)
        return self._replace(harmonics=harmonics, spectrum=spectrum, pulsatility=index)
