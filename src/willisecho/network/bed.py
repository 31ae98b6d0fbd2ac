"""The vascular bed beyond an artery: its steady law and its impedance, for every solver."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Complexes
from willisecho.errors import InputError, require_positive

# Without a cap, the matched R1 of a narrowed vessel exceeds the total and R2 turns negative.
MAX_PROXIMAL_SHARE = 0.8


class Windkessel(NamedTuple):
    """A bed as the pulse meets it: R1, R2 and C."""

    proximal: float
    distal: float
    compliance: float

    def impedance(self, omega: ArrayLike) -> Complexes:
        """The three-element Windkessel, Z = R1 + R2 / (1 + iω R2 C) (Alastruey et al. 2007)."""
        lag = 1j * np.asarray(omega) * self.distal * self.compliance
        return np.asarray(self.proximal + self.distal / (1 + lag))


class SteadyLaw(NamedTuple):
    """A bed as the mean flow meets it: Q = (p − outlet_pressure) / resistance."""

    resistance: float
    outlet_pressure: float


@dataclass(frozen=True)
class Bed:
    """A Windkessel: R1 in series with R2 and the compliance, which lie in parallel.

    `resistance` is R1 + R2. Unless it is given, R1 matches the segment that carries the bed.
    """

    resistance: float
    compliance: float
    proximal_resistance: float | None = None
    outlet_pressure: float = 0.0

    def __post_init__(self) -> None:
        require_positive(self.resistance, "A bed's resistance")
        if not 0 <= self.compliance < math.inf:
            raise InputError(f"A bed's compliance cannot be {self.compliance:g}.")
        if not 0 <= (self.proximal_resistance or 0) <= self.resistance:
            raise InputError("A bed's proximal resistance must lie between 0 and its total.")
        if not math.isfinite(self.outlet_pressure):
            raise InputError("A bed's outlet pressure must be a finite number.")

    def steady_law(self) -> SteadyLaw:
        return SteadyLaw(self.resistance, self.outlet_pressure)

    def windkessel(self, matched: float) -> Windkessel:
        """`matched` is ρc₀/A₀ of the segment, the R1 that reflects no high frequency."""
        proximal = self.proximal_resistance
        if proximal is None:
            proximal = min(matched, MAX_PROXIMAL_SHARE * self.resistance)
        return Windkessel(proximal, self.resistance - proximal, self.compliance)
