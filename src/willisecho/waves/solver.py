"""The plain solver, for one network at a time. It needs no compiling."""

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
from willisecho.waves.profile import Lumen

MIN_HEART_RATE_BPM, MAX_HEART_RATE_BPM = 1.0, 1000.0


@dataclass(frozen=True)
class Solution:
    """The pressure and the flow throughout a network, as `solve` and `spectrum` return them.

    Each method takes a segment by its name, such as `L_M1`, or by a clinical name, such as
    `left MCA`. A `position` runs from 0 at its start (beyond any stenosis) to 1 at its end. A
    complex array has one amplitude for each frequency, and `waveform` turns it into a beat.

    Attributes
    ----------
    network : Network
        The network that was solved.
    frequencies : ndarray
        In hertz. Those of `solve` are 0, the heart rate, and its multiples.

    Raises
    ------
    InputError
        From any method, if there is no such segment or position.

    Examples
    --------
    >>> solution = api.solve(api.cow33())
    >>> round(solution.mean_flow("left MCA") * 1e6, 2)  # mL/s
    1.94
    >>> mean, peak = solution.velocity("L_CCA"), solution.envelope("L_CCA")
    >>> [round(float(api.waveform(harmonics).max()), 2) for harmonics in (mean, peak)]  # m/s
    [0.44, 0.8]
    """

    network: Network
    frequencies: Floats
    _state: MeanState
    _parts: Elements
    _pressure: Complexes
    _flow: Complexes

    def __repr__(self) -> str:
        count, highest = len(self.frequencies), self.frequencies.max(initial=0)
        return f"<Solution at {count} frequencies up to {highest:.3g} Hz, of {self.network!r}>"

    def pressure(self, segment: str, position: float = 0.5) -> Complexes:
        """Return the complex amplitudes of the pressure, in Pa."""
        at, onward = self._from_midpoint(segment, position)
        return self._pressure[:, at] * onward.diagonal - self._flow[:, at] * onward.series

    def flow(self, segment: str, position: float = 0.5) -> Complexes:
        """Return the complex amplitudes of the flow, in m³/s."""
        at, onward = self._from_midpoint(segment, position)
        return self._flow[:, at] * onward.diagonal - self._pressure[:, at] * onward.shunt

    def velocity(self, segment: str, position: float = 0.5) -> Complexes:
        """Return the complex amplitudes of the velocity averaged over the lumen, in m/s."""
        return self.flow(segment, position) / (np.pi * self.radius(segment) ** 2)

    def envelope(self, segment: str, position: float = 0.5) -> Complexes:
        """Return the harmonics of the fastest velocity across the lumen, in m/s.

        This is the line that a Doppler scanner traces. It follows from Womersley's profile, and
        is negative where the blood runs backward. It needs a solution of `solve`.
        """
        return lumen_at(self, segment, position=position).envelope()

    def mean_flow(self, segment: str) -> float:
        """Return the flow averaged over the beat, in m³/s."""
        return float(self._state.flow[self.network.index(segment)]) + 0.0

    def mean_pressure(self, segment: str) -> float:
        """Return the pressure at the segment's midpoint, averaged over the beat, in Pa."""
        return float(self._state.pressure[self.network.index(segment)]) + 0.0

    def radius(self, segment: str) -> float:
        """Return the radius in metres: that at the mean pressure, if the network distends."""
        return float(self._state.radius[self.network.index(segment)])

    def midpoints(self) -> Midpoints:
        """Return the flow and the pressure at every segment's midpoint."""
        area = np.pi * self._state.radius**2
        names = self.network.names
        return Midpoints("linear", names, self.frequencies, self._flow.T, self._pressure.T, area)

    def _from_midpoint(self, segment: str, position: float) -> tuple[int, line.Transfer]:
        if not 0 <= position <= 1:
            raise InputError(f"A position along a segment runs from 0 to 1, not {position:g}.")
        at, offset = self.network.index(segment), position - 0.5
        return at, line.transfer(self._parts.series[:, at], self._parts.shunt[:, at], offset)


def choose_heart_rate(network: Network, heart_rate_bpm: float | None) -> float:
    """Return the rate that was asked for, or else the network's own, if it can be solved."""
    rate = network.heart_rate_bpm if heart_rate_bpm is None else heart_rate_bpm
    if not MIN_HEART_RATE_BPM <= rate <= MAX_HEART_RATE_BPM:
        limits = f"{MIN_HEART_RATE_BPM:g} to {MAX_HEART_RATE_BPM:g} bpm"
        raise InputError(f"The heart rate must be from {limits}, not {rate:g}.")
    return rate


def solve(network: Network, heart_rate_bpm: float | None = None, harmonics: int = 25) -> Solution:
    """Solve harmonics 0 (the mean) to `harmonics` of the network's own inflow."""
    shape = network.inflow.harmonics(harmonics)
    frequencies = np.arange(harmonics + 1) * choose_heart_rate(network, heart_rate_bpm) / MINUTE
    drive = np.outer(shape, [inlet.mean_flow for inlet in network.inlets])
    return spectrum(network, frequencies, drive)


def spectrum(network: Network, frequencies: ArrayLike, drive: ArrayLike | None = None) -> Solution:
    """Solve at any frequencies in hertz, with each inlet's mean flow as its default `drive`."""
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


def lumen_at(
    solution: Solution, segment: str, throat: bool = False, position: float = 0.5
) -> Lumen:
    """Return a segment's cross-section, or that of the throat of its tightest stenosis."""
    hertz = solution.frequencies
    if len(hertz) < 2 or hertz[1] == 0 or not np.allclose(hertz, hertz[1] * np.arange(len(hertz))):
        raise InputError("A Doppler trace needs the mean and at least one harmonic, from solve.")
    radius, flow = solution.radius(segment), solution.flow(segment, position)
    if throat:
        stenoses = solution.network.segment(segment).stenoses
        if not stenoses:
            raise InputError(f"Segment {segment!r} has no stenosis, and so no throat.")
        radius, flow = radius * np.sqrt(1 - max(stenoses)), solution.flow(segment, 0)
    alpha = line.womersley_number(radius, 2 * np.pi * hertz, solution.network.blood)
    return Lumen(float(1 / hertz[1]), flow / (np.pi * radius**2), alpha)
