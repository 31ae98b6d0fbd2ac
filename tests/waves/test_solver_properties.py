from dataclasses import replace

import numpy as np
import pytest
from random_networks import random_network

from willisecho.api import Inlet, Stenosis
from willisecho.waves.solver import solve, spectrum

pytestmark = pytest.mark.parametrize("seed", range(25))
HERTZ = [0.3, 1.1, 7.0, 24.0]


def ends_at(network, node):
    """Each segment end at this node: its name, its position, and +1 if its flow leaves the node."""
    for s in network.segments:
        yield from [(s.name, 0, 1)] * (s.start == node) + [(s.name, 1, -1)] * (s.end == node)


def pressure_at(solution, node):
    name, position, _ = next(ends_at(solution.network, node))
    return solution.pressure(name, position)


def nodes_of(network):
    return sorted({node for s in network.segments for node in (s.start, s.end)})


def bed_flow(solution, segment):
    r1, r2, c = segment.windkessel(solution.network.blood.density)
    impedance = r1 + 1 / (1 / r2 + 2j * np.pi * solution.frequencies * c)
    return solution.pressure(segment.name, 1) / impedance


def test_flow_balances_at_every_node(seed):
    network = random_network(seed).with_lesions(Stenosis("s0", 80), Stenosis("s2", 60))
    solution = spectrum(network, [0, *HERTZ])
    for node in nodes_of(network):
        leaving = sum(sign * solution.flow(name, x) for name, x, sign in ends_at(network, node))
        leaving += sum(bed_flow(solution, s) for s in network.segments if s.bed and s.end == node)
        entering = sum(inlet.mean_flow for inlet in network.inlets if inlet.node == node)
        assert abs(leaving - entering).max() < 1e-15


def test_segments_that_meet_share_a_pressure(seed):
    solution = solve(network := random_network(seed))
    for node in nodes_of(network):
        for name, position, _ in ends_at(network, node):
            assert solution.pressure(name, position) == pytest.approx(pressure_at(solution, node))


def test_transfer_impedance_is_reciprocal(seed):
    network = random_network(seed)
    a, b = nodes_of(network)[0], nodes_of(network)[-1]
    network = replace(network, inlets=(Inlet(a, 1e-6), Inlet(b, 1e-6)))
    there = pressure_at(spectrum(network, HERTZ, [1, 0]), b)
    assert there == pytest.approx(pressure_at(spectrum(network, HERTZ, [0, 1]), a), rel=1e-9)


def test_every_segment_dissipates_power(seed):
    network = random_network(seed)
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(network.inlets))
    solution = spectrum(network, HERTZ, np.exp(1j * phases))
    for name in network.names:
        start, end = (solution.pressure(name, x) * solution.flow(name, x).conj() for x in (0, 1))
        assert (start.real > end.real).all()


def test_a_mirrored_network_carries_nothing_across_its_midline(seed):
    half = random_network(seed)
    segments = [
        replace(s, name=side + s.name, start=side + s.start, end=side + s.end)
        for side in "LR"
        for s in half.segments
    ]
    bridge = replace(half.segments[0], name="bridge", start="Ln1", end="Rn1", bed=None)
    inlets = [Inlet(side + i.node, i.mean_flow) for side in "LR" for i in half.inlets]
    whole = replace(half, segments=(*segments, bridge), inlets=tuple(inlets))
    assert abs(solve(whole).flow("bridge")).max() < 1e-16
    left, right = (solve(whole.with_lesions(Stenosis(f"{side}s0", 85))) for side in "LR")
    for name in half.names:
        assert left.flow(f"L{name}") == pytest.approx(right.flow(f"R{name}"), abs=1e-16)


def test_cutting_a_segment_in_two_changes_nothing(seed):
    network = random_network(seed).with_lesions(Stenosis("s1", 70))
    whole = network.segments[seed % len(network.segments)]
    first = replace(whole, end="cut", length=0.3 * whole.length, bed=None)
    rest = replace(whole, name="rest", start="cut", length=0.7 * whole.length, stenoses=())
    cut = replace(network, segments=(*network.segments, rest)).with_segment(first)
    before, after = solve(network), solve(cut)
    assert after.pressure("rest", 0) == pytest.approx(before.pressure(whole.name, 0.3), rel=1e-8)
    assert after.flow("rest", 0.5) == pytest.approx(before.flow(whole.name, 0.65), abs=1e-16)
    for name in set(network.names) - {whole.name}:
        assert after.flow(name) == pytest.approx(before.flow(name), abs=1e-16)
