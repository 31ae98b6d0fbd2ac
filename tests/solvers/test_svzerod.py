import inspect
import runpy
import sys
from dataclasses import replace
from types import ModuleType

import numpy as np
import pytest
from random_networks import random_network
from small_networks import awkward, tube

from willisecho.api import Bed, Blood, Inlet, InputError, Network, Segment, Stenosis, cow33
from willisecho.network.inflow import Inflow
from willisecho.solvers.settings import SvZeroDSettings
from willisecho.solvers.svzerod import solve_svzerod
from willisecho.waves.solver import solve

SETTINGS = SvZeroDSettings(vessel_mm=20, steps_per_beat=400, beats=8)


@pytest.mark.parametrize(
    "network",
    [
        awkward(),
        replace(awkward(), distend=True),
        tube(Bed(4e9, 1e-10, 0.0)),
        tube(Bed(4e9, 1e-10, 4e9)),
        random_network(1, (1.2, 4)),
    ],
)
def test_ladders_agree_with_lines_of_the_same_friction(network):
    lumped = solve_svzerod(network, 72, SETTINGS).midpoints(4)
    lines = solve(replace(network, blood=Blood(womersley=False)), 72, 4).midpoints()
    for ours, theirs in ((lumped.flow, lines.flow), (lumped.pressure, lines.pressure)):
        errors = np.linalg.norm(ours - theirs, axis=0) / np.linalg.norm(theirs, axis=0)
        assert errors[0] < 1e-3
        assert errors.max() < 1e-2
    assert lumped.area == pytest.approx(lines.area)


def test_a_stenosis_keeps_its_whole_loss():
    network = tube(Bed(4e9, 1e-10), length=1e-4).with_lesions(Stenosis("tube", 85))
    beat = solve_svzerod(network, 60, SETTINGS)
    loss, flow = network.stenosis_law.loss(2e-3, 0.85, network.blood), beat.flow[1]
    drop = (beat.pressure[1] - beat.pressure[0]).mean()
    assert drop == pytest.approx((loss.viscous * flow + loss.quadratic * flow**2).mean(), rel=2e-3)


def test_a_run_that_is_too_short_is_lengthened_and_then_refused():
    short = SvZeroDSettings(vessel_mm=100, steps_per_beat=200, beats=3)
    assert solve_svzerod(tube(Bed(4e9, 2e-10)), 72, short).beats > 3
    ringing = replace(tube(Bed(1e13, 0.0), length=3.0), blood=Blood(viscosity=1e-7))
    with pytest.raises(InputError, match="no periodic state"):
        solve_svzerod(ringing, 72, short)


@pytest.mark.parametrize("compliance", [2e-9, 2e-8])
def test_a_slow_bed_is_not_taken_for_periodic_while_it_fills(compliance):
    """A short ejection overfills the bed, which then drains by little in each beat."""
    ejection = Inflow(1.0, (0.0, 0.1, 0.2, 0.6), (0.0, 1.0, 0.0, 0.0))
    network = replace(tube(Bed(4e9, compliance, 4e7)), inflow=ejection)
    lumped = solve_svzerod(network, 60, SETTINGS).midpoints(2)
    lines = solve(replace(network, blood=Blood(womersley=False)), 60, 2).midpoints()
    assert lumped.pressure[0, 0] == pytest.approx(lines.pressure[0, 0], rel=1e-3)
    assert lumped.flow[0] == pytest.approx(lines.flow[0], rel=0.02)


def test_a_wide_vessel_before_a_slow_bed_gets_the_pressure_of_its_mean_flow():
    aorta = Segment("aorta", "a", "b", 0.2, 0.012, 4e5, bed=Bed(1.4e8, 1e-7))
    network = Network((aorta,), (Inlet("a", 86e-6),), cow33().inflow, distend=True)
    pressure = solve_svzerod(network, 120, SETTINGS).midpoints(2).pressure[0, 0]
    assert pressure == pytest.approx(86e-6 * 1.4e8, rel=2e-3)


def test_a_build_from_source_serves_under_its_own_name(monkeypatch):
    built = ModuleType("pysvzerod")
    monkeypatch.setitem(sys.modules, "svzerod", None)
    monkeypatch.setitem(sys.modules, "pysvzerod", built)
    assert runpy.run_path(inspect.getfile(solve_svzerod))["svzerod"] is built
