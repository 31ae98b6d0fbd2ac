"""The steady flow about which the waves are linearised."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from willisecho.arrays import Floats
from willisecho.errors import InputError
from willisecho.network.graph import Network
from willisecho.network.segment import Segment
from willisecho.network.topology import Topology, topology
from willisecho.waves.circuit import Elements, solve_circuit
from willisecho.waves.line import steady_resistance

_TOLERANCE = 1e-12
_MAX_ITERATIONS = 500


@dataclass(frozen=True)
class MeanState:
    """The steady flow, with a value at each segment's midpoint."""

    wiring: Topology
    pressure: Floats
    flow: Floats
    radius: Floats
    wave_speed: Floats
    stenosis_resistance: Floats  # the tangent slope of the loss, at this flow
    stenosis_inertance: Floats
    segments: tuple[Segment, ...]  # with each bed as it has settled


def mean_state(network: Network) -> MeanState:
    """Solve the mean flow, iterating on the stenoses' loss, the distension and autoregulation.

    Each segment loses Δp = ζ μ L Q / (π r⁴), and its radius follows the tube law
    r = r₀ (1 + (p − p_ext) / K) (Alastruey et al. 2007).
    """
    wiring, segments, blood = topology(network), network.segments, network.blood
    length, unloaded, stiffness, outside = np.array(
        [(s.length, s.radius, s.stiffness, s.external_pressure) for s in segments]
    ).T
    beds = [s.bed for s in segments if s.bed is not None]
    bed_resistance, outlet = np.reshape([bed.steady_law() for bed in beds], (-1, 2)).T
    inflow = np.zeros(len(wiring.reached))
    np.add.at(inflow, wiring.inlet_node, [inlet.mean_flow for inlet in network.inlets])
    narrowed = [at for at, segment in enumerate(segments) if segment.stenoses]

    radius, guess = unloaded, np.zeros(len(segments))
    step, last_radius_error = 1.0, np.inf
    loss = np.zeros((3, len(segments)))
    viscous, quadratic, inertance = loss
    for _ in range(_MAX_ITERATIONS):
        for at in narrowed:
            loss[:, at] = network.stenosis_law.total_loss(radius[at], segments[at].stenoses, blood)
        friction, secant = steady_resistance(radius, blood) * length, viscous + quadratic * guess
        source = inflow.copy()
        np.add.at(source, wiring.bed_node, outlet / bed_resistance)
        rows = (friction, np.zeros_like(friction), secant, bed_resistance, source)
        parts = Elements(*(row[None].astype(complex) for row in rows))
        pressure, flow = (row[0].real for row in solve_circuit(wiring, wiring.drained, parts))

        stretch = 1 + (network.distend & wiring.live) * (pressure - outside) / stiffness
        if (stretch <= 0).any():
            name = segments[int(stretch.argmin())].name
            raise InputError(f"Segment {name!r} collapses under its external pressure.")
        flow_error = quadratic * abs(abs(flow) - guess) / (friction + secant + bed_resistance.sum())
        growth = unloaded * stretch / radius
        radius_error = abs(growth - 1).max()
        at_node = np.zeros(len(source))
        at_node[wiring.start] = pressure + flow * (friction / 2 + secant)
        at_node[wiring.end] = pressure - flow * friction / 2
        settled = [bed.settled(p) for bed, p in zip(beds, at_node[wiring.bed_node], strict=True)]
        regulated = np.array([bed.steady_law().resistance for bed in settled])
        bed_error = abs(regulated / bed_resistance - 1).max(initial=0)
        if max(flow_error.max(), radius_error, bed_error) < _TOLERANCE:
            wave_speed = np.sqrt(stiffness * stretch / (2 * blood.density))
            tangent = viscous + 2 * quadratic * abs(flow)
            new = iter(settled)
            now = tuple(
                replace(s, bed=bed) if s.bed and (bed := next(new)) is not s.bed else s
                for s in segments
            )
            return MeanState(wiring, pressure, flow, radius, wave_speed, tangent, inertance, now)
        bed_resistance = regulated
        # Plain substitution would oscillate for a tight stenosis; the average converges.
        guess = (guess + abs(flow)) / 2
        # Friction goes as r⁻⁴, so full steps overshoot in a very soft tube.
        if radius_error > max(last_radius_error / 2, bed_error):
            step = 0.35
        radius, last_radius_error = radius * growth**step, radius_error
    raise InputError("The mean flow does not settle. Check the inflow, the moduli and the beds.")


def with_settled_beds(network: Network) -> Network:
    """Replace each regulating bed by the passive one that has the same flow."""
    if not any(s.bed and s.bed.regulates for s in network.segments):
        return network
    return replace(network, segments=mean_state(network).segments)


def with_measured_radii(network: Network, radii: Mapping[str, float]) -> Network:
    """Return the network whose named segments have these radii at their mean pressure.

    A radius measured in a living person is already distended. Where the network distends, this
    finds the unloaded radius that gives it, so that no solver inflates it a second time.
    """
    for name, radius in radii.items():
        network = network.with_segment(network.segment(name).resized(radius))
    if not (network.distend and radii):
        return network
    places, wanted = [network.index(name) for name in radii], np.array(list(radii.values()))
    for _ in range(_MAX_ITERATIONS):
        excess = mean_state(network).radius[places] / wanted
        if abs(excess - 1).max() < 100 * _TOLERANCE:
            return network
        segments = list(network.segments)
        for at, ratio in zip(places, excess, strict=True):
            segments[at] = segments[at].resized(segments[at].radius / float(ratio))
        network = replace(network, segments=tuple(segments))
    raise InputError("No unloaded calibres give these diameters. Check their units.")
