"""One uniform artery, and the vascular bed that may hang on its far end. All in SI units."""

import math
from dataclasses import dataclass, replace

from willisecho.errors import InputError
from willisecho.units import CM

POISSON_RATIO = 0.5
# Without a cap, the matched R1 of a narrowed vessel exceeds the total and R2 turns negative.
MAX_PROXIMAL_SHARE = 0.8


def require_positive(value: float, what: str) -> None:
    if not (math.isfinite(value) and value > 0):
        raise InputError(f"{what} must be a positive number, not {value:g}.")


def regression_thickness(radius: float) -> float:
    """Wall thickness from the radius, by the regression that the source paper uses."""
    radius_cm = radius / CM
    return radius * (0.2802 * math.exp(-5.053 * radius_cm) + 0.1324 * math.exp(-0.1114 * radius_cm))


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


@dataclass(frozen=True)
class Segment:
    """An elastic tube from the node `start` to the node `end`; flow is positive that way.

    The radius is unloaded: it holds where the pressure equals `external_pressure`.
    The last three fields record lesions; `Network.with_lesions` sets them.
    """

    name: str
    start: str
    end: str
    length: float
    radius: float
    modulus: float
    thickness: float | None = None
    bed: Bed | None = None
    external_pressure: float = 0.0
    shut_at_start: bool = False
    shut_at_end: bool = False
    stenoses: tuple[float, ...] = ()  # share of the area lost, each at the origin

    def __post_init__(self) -> None:
        require_positive(self.length, f"The length of {self.name!r}")
        require_positive(self.radius, f"The radius of {self.name!r}")
        require_positive(self.modulus, f"The modulus of {self.name!r}")
        require_positive(self.wall_thickness, f"The wall thickness of {self.name!r}")
        if not math.isfinite(self.external_pressure):
            raise InputError(f"The external pressure on {self.name!r} must be a finite number.")
        if self.start == self.end:
            raise InputError(f"Segment {self.name!r} starts and ends at one node, {self.end!r}.")
        for lost in self.stenoses:
            if not 0 <= lost < 1:
                raise InputError(
                    f"A stenosis must be at least 0 % and under 100 %, not {100 * lost:g} % "
                    f"({self.name}). For 100 %, use an occlusion."
                )

    @property
    def area(self) -> float:
        return math.pi * self.radius**2

    @property
    def wall_thickness(self) -> float:
        return regression_thickness(self.radius) if self.thickness is None else self.thickness

    @property
    def stiffness(self) -> float:
        """K = 2ρc₀² in the tube law, p − p_ext = K (r / r₀ − 1)."""
        return self.modulus * self.wall_thickness / (self.radius * (1 - POISSON_RATIO**2))

    def wave_speed(self, density: float) -> float:
        """The inviscid (Moens-Korteweg) speed c₀ of the unloaded tube."""
        return math.sqrt(self.stiffness / (2 * density))

    def windkessel(self, density: float) -> tuple[float, float, float]:
        """R1, R2 and C of this segment's bed."""
        if self.bed is None:
            raise InputError(f"Segment {self.name!r} has no bed.")
        proximal = self.bed.proximal_resistance
        if proximal is None:
            matched = density * self.wave_speed(density) / self.area
            proximal = min(matched, MAX_PROXIMAL_SHARE * self.bed.resistance)
        return proximal, self.bed.resistance - proximal, self.bed.compliance

    def resized(self, radius: float) -> "Segment":
        """The same vessel at another calibre. A given wall thickness keeps its ratio to it."""
        thickness = None if self.thickness is None else self.thickness * radius / self.radius
        return replace(self, radius=radius, thickness=thickness)
