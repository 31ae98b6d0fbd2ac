"""The indices of a beat, for the two callers that do not yet use `readings`."""

import numpy as np

from willisecho.arrays import Floats
from willisecho.doppler.readings import end_diastolic_velocity, pulsatility_index, resistive_index

__all__ = ["end_diastolic_velocity", "pulsatility_index", "resistive_index"]


def peak_systolic_velocity(beat: Floats) -> Floats:
    return np.asarray(beat.max(axis=-1))
