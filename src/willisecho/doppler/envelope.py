"""The outline of a spectrogram, and the indices that a sonographer reads from it."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from willisecho.arrays import Floats
from willisecho.doppler.readings import Readings, measure_velocities
from willisecho.doppler.settings import ScannerSettings
from willisecho.doppler.spectrogram import Spectrogram

# Noise alone is this far above its mean in about one pixel of ten million.
_ABOVE_NOISE_DB = 12


def envelope(picture: Spectrogram, scanner: ScannerSettings) -> Floats:
    """The outline that the simulated scanner draws."""
    floor_db = scanner.noise_floor_db + _ABOVE_NOISE_DB
    return outline(picture, scanner.envelope_db, floor_db, scanner.envelope_median_ms)


def outline(picture: Spectrogram, threshold_db: float, floor_db: float, median_ms: float) -> Floats:
    """The fastest velocity over the threshold, on the stronger side of the baseline; else 0.

    The threshold counts from each instant's strongest shift, and never falls under the floor.
    """
    power, velocities = picture.power, picture.velocities
    threshold = np.maximum(
        power.max(axis=1, keepdims=True) * 10 ** (threshold_db / 10), 10 ** (floor_db / 10)
    )
    forward = _top_edge(power / threshold, velocities)
    reverse = -_top_edge((power / threshold)[:, ::-1], -velocities[::-1])
    edge = np.where(power @ np.sign(velocities) >= 0, forward, reverse)
    reach = int(median_ms / 1000 / picture.times[1] / 2)
    around = sliding_window_view(np.pad(edge, reach, mode="wrap"), 2 * reach + 1)
    return np.asarray(np.median(around, axis=1))


def _top_edge(level: Floats, velocities: Floats) -> Floats:
    """Where each row last falls through 1, placed between bins so as not to move in steps."""
    rows, top = np.arange(len(level)), len(velocities) - 1
    last = top - (level[:, ::-1] >= 1).argmax(axis=1)
    inside, outside = level[rows, last], level[rows, np.minimum(last + 1, top)]
    beyond = np.divide(
        inside - 1, inside - outside, out=np.zeros(len(rows)), where=inside > outside
    )
    edge = velocities[last] + beyond * (velocities[1] - velocities[0])
    return np.where(inside >= 1, np.maximum(edge, 0), 0)


def readings(
    trace: Floats, beats: int, end_diastolic: Callable[[Floats], Floats]
) -> Readings | None:
    """Average the readings of a trace of whole beats. They are negative below the baseline.

    Return None unless each beat has a net flow, in the direction of the fastest velocity.
    """
    direction = float(np.sign(trace.mean()))
    each = direction * trace.reshape(beats, -1)
    if (each.mean(axis=1) <= 0).any() or each.max() < -each.min():
        return None
    psv, edv, mean, minimum = direction * measure_velocities(each, end_diastolic).mean(axis=1) + 0.0
    return Readings(psv, edv, mean, minimum=minimum)
