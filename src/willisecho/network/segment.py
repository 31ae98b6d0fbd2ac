"""One uniform artery, in SI units."""

import math
from dataclasses import dataclass, replace

from willisecho.errors import InputError, require_positive
from willisecho.network.bed import Bed, Windkessel
from willisecho.units import CM

POISSON_RATIO = 0.5


def regression_thickness(radius: float) -> float:
    """Return h = r (0.2802 e^(−5.053 r) + 0.1324 e^(−0.1114 r)), for r in cm (Huang's paper)."""
    radius_cm = radius / CM
    return radius * (0.2802 * math.exp(-5.053 * radius_cm) + 0.1324 * math.exp(-0.1114 * radius_cm))


@dataclass(frozen=True)
class Segment:
    """A uniform elastic artery between two nodes. Flow from its start to its end is positive.

    Parameters
    ----------
    name, start, end : str
        Its name, and the names of its two nodes.
    length, radius : float
        In metres. The radius is the unloaded one, where the pressure equals `external_pressure`.
    modulus : float
        Young's modulus of the wall, in Pa.
    thickness : float, optional
        Of the wall, in metres. By default it follows from the radius.
    bed : Bed, optional
        The vascular bed that drains its end.
    external_pressure : float, default 0
        In Pa.
    shut_at_start, shut_at_end : bool, default False
        Whether it is occluded there. `Network.with_lesions` sets these.
    stenoses : sequence of float, optional
        The share of the area that each stenosis at its origin takes away.

    Raises
    ------
    InputError
        If a size or the modulus is not positive, or if it starts and ends at one node.

    Examples
    --------
    >>> artery = api.Segment("CCA", "root", "bulb", length=0.2, radius=3e-3, modulus=0.4e6)
    >>> round(artery.wave_speed(density=1060), 1)  # m/s
    6.9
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
        """Return the unloaded Moens-Korteweg speed in m/s, c₀ = √(E h / (2 ρ r (1 − ν²)))."""
        return math.sqrt(self.stiffness / (2 * density))

    def windkessel(self, density: float) -> Windkessel:
        """Return R1, R2 and C of this segment's bed."""
        if self.bed is None:
            raise InputError(f"Segment {self.name!r} has no bed.")
        return self.bed.windkessel(density * self.wave_speed(density) / self.area)

    def resized(self, radius: float) -> "Segment":
        """Return the same vessel at another radius. A given wall thickness is scaled with it."""
        thickness = None if self.thickness is None else self.thickness * radius / self.radius
        return replace(self, radius=radius, thickness=thickness)
