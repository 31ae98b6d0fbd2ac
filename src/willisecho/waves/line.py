"""A segment as a transmission line: −dp/dx = Z q and −dq/dx = Y p (Womersley 1955).

Signals go as exp(iωt). Arguments broadcast against each other.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import jve

from willisecho.arrays import Complexes, Floats
from willisecho.network.blood import Blood


def womersley_number(radius: ArrayLike, omega: ArrayLike, blood: Blood) -> Floats:
    """Return the Womersley number, α = r √(ωρ/μ) (Womersley 1955)."""
    return np.asarray(radius * np.sqrt(np.asarray(omega) * blood.density / blood.viscosity))


def steady_resistance(radius: ArrayLike, blood: Blood) -> Floats:
    """Return the resistance per length, ζ μ / (π r⁴), where ζ is 8 for Poiseuille's profile."""
    return np.asarray(blood.friction * blood.viscosity / (np.pi * np.power(radius, 4.0)))


def series_impedance(radius: ArrayLike, omega: ArrayLike, blood: Blood) -> Complexes:
    """Return the longitudinal impedance per length, Z = iωρ / (A (1 − F)) (Womersley 1955).

    Here F = 2 J₁(s) / (s J₀(s)), and s = i^(3/2) α.
    """
    inertia = 1j * np.asarray(omega) * blood.density / (np.pi * np.square(radius))
    steady = steady_resistance(radius, blood)
    if not blood.womersley:
        return np.asarray(steady + inertia)
    alpha = womersley_number(radius, omega, blood)
    s = 1j**1.5 * np.where(alpha > 0, alpha, 1.0)
    # 1 − F = −J₂/J₀ exactly, and this form does not cancel as α goes to 0.
    return np.asarray(np.where(alpha > 0, -inertia * jve(0, s) / jve(2, s), steady))


def shunt_admittance(
    radius: ArrayLike, wave_speed: ArrayLike, omega: ArrayLike, blood: Blood
) -> Complexes:
    """Return the admittance per length, Y = iω A / (ρc²), by the Bramwell-Hill relation."""
    compliance = np.pi * np.square(radius) / (blood.density * np.square(wave_speed))
    return np.asarray(1j * np.asarray(omega) * compliance)


def propagation(series: Complexes, shunt: Complexes) -> Complexes:
    """Return the propagation constant γ = √(ZY), which is attenuation + i · wavenumber."""
    return np.sqrt(series * shunt)


def characteristic_impedance(series: Complexes, shunt: Complexes) -> Complexes:
    """Return the characteristic impedance Z_c = √(Z/Y), for ω > 0."""
    return np.sqrt(series / shunt)


def sinhc(x: Complexes) -> Complexes:
    """Return sinh(x) / x, which lets one formula serve the steady flow too."""
    safe = np.where(x == 0, 1, x)
    return np.asarray(np.where(x == 0, 1, np.sinh(safe) / safe))


class Transfer(NamedTuple):
    """T = [[diagonal, series], [shunt, diagonal]] takes [p, q] at the end to those at the start."""

    diagonal: Complexes
    series: Complexes
    shunt: Complexes

    @property
    def determinant(self) -> Complexes:
        return np.asarray(self.diagonal**2 - self.series * self.shunt)


def transfer(series: Complexes, shunt: Complexes, length: float) -> Transfer:
    """Return the transfer matrix over a length L: cosh γL, Z_c sinh γL and sinh γL / Z_c."""
    phase = propagation(series, shunt) * length
    scaled_length = length * sinhc(phase)
    return Transfer(np.cosh(phase), series * scaled_length, shunt * scaled_length)
