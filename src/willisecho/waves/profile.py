"""The velocity across a vessel, from the harmonics of its area mean (Womersley 1955)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import jve

from willisecho.arrays import Complexes, Floats
from willisecho.waves.waveform import harmonics_of, waveform

_ENVELOPE_RADII = np.linspace(0, 0.98, 50)
# Below this, the profile is a parabola to 1e-7 and the Bessel form starts to cancel.
_QUASI_STEADY_ALPHA = 1e-3


@dataclass(frozen=True)
class Lumen:
    """A cross-section in periodic flow. The arrays have a value for each harmonic from 0."""

    period: float
    mean_velocity: Complexes
    alpha: Floats

    def profile(self, radii: ArrayLike) -> Complexes:
        """Return the velocity's harmonics (columns) at these fractions of the radius (rows).

        The shape (1 − J₀(sx)/J₀(s)) / (1 − F) is written with 1 − F = −J₂(s)/J₀(s).
        """
        x, steady = np.asarray(radii, dtype=np.float64)[:, None], self.alpha < _QUASI_STEADY_ALPHA
        s = 1j**1.5 * np.where(steady, 1.0, self.alpha)
        # jve divides by exp|Im z|, which keeps wide vessels from overflowing.
        shape = (jve(0, s * x) * np.exp(abs(s.imag) * (x - 1)) - jve(0, s)) / jve(2, s)
        return np.asarray(np.where(steady, 2 * (1 - x**2), shape) * self.mean_velocity)

    def velocity(self, radii: ArrayLike, phases: ArrayLike) -> Floats:
        """Return the velocity at these fractions of the beat (rows) and of the radius (columns)."""
        turns = np.outer(np.asarray(phases), np.arange(len(self.alpha)))
        return np.asarray((np.exp(2j * np.pi * turns) @ self.profile(radii).T).real)

    def envelope(self) -> Complexes:
        """Return the harmonics of the fastest velocity across the lumen, with its sign."""
        count = len(self.alpha)
        beats = waveform(self.profile(_ENVELOPE_RADII), max(1024, 8 * count))
        forward, backward = beats.max(axis=0), beats.min(axis=0)
        return harmonics_of(np.where(forward >= -backward, forward, backward), count - 1)
