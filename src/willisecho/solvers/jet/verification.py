"""The axisymmetric engine against the exact flows of a straight tube.

The engine is given only the flow rate, with a parabolic profile at the inlet. It must find the
profile and the pressure gradient of the middle of the tube by itself.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import jv

from willisecho.arrays import Complexes, Floats
from willisecho.network.inflow import Inflow
from willisecho.solvers.jet.axisymmetric import simulate
from willisecho.solvers.jet.case import JetProblem, MeshSize, Schedule, Tube
from willisecho.solvers.jet.frames import PROFILE_RADII, Frames
from willisecho.waves.line import womersley_number

_RADII_LONG = 16
_REYNOLDS = 5.0  # of the pulsatile case, low so that the inlet is forgotten within a few radii
_SINE_POINTS = 512


class Errors(NamedTuple):
    """The relative errors of the velocity profile (against its peak) and the pressure gradient."""

    profile: float
    gradient: float


def poiseuille_errors(case: JetProblem, radial_cells: int) -> Errors:
    """Compare the engine with Poiseuille's solution, for steady flow at the case's mean rate."""
    steady = replace(_without_stenosis(case), inflow=Inflow(1.0, (0.0,), (1.0,)))
    radius, blood = steady.tube.radius, steady.blood
    # Each step is as long as viscosity takes to cross the tube.
    steady = replace(steady, period=20 * radius**2 * blood.density / blood.viscosity)
    frames = simulate(steady, _grid(steady, radial_cells), Schedule(1, 20, 1))
    profile, gradient = _measure_at_middle(frames)
    exact = 2 * case.mean_flow / (np.pi * radius**2) * (1 - PROFILE_RADII**2)
    exact_gradient = 8 * blood.viscosity * case.mean_flow / (np.pi * radius**4)
    return _errors(profile[0], exact, gradient[0], exact_gradient)


def womersley_errors(
    case: JetProblem, radial_cells: int, steps_per_beat: int, harmonic: int
) -> Errors:
    """Compare the engine with Womersley's solution, for a sinusoidal flow at this harmonic."""
    radius, blood = case.tube.radius, case.blood
    phases = np.arange(_SINE_POINTS) / _SINE_POINTS
    sine = Inflow(1.0, tuple(phases), tuple(1 + np.sin(2 * np.pi * harmonic * phases)))
    flow = _REYNOLDS * np.pi * radius * blood.viscosity / (2 * blood.density)
    pulsed = replace(_without_stenosis(case), inflow=sine, mean_flow=flow)
    frames = simulate(pulsed, _grid(pulsed, radial_cells), Schedule(2, *[steps_per_beat] * 2))

    omega = 2 * np.pi * harmonic / case.period
    projection = np.exp(-1j * omega * frames.times[steps_per_beat:]) * 2 / steps_per_beat
    profile, gradient = (
        projection @ by_frame[steps_per_beat:] for by_frame in _measure_at_middle(frames)
    )
    k = 1j**1.5 * float(womersley_number(radius, omega, blood))
    plug = -1j * flow / (np.pi * radius**2) / (1 - 2 * jv(1, k) / (k * jv(0, k)))
    exact = plug * (1 - jv(0, k * PROFILE_RADII) / jv(0, k))
    return _errors(profile, exact, gradient, 1j * omega * blood.density * plug)


def _without_stenosis(case: JetProblem) -> JetProblem:
    radius = case.tube.radius
    return replace(case, tube=Tube(radius, _RADII_LONG * radius, 4 * radius, area_lost=0.0))


def _grid(case: JetProblem, radial_cells: int) -> MeshSize:
    return MeshSize(radial_cells, 2 * case.tube.radius, 2 * case.tube.radius)


def _measure_at_middle(frames: Frames) -> tuple[Floats, Floats]:
    """Return the profile halfway along the tube, and the pressure gradient just beyond it."""
    at = len(frames.z) // 2
    fall = frames.pressure[:, at] - frames.pressure[:, at + 1]
    return frames.profile[:, at], fall / (frames.z[at + 1] - frames.z[at])


def _errors(
    profile: Floats | Complexes, exact: Floats | Complexes, gradient: Any, exact_gradient: complex
) -> Errors:
    return Errors(
        float(np.abs(profile - exact).max() / np.abs(exact).max()),
        float(abs(gradient / exact_gradient - 1)),
    )
