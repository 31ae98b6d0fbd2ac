"""One averaged beat from each common carotid, and what a sonographer reads from it."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from willisecho.arrays import Complexes, Flags, Floats, Integers
from willisecho.units import MINUTE
from willisecho.waves.waveform import waveform

_SAMPLES = 256
_END_DIASTOLE = 0.05  # of the beat, over which that velocity is averaged
_FOOT_WITHIN_S = 0.3  # of the peak; any reverse flow after the last systole is over by then


@dataclass(frozen=True)
class Readings:
    """In m/s, for each subject and side."""

    psv: Floats
    edv: Floats
    ri: Floats
    pi: Floats

    @property
    def edv_difference(self) -> Floats:
        return np.asarray(np.ptp(self.edv, axis=-1))

    @property
    def pi_difference(self) -> Floats:
        return np.asarray(np.ptp(self.pi, axis=-1))

    @property
    def edv_ratio(self) -> Floats:
        """The faster side over the slower."""
        return self.edv_ratio_across(self.edv[:, 0] < self.edv[:, 1])

    def edv_ratio_across(self, on_left: Flags) -> Floats:
        """The other side over the affected one; infinite where that has no forward flow."""
        affected, other = np.where(on_left, self.edv.T, self.edv.T[::-1])
        return np.asarray(
            np.divide(other, affected, out=np.full(len(other), np.inf), where=affected > 0)
        )


@dataclass(frozen=True)
class Traces:
    """The sides share no clock: each beat starts anywhere, and has its own rate."""

    harmonics: Complexes  # subject, side (left first), harmonic from 0; in m/s
    heart_rate_bpm: Floats  # subject, side

    def __getitem__(self, rows: slice | Flags | Integers) -> "Traces":
        return Traces(self.harmonics[rows], self.heart_rate_bpm[rows])

    def __len__(self) -> int:
        return len(self.harmonics)

    def readings(self) -> Readings:
        """EDV is the lowest just before the peak. RI = 1 − EDV/PSV; PI = (PSV − lowest)/mean."""
        beat = waveform(self.harmonics, _SAMPLES)
        smooth = uniform_filter1d(beat, round(_END_DIASTOLE * _SAMPLES), mode="wrap")
        before_peak = (beat.argmax(axis=-1)[..., None] - np.arange(_SAMPLES)) % _SAMPLES / _SAMPLES
        reach = np.minimum(_FOOT_WITHIN_S * self.heart_rate_bpm[..., None] / MINUTE, 0.45)
        psv, edv = (
            beat.max(axis=-1),
            smooth.min(axis=-1, where=before_peak <= reach, initial=np.inf),
        )
        return Readings(psv, edv, 1 - edv / psv, np.ptp(beat, axis=-1) / beat.mean(axis=-1))


def root_mean_square(harmonics: Complexes) -> Floats:
    power = np.square(np.abs(harmonics))
    return np.asarray(np.sqrt(power[..., 0] + power[..., 1:].sum(axis=-1) / 2))
