"""A velocity trace of many beats, as a scanner records it."""

from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Floats
from willisecho.errors import InputError


@dataclass(frozen=True)
class Trace:
    """Velocities in m/s at rising times in seconds, evenly spaced or not."""

    time: Floats
    velocity: Floats

    def __post_init__(self) -> None:
        for name in ("time", "velocity"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=np.float64))
        if self.time.ndim != 1 or self.time.shape != self.velocity.shape:
            raise InputError("A trace needs one velocity for each time.")
        if not (np.isfinite(self.time).all() and np.isfinite(self.velocity).all()):
            raise InputError("A trace's times and velocities must be finite numbers.")
        if (np.diff(self.time) <= 0).any():
            raise InputError("A trace's times must rise.")
