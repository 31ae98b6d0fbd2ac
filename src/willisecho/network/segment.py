"""One uniform artery, in SI units."""

import math
from dataclasses import dataclass, replace

from willisecho.errors import InputError, require_positive
from willisecho.network.bed import Bed, Windkessel
from willisecho.units import CM

POISSON_RATIO = 0.5


def regression_thickness(radius: float) -> float:
    """h = r (0.2802 e^(−5.053 r) + 0.1324 e^(−0.1114 r)), with r in cm, as in Huang's paper."""
    radius_cm = radius / CM
    return radius * (0.2802 * math.exp(-5.053 * radius_cm) + 0.1324 * math.exp(-0.1114 * radius_cm))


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
        object.__setattr__(self, "stenoses", tuple(map(float, self.stenoses)))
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
        """K = 2ρc₀² in the tube law, p − p_ext = K (r / r₀ − 1) (Alastruey et al. 2007)."""
        return self.modulus * self.wall_thickness / (self.radius * (1 - POISSON_RATIO**2))

    def wave_speed(self, density: float) -> float:
        """The Moens-Korteweg speed of the unloaded tube, c₀ = √(E h / (2 ρ r (1 − ν²)))."""
        return math.sqrt(self.stiffness / (2 * density))

    def windkessel(self, density: float) -> Windkessel:
        """R1, R2 and C of this segment's bed."""
        if self.bed is None:
            raise InputError(f"Segment {self.name!r} has no bed.")
        return self.bed.windkessel(density * self.wave_speed(density) / self.area)

    def resized(self, radius: float) -> "Segment":
        """The same vessel at another calibre. A given wall thickness keeps its ratio to it."""
        thickness = None if self.thickness is None else self.thickness * radius / self.radius
        return replace(self, radius=radius, thickness=thickness)
