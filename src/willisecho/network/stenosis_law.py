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
    """The coefficients, named by what they do, because authors swap the symbols K_t and K_v.

    As published, the law gives the whole drop over the stenosis's length, so it adds a loss even
    at 0 %. With `vanishing` it gives only the excess over the open vessel, which the segment's own
    friction and inertia already account for.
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
        reach = self.viscous_length_weight * self.length + self.viscous_throat_weight * throat
        viscous = self.viscous * reach / diameter * area_ratio**2
        inertial = self.inertial
        if self.vanishing:
            open_reach = self.viscous_length_weight * self.length / diameter
            viscous -= self.viscous * (open_reach + self.viscous_throat_weight)
            narrowing = throat / diameter
            inertial *= (1 + narrowing) / (2 * narrowing**1.5) - 1
        return Loss(
            viscous=viscous * blood.viscosity / (diameter * area),
            quadratic=self.quadratic * blood.density / 2 * ((area_ratio - 1) / area) ** 2,
            inertance=inertial * blood.density * self.length / area,
        )

    def total_loss(self, radius: float, stenoses: tuple[float, ...], blood: Blood) -> Loss:
        """Stenoses in series. One of 0 % is no stenosis."""
        losses = [self.loss(radius, lost, blood) for lost in stenoses if lost > 0]
        return Loss(*map(sum, zip(*losses, strict=True)))
