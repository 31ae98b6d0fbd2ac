"""The shape of one beat, which all inlets of a network share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from willisecho.arrays import Complexes, Floats
from willisecho.errors import InputError, require_positive

_SAMPLES = 8192
MAX_HARMONICS = 1000


@dataclass(frozen=True)
class Inflow:
    """The shape of one beat, as points that a periodic, shape-preserving cubic (PCHIP) joins.

    At another heart rate the whole beat is stretched.

    Parameters
    ----------
    period : float
        The length of the beat, in seconds.
    times : sequence of float
        In seconds, rising from 0 to less than the period.
    flows : sequence of float
        The flow at each time, in m³/s. Only its shape matters to a Network, whose inlets give the
        means. `with_inflow` also gives its mean to a sole inlet.

    Raises
    ------
    InputError
        If the times do not rise within the period, or the mean flow is not positive.

    Examples
    --------
    >>> api.Inflow(0.8, times=[0, 0.1, 0.3, 0.6], flows=[4e-6, 12e-6, 6e-6, 4.5e-6])
    <Inflow of 4 points over 0.8 s>
    """

    period: float
    times: tuple[float, ...]
    flows: tuple[float, ...]

    def __post_init__(self) -> None:
        # Any sequence is taken. Tuples make the inflow hashable, which its cached series needs.
        for name in ("times", "flows"):
            values = np.asarray(getattr(self, name), dtype=float)
            if values.ndim != 1:
                raise InputError(f"An inflow's {name} must be one row or one column of numbers.")
            object.__setattr__(self, name, tuple(values.tolist()))
        require_positive(self.period, "The inflow's period")
        if not self.times or len(self.times) != len(self.flows):
            raise InputError("An inflow needs as many flows as times, and at least one of each.")
        if not np.isfinite([self.times, self.flows]).all():
            raise InputError("An inflow's times and flows must be finite numbers.")
        if self.times[0] < 0 or (np.diff([*self.times, self.period]) <= 0).any():
            raise InputError("An inflow's times must rise from 0 to less than its period.")
        if self.mean <= 0:
            raise InputError("An inflow's mean must be positive.")

    def __repr__(self) -> str:
        return f"<Inflow of {len(self.times)} points over {self.period:.3g} s>"

    @property
    def mean(self) -> float:
        """The mean over the beat, in the unit of `flows`."""
        return float(_fourier_series(self)[0].real)

    def shape(self, phase: Floats) -> Floats:
        """Return the flow over the mean flow, at these fractions of the beat."""
        return np.asarray(_curve(self)(np.mod(phase, 1.0)) / self.mean)

    def harmonics(self, highest: int) -> Complexes:
        """Return c₀ = 1, c₁ … such that the shape is Re Σ cₙ exp(2πi n phase)."""
        if not 0 <= highest <= MAX_HARMONICS:
            raise InputError(f"Harmonics must be from 0 to {MAX_HARMONICS}, not {highest}.")
        return _fourier_series(self)[: highest + 1] / self.mean


def _curve(inflow: Inflow) -> Callable[[Floats], Floats]:
    from scipy.interpolate import PchipInterpolator  # slow to import, and many jobs need no inflow

    phases = np.asarray(inflow.times) / inflow.period
    # Neighbouring beats give the ends their periodic slopes.
    tiled = np.concatenate([phases - 1, phases, phases + 1])
    curve: Callable[[Floats], Floats] = PchipInterpolator(tiled, np.tile(inflow.flows, 3))
    return curve


@lru_cache(maxsize=32)
def _fourier_series(inflow: Inflow) -> Complexes:
    series = np.fft.rfft(_curve(inflow)(np.arange(_SAMPLES) / _SAMPLES)) / _SAMPLES
    series[1:] *= 2
    return np.asarray(series[: MAX_HARMONICS + 1], dtype=np.complex128)
