"""The indices that a sonographer reads from one beat, each defined once.

A beat is evenly sampled along the last axis, and its flow runs forward.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import uniform_filter1d

from willisecho.arrays import Floats
from willisecho.units import MINUTE

_END_DIASTOLE = 0.05  # of the beat, over which that velocity is averaged
_FOOT_WITHIN_S = 0.3  # of the peak; any reverse flow after the last systole is over by then
_FOOT_WITHIN_BEAT = 0.45
_UNSMOOTHED_FOOT_WITHIN_BEAT = 0.3
_EXTREME_SHARE = 0.01


def peak_systolic_velocity(beat: Floats) -> Floats:
    """PSV: the highest velocity of the beat."""
    return np.asarray(beat.max(axis=-1))


def end_diastolic_velocity(beat: Floats, heart_rate_bpm: ArrayLike) -> Floats:
    """EDV: the lowest mean over 5 % of the beat, in the 0.3 s before the systolic peak.

    It is therefore not the reverse flow that may follow the peak.
    """
    smooth = uniform_filter1d(beat, round(_END_DIASTOLE * beat.shape[-1]), mode="wrap")
    reach = np.minimum(
        _FOOT_WITHIN_S * np.asarray(heart_rate_bpm)[..., None] / MINUTE, _FOOT_WITHIN_BEAT
    )
    near = _samples_before_peak(beat) / beat.shape[-1] <= reach
    return np.asarray(smooth.min(axis=-1, where=near, initial=np.inf))


def unsmoothed_end_diastolic_velocity(beat: Floats) -> Floats:
    """The replication's variant of EDV: the lowest sample in the 0.3 beat before the peak."""
    near = _samples_before_peak(beat) <= round(_UNSMOOTHED_FOOT_WITHIN_BEAT * beat.shape[-1])
    return np.asarray(beat.min(axis=-1, where=near, initial=np.inf))


def resistive_index(psv: Floats, edv: Floats) -> Floats:
    """Pourcelot's RI = 1 − EDV / PSV."""
    return np.asarray(1 - edv / psv)


def pulsatility_index(beat: Floats) -> Floats:
    """Gosling's PI = (highest − lowest) / |mean|."""
    return np.asarray(np.ptp(beat, axis=-1) / np.abs(beat.mean(axis=-1)))


def robust_pulsatility_index(beat: Floats) -> Floats:
    """The source's variant of PI, from the means of the top and the bottom 1 % of the samples."""
    ordered, extreme = np.sort(beat, axis=-1), max(1, int(_EXTREME_SHARE * beat.shape[-1]))
    swing = ordered[..., -extreme:].mean(axis=-1) - ordered[..., :extreme].mean(axis=-1)
    return np.asarray(swing / np.abs(beat.mean(axis=-1)))


def _samples_before_peak(beat: Floats) -> Floats:
    samples = beat.shape[-1]
    return np.asarray((beat.argmax(axis=-1)[..., None] - np.arange(samples)) % samples)
