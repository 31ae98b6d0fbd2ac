"""The steady flow about which the waves are linearised."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from willisecho.arrays import Floats
from willisecho.errors import InputError
from willisecho.network.graph import Network
from willisecho.network.topology import Topology, topology
from willisecho.waves.circuit import Elements, solve_circuit
from willisecho.waves.line import steady_resistance

_TOLERANCE = 1e-12
_MAX_ITERATIONS = 500


@dataclass(frozen=True)
class MeanState:
    """A value for each segment, at its midpoint."""

    wiring: Topology
    pressure: Floats
    flow: Floats
    radius: Floats
    wave_speed: Floats
    stenosis_resistance: Floats  # the tangent slope of the loss, at this flow
    stenosis_inertance: Floats


def mean_state(network: Network) -> MeanState:
    """Solve the mean flow, iterating on the stenoses' quadratic loss and on the distension.

    Each segment loses Δp = ζ μ L Q / (π r⁴), and its radius follows the tube law
    r = r₀ (1 + (p − p_ext) / K) (Alastruey et al. 2007).
    """
    wiring, segments, blood = topology(network), network.segments, network.blood
    length, unloaded, stiffness, outside = np.array(
        [(s.length, s.radius, s.stiffness, s.external_pressure) for s in segments]
    ).T
    beds = [s.bed.steady_law() for s in segments if s.bed is not None]
    source = np.zeros(len(wiring.reached))
    np.add.at(source, wiring.inlet_node, [inlet.mean_flow for inlet in network.inlets])
    np.add.at(source, wiring.bed_node, [bed.outlet_pressure / bed.resistance for bed in beds])
    bed_resistance = np.array([bed.resistance for bed in beds])
    narrowed = [at for at, segment in enumerate(segments) if segment.stenoses]

    radius, guess = unloaded, np.zeros(len(segments))
    step, last_radius_error = 1.0, np.inf
    loss = np.zeros((3, len(segments)))
    viscous, quadratic, inertance = loss
    for _ in range(_MAX_ITERATIONS):
        for at in narrowed:
            loss[:, at] = network.stenosis_law.total_loss(radius[at], segments[at].stenoses, blood)
        friction, secant = steady_resistance(radius, blood) * length, viscous + quadratic * guess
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
        if max(flow_error.max(), radius_error) < _TOLERANCE:
            wave_speed = np.sqrt(stiffness * stretch / (2 * blood.density))
            tangent = viscous + 2 * quadratic * abs(flow)
            return MeanState(wiring, pressure, flow, radius, wave_speed, tangent, inertance)
        # Averaging is Heron's square root for a dominant stenosis, where substitution would cycle.
        guess = (guess + abs(flow)) / 2
        # Friction goes as r⁻⁴, so full steps overshoot in a very soft tube.
        if radius_error > last_radius_error / 2:
            step = 0.35
        radius, last_radius_error = radius * growth**step, radius_error
    raise InputError("The mean flow does not settle. Check the inflow, the moduli and the beds.")


def with_measured_radii(network: Network, radii: Mapping[str, float]) -> Network:
    """The network whose named segments have these radii at their mean pressure.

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
