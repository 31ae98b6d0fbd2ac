"""Features for the source paper's cohorts, where both carotids share an inflow and a clock."""

import numpy as np
from scipy.interpolate import CubicSpline

from willisecho.arrays import Complexes, Floats
from willisecho.units import MINUTE


def side_ratio(harmonics: Complexes, heart_rate_bpm: Floats, hertz: Floats) -> Complexes:
    """Return ln(left / right), interpolated from the harmonics to these frequencies.

    The ratio cancels whatever the inflow does to both sides, and fixed frequencies take out the
    heart rate. No healthy model is needed. `harmonics` are subject, side, harmonic from 0.
    """
    ratio = harmonics[:, 0, 1:] / harmonics[:, 1, 1:]
    logarithm = np.log(np.abs(ratio)) + 1j * np.unwrap(np.angle(ratio))
    orders = np.arange(1, ratio.shape[1] + 1)
    # A spline is linear in its values, so one for each harmonic serves every subject.
    weights = CubicSpline(orders, np.eye(len(orders)))(hertz * MINUTE / heart_rate_bpm[:, None])
    return np.asarray(np.einsum("sfn,sn->sf", weights, logarithm))
