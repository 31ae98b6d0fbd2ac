"""The fluid."""

from dataclasses import dataclass

from willisecho.errors import require_positive


@dataclass(frozen=True)
class Blood:
    """Blood, as a Newtonian fluid.

    Parameters
    ----------
    density : float, default 1060
        In kg/m³.
    viscosity : float, default 0.004
        The dynamic viscosity, in Pa s.
    friction : float, default 8
        The factor ζ in the steady pressure gradient, ζπμQ/A². It is 8 for Poiseuille's profile, and
        22 for a blunt one.
    womersley : bool, default True
        Whether each harmonic has the friction and inertia of Womersley's profile. Otherwise it has
        the steady friction, as in most 1D solvers.

    Raises
    ------
    InputError
        If a number is not positive.

    Examples
    --------
    >>> thicker = replace(api.cow26(), blood=api.Blood(viscosity=0.005))
    >>> api.solve(thicker).mean_pressure("L_CCA") > api.solve(api.cow26()).mean_pressure("L_CCA")
    True
    """

    density: float = 1060.0
    viscosity: float = 0.004
    friction: float = 8.0
    womersley: bool = True

    def __post_init__(self) -> None:
        require_positive(self.density, "The density of blood")
        require_positive(self.viscosity, "The viscosity of blood")
        require_positive(self.friction, "The friction factor")
