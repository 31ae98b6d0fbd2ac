"""The plain solver: one network, no compiling."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Complexes, Floats
from willisecho.errors import InputError
from willisecho.network.graph import Network
from willisecho.units import MINUTE
from willisecho.waves import line
from willisecho.waves.circuit import Elements, solve_circuit
from willisecho.waves.mean_state import MeanState, mean_state
from willisecho.waves.midpoints import Midpoints

MIN_HEART_RATE_BPM, MAX_HEART_RATE_BPM = 1.0, 1000.0


@dataclass(frozen=True)
class Solution:
    """Complex amplitudes in SI units, one for each of `frequencies`.

    `position` runs from 0 at a segment's start (behind any stenosis) to 1 at its end.
    """

    network: Network
    frequencies: Floats
    _state: MeanState
    _parts: Elements
    _pressure: Complexes
    _flow: Complexes

    def pressure(self, segment: str, position: float = 0.5) -> Complexes:
        at, onward = self._from_midpoint(segment, position)
        return self._pressure[:, at] * onward.diagonal - self._flow[:, at] * onward.series

    def flow(self, segment: str, position: float = 0.5) -> Complexes:
        at, onward = self._from_midpoint(segment, position)
        return self._flow[:, at] * onward.diagonal - self._pressure[:, at] * onward.shunt

    def velocity(self, segment: str, position: float = 0.5) -> Complexes:
        """The mean over the cross-section."""
        return self.flow(segment, position) / (np.pi * self.radius(segment) ** 2)

    def radius(self, segment: str) -> float:
        """The radius that the waves see: distended, if the network distends."""
        return float(self._state.radius[self.network.index(segment)])

    def midpoints(self) -> Midpoints:
        area = np.pi * self._state.radius**2
        names = self.network.names
        return Midpoints("linear", names, self.frequencies, self._flow.T, self._pressure.T, area)

    def _from_midpoint(self, segment: str, position: float) -> tuple[int, line.Transfer]:
        if not 0 <= position <= 1:
            raise InputError(f"A position along a segment runs from 0 to 1, not {position:g}.")
        at, offset = self.network.index(segment), position - 0.5
        return at, line.transfer(self._parts.series[:, at], self._parts.shunt[:, at], offset)


def checked_heart_rate(network: Network, heart_rate_bpm: float | None) -> float:
    """The rate asked for, or else the network's own."""
    rate = network.heart_rate_bpm if heart_rate_bpm is None else heart_rate_bpm
    if not MIN_HEART_RATE_BPM <= rate <= MAX_HEART_RATE_BPM:
        limits = f"{MIN_HEART_RATE_BPM:g} to {MAX_HEART_RATE_BPM:g} bpm"
        raise InputError(f"The heart rate must be from {limits}, not {rate:g}.")
    return rate


def solve(network: Network, heart_rate_bpm: float | None = None, harmonics: int = 25) -> Solution:
    """Harmonics 0 (the mean) to `harmonics` of the network's own inflow."""
    shape = network.inflow.harmonics(harmonics)
    frequencies = np.arange(harmonics + 1) * checked_heart_rate(network, heart_rate_bpm) / MINUTE
    drive = np.outer(shape, [inlet.mean_flow for inlet in network.inlets])
    return spectrum(network, frequencies, drive)


def spectrum(network: Network, frequencies: ArrayLike, drive: ArrayLike | None = None) -> Solution:
    """The response at any frequencies in hertz. Frequency 0 gives the mean state.

    `drive` is the complex flow into each inlet, or a row of those for each frequency.
    By default each inlet is driven with its mean flow, at zero phase.
    """
    hertz = np.atleast_1d(np.asarray(frequencies, dtype=np.float64))
    if hertz.ndim != 1 or not (np.isfinite(hertz) & (hertz >= 0)).all():
        raise InputError("Frequencies must be a list of finite numbers, none negative.")
    state = mean_state(network)
    flows = np.asarray([inlet.mean_flow for inlet in network.inlets] if drive is None else drive)
    shape = (len(hertz), len(network.inlets))
    if flows.shape not in (shape, shape[1:]) or not np.isfinite(flows).all():
        raise InputError(
            f"The drive needs a finite flow for each inlet: shape {shape[1:]} or {shape}."
        )
    parts = _elements(network, state, hertz, np.broadcast_to(flows, shape))

    pressure = np.tile(state.pressure.astype(complex), (len(hertz), 1))
    flow = np.tile(state.flow.astype(complex), (len(hertz), 1))
    waves = hertz > 0
    oscillating = Elements(*(array[waves] for array in vars(parts).values()))
    pressure[waves], flow[waves] = solve_circuit(state.wiring, state.wiring.reached, oscillating)
    return Solution(network, hertz, state, parts, pressure, flow)


def _elements(network: Network, state: MeanState, hertz: Floats, drive: Complexes) -> Elements:
    blood, wiring, omega = network.blood, state.wiring, 2 * np.pi * hertz[:, None]
    length = np.array([segment.length for segment in network.segments])
    beds = [state.segments[at].windkessel(blood.density) for at in wiring.bed_segment]
    source = np.zeros((len(hertz), len(wiring.reached)), dtype=complex)
    np.add.at(source.T, wiring.inlet_node, drive.T)
    return Elements(
        series=line.series_impedance(state.radius, omega, blood) * length,
        shunt=line.shunt_admittance(state.radius, state.wave_speed, omega, blood) * length,
        stenosis=np.asarray(state.stenosis_resistance + 1j * omega * state.stenosis_inertance),
        bed=np.reshape([bed.impedance(omega[:, 0]) for bed in beds], (-1, len(hertz))).T,
        source=source,
    )
