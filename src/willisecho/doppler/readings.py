"""One averaged beat from each common carotid, and what a sonographer reads from it."""

from dataclasses import dataclass, replace

import numpy as np

from willisecho.arrays import Complexes, Flags, Floats, Integers
from willisecho.doppler import indices
from willisecho.units import CM
from willisecho.waves.waveform import waveform

_SAMPLES = 256
_RESOLUTION = 1 * CM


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
    def pi_ratio(self) -> Floats:
        """The higher side over the lower."""
        return np.asarray(self.pi.max(axis=-1) / self.pi.min(axis=-1))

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

    def resolved(self) -> "Readings":
        """With no EDV below what a screen resolves, so that every ratio is finite."""
        return replace(self, edv=np.maximum(self.edv, _RESOLUTION))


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
        beat = waveform(self.harmonics, _SAMPLES)
        psv = indices.peak_systolic_velocity(beat)
        edv = indices.end_diastolic_velocity(beat, self.heart_rate_bpm)
        return Readings(
            psv, edv, indices.resistive_index(psv, edv), indices.pulsatility_index(beat)
        )


def root_mean_square(harmonics: Complexes) -> Floats:
    power = np.square(np.abs(harmonics))
    return np.asarray(np.sqrt(power[..., 0] + power[..., 1:].sum(axis=-1) / 2))
