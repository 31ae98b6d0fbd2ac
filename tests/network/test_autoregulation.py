"""Beds that regulate: against closed forms, and alike in every solver."""

from dataclasses import replace

import numpy as np
import pytest
from random_networks import random_network

from willisecho.api import Autoregulation, Bed, Inlet, InputError, Network, Segment, cow26
from willisecho.settings.layers import read_shipped
from willisecho.solvers.engines import solve_with
from willisecho.solvers.settings import SvOneDSolverSettings
from willisecho.solvers.svonedsolver_deck import Deck
from willisecho.waves.kernel.batch import Kernel
from willisecho.waves.mean_state import with_settled_beds
from willisecho.waves.solver import solve

REST, KEPT, SHUNT, VENOUS = 8e9, 1e-6, 2e9, 500.0
TUBE = 8 * 0.004 * 0.1 / (np.pi * 1.5e-3**4)


def fork(inflow):
    """A regulated bed beside a passive one."""
    brain = Bed(REST, 1e-11, 1e9, VENOUS, Autoregulation(KEPT, 0.5))
    segments = (
        Segment("trunk", "heart", "fork", 0.02, 3e-3, 2e7),
        Segment("brain", "fork", "a", 0.1, 1.5e-3, 2e7, bed=brain),
        Segment("body", "fork", "b", 0.1, 1.5e-3, 2e7, bed=Bed(SHUNT, 1e-11, 5e8, VENOUS)),
    )
    return Network(segments, (Inlet("heart", inflow),), cow26().inflow)


@pytest.mark.parametrize(
    ("inflow", "expected"),
    [
        (2e-6, 2e-6 * (SHUNT + TUBE) / (SHUNT + REST / 2 + 2 * TUBE)),
        (3.5e-6, KEPT),
        (7e-6, KEPT),
        (12e-6, 12e-6 * (SHUNT + TUBE) / (SHUNT + REST * 2 + 2 * TUBE)),
    ],
    ids=["fully dilated", "dilating", "constricting", "fully constricted"],
)
def test_a_bed_keeps_its_flow_within_its_reserve_and_is_passive_beyond(inflow, expected):
    assert solve(fork(inflow)).flow("brain")[0].real == pytest.approx(expected, rel=1e-9)


def test_the_pulse_meets_the_bed_as_it_has_settled():
    end = solve(fork(3.5e-6), 60)
    total = (end.pressure("brain", 1)[0].real - VENOUS) / KEPT
    impedance = 1e9 + (total - 1e9) / (1 + 2j * np.pi * (total - 1e9) * 1e-11)
    assert total < 0.7 * REST
    assert (end.pressure("brain", 1) / end.flow("brain", 1))[1] == pytest.approx(impedance)


@pytest.mark.parametrize("engine", ["nonlinear", "svzerod"])
def test_the_time_stepping_solvers_keep_that_flow_too(engine):
    settings = read_shipped(quick=True)["validation"]["svzerod"]
    found = solve_with(engine, fork(3.5e-6), harmonics=4, svzerod=settings)
    assert found.flow[1, 0].real == pytest.approx(KEPT, rel=0.01)


def test_svonedsolver_is_given_the_settled_bed():
    settings = SvOneDSolverSettings(**read_shipped(quick=True)["validation"]["svonedsolver"])
    regulated = fork(3.5e-6)
    resting = replace(regulated.segment("brain").bed, autoregulation=None)
    passive = regulated.with_segment(replace(regulated.segment("brain"), bed=resting))
    ours, settled, unsettled = (
        Deck(n, 1.0, 4, settings).files()
        for n in (regulated, with_settled_beds(regulated), passive)
    )
    assert ours == settled != unsettled


@pytest.mark.parametrize("seed", range(12))
def test_the_kernel_agrees_on_random_networks(seed):
    rng, network = np.random.default_rng([5, seed]), random_network(seed)
    passive = solve(network, harmonics=0)
    for segment in [s for s in network.segments if s.bed][::2]:
        flow = passive.pressure(segment.name, 1)[0].real / segment.bed.resistance
        regulation = Autoregulation(flow * rng.uniform(0.7, 1.3), rng.uniform(0.5, 0.9))
        bed = replace(segment.bed, autoregulation=regulation)
        network = network.with_segment(replace(segment, bed=bed))
    network = replace(network, distend=seed % 2 == 0)
    kernel, plain = Kernel(network), solve(network, 70, 8).midpoints()
    batch = kernel.solve(kernel.nominal(1), 70, network.names, 8)
    assert abs(batch.flow[0] - plain.flow).max() < 1e-8 * abs(plain.flow).max()
    np.testing.assert_allclose(batch.mean_pressure[0], plain.pressure[:, 0].real, rtol=1e-8)


@pytest.mark.parametrize(("flow", "dilation"), [(0, 0.5), (1e-6, 0), (1e-6, 1.5), (1e-6, np.nan)])
def test_impossible_regulation_is_refused(flow, dilation):
    with pytest.raises(InputError):
        Autoregulation(flow, dilation)
