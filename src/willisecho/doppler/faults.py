"""Faults of a recording that show in its velocities alone. Each message follows "The trace"."""

import numpy as np

from willisecho.arrays import Floats
from willisecho.doppler.trace import Trace
from willisecho.errors import InputError
from willisecho.units import CM

_FLAT = 1 * CM
_FASTEST = 10.0  # m/s
_WRAP = 0.8  # of the whole range, in one step
_TOP = 0.12  # of the swing, down from the peak
_TOP_S, _LEVEL = (0.04, 0.12), (0.006, 0.011)  # a long top is level even if it varies a little
_SAME_HEIGHT = 0.015  # of the swing; breathing alone moves a peak by more
_STEPS = 5.5  # of a coarse scale, in which the top step alone may hold a whole peak


def check_levels(trace: Trace) -> None:
    """Forward flow is positive."""
    velocity = trace.velocity
    low, high = np.percentile(velocity, [2, 98])
    if high - low < _FLAT:
        raise InputError(
            f"is flat: it varies by {(high - low) / CM:.2g} cm/s. Check the probe and the unit."
        )
    if max(high, -low) > _FASTEST:
        raise InputError(
            f"reaches {max(high, -low):.3g} m/s, which no artery does. Check the unit."
        )
    if _wraps(trace):
        raise InputError(
            f"is aliased: it jumps between {velocity.max() / CM:.0f} and "
            f"{velocity.min() / CM:.0f} cm/s. Record it again with a wider scale."
        )
    # A rounded peak spends less time at its top than just under it. A floor at 0 is the filter's.
    resolution = np.diff(np.unique(velocity)).min()
    for level, least_share in ((velocity.max(), 0.02), (velocity.min(), 0.1)):
        depth = abs(velocity - level) / max(0.1 * (high - low), _STEPS * resolution)
        at_level, near = (depth == 0).mean(), ((depth > 0) & (depth < 1)).mean()
        if level and at_level > max(near, least_share, 3 / len(velocity)):
            raise _clipped(level)


def _clipped(level: float) -> InputError:
    return InputError(f"is clipped at {level / CM:.3g} cm/s. Record it again with a wider scale.")


def _wraps(trace: Trace) -> bool:
    """An aliased peak leaves at one edge of the scale and comes back at the other.

    A lost signal also jumps, but to zero, and a spike comes only now and then.
    """
    before, after, whole = trace.velocity[:-1], trace.velocity[1:], np.ptp(trace.velocity)
    leaps = (abs(after - before) > _WRAP * whole) & (np.diff(trace.time) < 0.025)
    leaps &= before * after != 0
    across = leaps & (before * after < 0) & (np.minimum(abs(before), abs(after)) > 0.05 * whole)
    both_ways = [
        min((found & (after < before)).sum(), (found & (after > before)).sum())
        for found in (across, leaps)
    ]
    return bool(both_ways[0] >= 2 or both_ways[1] >= max(3, np.ptp(trace.time) / 2))


def check_peak(beats: Floats, period: float) -> None:
    """Refuse beats with one level top, which noise hides in the single samples.

    The middle two thirds of a rounded peak vary by about 2 % of the swing, however wide it is.
    Some older arteries do have a plateau, but its height changes from beat to beat.
    """
    beat = beats.mean(axis=0)
    swing, peak = np.ptp(beat), int(beat.argmax())
    lower = np.flatnonzero(np.pad(beat, 1, constant_values=-np.inf) < beat[peak] - _TOP * swing)
    top = beats[:, lower[lower <= peak][-1] : lower[lower > peak][0] - 1]
    width = top.shape[1]
    middle = top[:, width // 6 : width - width // 6]
    level_under = np.interp(width / len(beat) * period, _TOP_S, _LEVEL, left=0)
    is_level = middle.mean(axis=0).std() < level_under * swing
    if is_level and middle.mean(axis=1).std() < _SAME_HEIGHT * swing:
        raise _clipped(middle.mean())
