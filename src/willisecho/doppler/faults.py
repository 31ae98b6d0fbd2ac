"""Faults of a recording that show in its velocities alone. Each message follows "The trace"."""

import numpy as np

from willisecho.arrays import Floats
from willisecho.doppler.trace import Trace
from willisecho.errors import InputError
from willisecho.units import CM

_FLAT = 1 * CM
_FASTEST = 10.0  # m/s
_WRAP = 0.8  # of the whole range, in one step
_BAND = 0.05  # of the range
_MAD_TO_SD = 1.4826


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
    for level, least_share in ((velocity.max(), 0.02), (velocity.min(), 0.1)):
        depth = abs(velocity - level) / (high - low)
        at_level, near = (depth == 0).mean(), ((depth > 0) & (depth < 0.1)).mean()
        if level and at_level > max(near, least_share) and (depth == 0).sum() > 3:
            raise _clipped(level)
    if _has_plateau(velocity, high, high - low):
        raise _clipped(np.median(velocity[velocity > high - _BAND * (high - low)]))


def _clipped(level: float) -> InputError:
    return InputError(f"is clipped at {level / CM:.4g} cm/s. Record it again with a wider scale.")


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


def _has_plateau(velocity: Floats, top: float, swing: float) -> bool:
    """A ceiling with noise on it: far more samples lie at the top than just under it.

    For a smooth, rounded peak that ratio is 2.4. Noise as wide as the band brings it under 1.5.
    """
    depth = (top - velocity) / (_BAND * swing)
    at_top, under = (abs(depth) < 1).mean(), ((depth >= 1) & (depth < 3)).mean() / 2
    bends = np.diff(velocity, 2)[depth[1:-1] >= 3]
    noise = _MAD_TO_SD * np.median(abs(bends)) / np.sqrt(6) if bends.size else 0.0
    least_share, ratio = (0.08, 2.5) if noise > 0.02 * swing else (0.2, 6.0)
    return bool(at_top > max(least_share, ratio * under))
