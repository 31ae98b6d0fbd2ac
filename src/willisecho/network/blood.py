"""The fluid."""

from dataclasses import dataclass

from willisecho.errors import require_positive


@dataclass(frozen=True)
class Blood:
    """Newtonian blood, in SI units.

    The steady pressure gradient is `friction` · πμQ/A²: 8 is Poiseuille's, 22 a blunt profile's.
    With `womersley` off, the harmonics feel that steady friction too, as in most 1D solvers.
    """

    density: float = 1060.0
    viscosity: float = 0.004
    friction: float = 8.0
    womersley: bool = True

    def __post_init__(self) -> None:
        require_positive(self.density, "The density of blood")
        require_positive(self.viscosity, "The viscosity of blood")
        require_positive(self.friction, "The friction factor")
