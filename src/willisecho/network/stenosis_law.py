"""The pressure drop across a stenosis (Young and Tsai 1973; Seeley and Young 1976)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from willisecho.network.blood import Blood


class Loss(NamedTuple):
    """Δp = viscous · Q + quadratic · Q|Q| + inertance · dQ/dt."""

    viscous: float = 0.0
    quadratic: float = 0.0
    inertance: float = 0.0


@dataclass(frozen=True)
class StenosisLaw:
    """The coefficients of the pressure drop across a stenosis (Young and Tsai 1973).

    They are named by what they do, because authors swap the symbols K_t and K_v.

    Parameters
    ----------
    length : float, default 0.01
        Of the stenosis, in metres.
    viscous, viscous_length_weight, viscous_throat_weight : float
        The viscous coefficient, and the weights of the length and of the throat's diameter in the
        effective length (Seeley and Young 1976).
    quadratic, inertial : float
        The coefficients of the jet's loss, and of the blood's inertia.
    vanishing : bool, default False
        As published, the law gives the whole drop over the stenosis, and so adds a loss even at
        0 %. If true, it gives only the excess over the open vessel.

    Examples
    --------
    >>> law = api.StenosisLaw(vanishing=True)
    >>> law.loss(radius=2e-3, area_lost=0.0, blood=api.Blood()).inertance
    0.0
    """

    length: float = 0.01
    viscous: float = 32.0
    viscous_length_weight: float = 0.83
    viscous_throat_weight: float = 1.64
    quadratic: float = 1.52
    inertial: float = 1.2
    vanishing: bool = False

    def loss(self, radius: float, area_lost: float, blood: Blood) -> Loss:
        """Δp = K_visc μ u / D₀ + K_quad ρ/2 (A₀/A₁ − 1)² u|u| + K_inert ρ L du/dt, for u = Q/A₀.

        The law is that of Young and Tsai (1973), and K_visc that of Seeley and Young (1976).
        The vanishing form is ours. It takes away K_visc at 0 %, and scales K_inert by the mean of
        A₀/A − 1 along a cosine throat, which is (1 + s) / (2 s^1.5) − 1 for s = D₁/D₀.
        """
        area, diameter = math.pi * radius**2, 2 * radius
        area_ratio = 1 / (1 - area_lost)
        throat = diameter / math.sqrt(area_ratio)
        effective_length = self.viscous_length_weight * self.length
        effective_length += self.viscous_throat_weight * throat
        viscous = self.viscous * effective_length / diameter * area_ratio**2
        inertial = self.inertial
        if self.vanishing:
            open_length = self.viscous_length_weight * self.length / diameter
            viscous -= self.viscous * (open_length + self.viscous_throat_weight)
            narrowing = throat / diameter
            inertial *= (1 + narrowing) / (2 * narrowing**1.5) - 1
        return Loss(
            viscous=viscous * blood.viscosity / (diameter * area),
            quadratic=self.quadratic * blood.density / 2 * ((area_ratio - 1) / area) ** 2,
            inertance=inertial * blood.density * self.length / area,
        )

    def total_loss(self, radius: float, stenoses: tuple[float, ...], blood: Blood) -> Loss:
        """Return the summed loss of stenoses in series. One of 0 % adds none."""
        losses = [self.loss(radius, lost, blood) for lost in stenoses if lost > 0]
        return Loss(*map(sum, zip(*losses, strict=True)))
