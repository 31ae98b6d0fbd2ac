"""A velocity trace of many beats, as a scanner records it."""

from dataclasses import dataclass, field

import numpy as np

from willisecho.arrays import Floats
from willisecho.errors import InputError

_MOST_STARTS = 200


@dataclass(frozen=True)
class Trace:
    """The blood velocity in one artery, over several heartbeats.

    Parameters
    ----------
    time : array_like
        Rising times in seconds. They need not be evenly spaced.
    velocity : array_like
        The velocity at each time, in m/s.
    angle_deg : float, optional
        The scanner's angle correction in degrees, if it is known.

    Raises
    ------
    InputError
        If the two arrays differ in length, a value is not finite, or the times do not rise.

    Examples
    --------
    >>> from willisecho import api
    >>> api.Trace([0, 0.01, 0.02], [0.2, 0.5, 0.8]).velocity
    array([0.2, 0.5, 0.8])
    """

    time: Floats
    velocity: Floats
    angle_deg: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for name in ("time", "velocity"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=np.float64))
        if self.time.ndim != 1 or self.time.shape != self.velocity.shape:
            raise InputError("A trace needs one velocity for each time.")
        if not (np.isfinite(self.time).all() and np.isfinite(self.velocity).all()):
            raise InputError("A trace's times and velocities must be finite numbers.")
        if (np.diff(self.time) <= 0).any():
            raise InputError("A trace's times must rise.")


def require_two_traces(left: Trace, right: Trace) -> None:
    """Refuse one trace given twice, even if a copy was trimmed, turned over or put on a new clock.

    No two arteries agree sample for sample, and a copy would pass for perfect health.
    """
    first, second = (np.abs(trace.velocity).round(6) for trace in (left, right))
    for one, other in ((first, second), (second, first)):
        for start in np.flatnonzero(other == one[:1])[:_MOST_STARTS] if one.size else ():
            count = min(len(one), len(other) - start)
            shared = one[:count]
            same = np.array_equal(shared, other[start : start + count])
            if same and 2 * count >= min(len(one), len(other)) and len(np.unique(shared)) > 5:
                raise InputError(
                    "The left and the right are one trace, given twice. Give each side's own."
                )
