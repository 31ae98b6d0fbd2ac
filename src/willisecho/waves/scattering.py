"""Single waves on unloaded segments: how fast they go, how they fade, and what reflects them."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import dijkstra

from willisecho.arrays import Complexes, Floats
from willisecho.network.blood import Blood
from willisecho.network.graph import Network
from willisecho.network.lesions import Occlusion
from willisecho.network.segment import Segment
from willisecho.network.topology import topology
from willisecho.waves import line
from willisecho.waves.mean_state import mean_state


def line_constants(segment: Segment, blood: Blood, hertz: ArrayLike) -> tuple[Complexes, Complexes]:
    """Return Z and Y of the telegrapher's equations, for the unloaded segment."""
    omega, speed = 2 * np.pi * np.asarray(hertz), segment.wave_speed(blood.density)
    return (
        line.series_impedance(segment.radius, omega, blood),
        line.shunt_admittance(segment.radius, speed, omega, blood),
    )


def propagation_constant(segment: Segment, blood: Blood, hertz: ArrayLike) -> Complexes:
    """Return the propagation constant γ of the unloaded segment."""
    return line.propagation(*line_constants(segment, blood, hertz))


def phase_speed(segment: Segment, blood: Blood, hertz: ArrayLike) -> Floats:
    """Return the phase speed c = ω / Im γ."""
    return np.asarray(
        2 * np.pi * np.asarray(hertz) / propagation_constant(segment, blood, hertz).imag
    )


def echo_delay(network: Network, station: str, occlusion: Occlusion, hertz: float) -> float:
    """Return the shortest time that a wave takes from a midpoint to the occlusion and back."""
    wiring = topology(network)
    times = [s.length / float(phase_speed(s, network.blood, hertz)) for s in network.segments]
    links = np.full((len(wiring.reached),) * 2, np.inf)
    np.minimum.at(links, (wiring.start, wiring.end), times)
    listening = network.index(station)
    ends = [wiring.start[listening], wiring.end[listening]]
    onward = dijkstra(links, directed=False, indices=ends, min_only=True)
    closure = (wiring.end if occlusion.at_end else wiring.start)[network.index(occlusion.segment)]
    return float(times[listening] + 2 * onward[closure])


def stenosis_scattering(
    network: Network, segment: str, hertz: Floats
) -> tuple[Complexes, Complexes]:
    """Return the reflection Z_s / (Z_s + 2 Z_c) and the transmission of a segment's stenoses.

    Z_s is the tangent of their loss at the network's mean flow.
    """
    state, at = mean_state(network), network.index(segment)
    loss = state.stenosis_resistance[at] + 2j * np.pi * hertz * state.stenosis_inertance[at]
    constants = line_constants(network.segments[at], network.blood, hertz)
    reflection = loss / (loss + 2 * line.characteristic_impedance(*constants))
    return reflection, 1 - reflection
