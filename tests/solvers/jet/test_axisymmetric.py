"""The axisymmetric engine against exact flows, conservation laws and a dense solve."""

from dataclasses import replace

import numpy as np
import pytest
from jet_cases import STEADY, source_case

from willisecho.errors import InputError
from willisecho.solvers.jet import axisymmetric
from willisecho.solvers.jet.analysis import poiseuille_resistance
from willisecho.solvers.jet.axisymmetric import march, simulate
from willisecho.solvers.jet.case import MeshSize, Schedule, Tube
from willisecho.solvers.jet.elements import AXIAL, PRESSURE, RADIAL, TaylorHoodElements
from willisecho.solvers.jet.frames import PROFILE_RADII, Frames
from willisecho.solvers.jet.frontal import FrontalSolver
from willisecho.solvers.jet.verification import poiseuille_errors, womersley_errors
from willisecho.units import MMHG

COARSE = MeshSize(5, 0.003, 0.0007)


def test_poiseuille_flow_is_exact():
    assert max(poiseuille_errors(source_case(0), radial_cells=3)) < 1e-8


def test_womersley_flow_converges_at_second_order_in_time():
    coarse, fine = (womersley_errors(source_case(0), 8, steps, harmonic=4) for steps in (80, 160))
    assert max(fine) < 0.01
    assert coarse.profile / fine.profile > 3
    assert coarse.gradient / fine.gradient == pytest.approx(4, rel=0.05)


def test_creeping_flow_through_a_slender_stenosis_follows_lubrication_theory():
    case = source_case(
        0, tube=Tube(0.002, 0.3, 0.2, 0.75), inflow=STEADY, mean_flow=1e-10, period=20
    )
    frames = simulate(case, MeshSize(4, 0.01, 0.005), Schedule(1, 10, 1))
    drop = frames.pressure[0, 0] - frames.pressure[0, -1]
    assert drop == pytest.approx(
        1e-10 * poiseuille_resistance(case.tube, case.blood, 0, 0.3), rel=2e-3
    )


def test_the_viscous_operator_has_its_hoop_term():
    """u = (−2z, r) has no divergence and no vector Laplacian, which needs the term u/r²."""
    case = source_case(0.75)
    elements = TaylorHoodElements(case.tube, COARSE)
    state = np.zeros(elements.count)
    state[elements.axial] = -2 * elements.z[:, None]
    state[elements.radial] = np.outer(case.tube.wall(elements.z), elements.radii)
    local = np.einsum("cij,cj->ci", elements.stokes(case.blood, 1.0), state[elements.cells])
    residual = np.bincount(elements.cells.ravel(), local.ravel())
    inner = residual[elements.radial[1:-1, 1:-1]]
    assert np.abs(inner).max() < 1e-8 * np.abs(local[:, RADIAL]).max()
    assert np.abs(local[:, PRESSURE]).max() < 1e-8 * np.abs(local[:, AXIAL]).max()


@pytest.fixture(scope="module")
def steady_jet():
    case = source_case(0.75, inflow=STEADY, period=2.0)
    return case, simulate(case, MeshSize(7, 0.002, 0.0005), Schedule(1, 40, 1))


def test_every_section_carries_the_inflow(steady_jet):
    case, frames = steady_jet
    assert frames.flow[0] == pytest.approx(case.mean_flow, rel=3e-3)
    assert frames.flow[0, -1] == pytest.approx(case.mean_flow, rel=1e-9)


def test_momentum_balances_downstream_of_the_stenosis(steady_jet):
    """The pressure recovers by what the jet's momentum loses, less the friction of the wall."""
    case, frames = steady_jet
    past, radius = frames.z >= 0.048, case.tube.radius
    profile, pressure = frames.profile[0, past], frames.pressure[0, past]
    momentum = case.blood.density * np.trapezoid(2 * PROFILE_RADII * profile**2, PROFILE_RADII)
    slope = (4 * profile[:, -2] - profile[:, -3]) / (2 * PROFILE_RADII[1] * radius)
    friction = np.trapezoid(2 * case.blood.viscosity * slope / radius, frames.z[past])
    recovery = pressure[-1] - pressure[0]
    assert recovery > MMHG / 2
    assert recovery == pytest.approx(momentum[0] - momentum[-1] - friction, rel=0.03)


def test_the_outlet_settles_at_the_windkessel_s_resistance(steady_jet):
    assert steady_jet[1].pressure[0, -1] == pytest.approx(5.97e9 * 2.97e-6, rel=1e-3)


def test_frames_survive_their_table(steady_jet):
    frames = steady_jet[1]
    again = Frames.from_table(frames.table())
    for name, values in vars(frames).items():
        np.testing.assert_allclose(getattr(again, name), values, rtol=1e-6, atol=1e-20)


@pytest.mark.parametrize("seed", range(4))
def test_the_frontal_solve_equals_a_dense_one(seed):
    rng = np.random.default_rng(seed)
    elements = TaylorHoodElements(
        source_case(0.5).tube, MeshSize(int(rng.integers(1, 5)), 0.02, 0.005)
    )
    cells = elements.cells
    matrices = rng.normal(size=(*cells.shape, 22)) + 8 * np.eye(22)
    loads = rng.normal(size=cells.shape)
    dense = np.zeros((elements.count, elements.count))
    np.add.at(dense, (cells[:, :, None], cells[:, None, :]), matrices)
    solver = FrontalSolver(cells)
    solver.solve(matrices[::-1].copy(), loads)  # an earlier system leaves nothing behind
    found = solver.solve(matrices, loads)
    expected = np.linalg.solve(dense, np.bincount(cells.ravel(), loads.ravel()))
    np.testing.assert_allclose(found, expected, atol=1e-10)


def test_a_run_that_blows_up_says_so(monkeypatch):
    case = source_case(0.9)
    elements = TaylorHoodElements(case.tube, replace(COARSE, radial_cells=2))
    monkeypatch.setattr(FrontalSolver, "solve", lambda *_: np.full(elements.count, np.nan))
    with pytest.raises(InputError, match=r"diverged at 0\.010 s"):
        next(march(case, elements, 0.01, np.array([1e-6])))


def test_copying_a_flow_that_repeats_equals_marching_it(monkeypatch):
    case = source_case(0, tube=Tube(0.002, 0.02, 0.01, 0.5))
    run, solves = (case, MeshSize(3, 0.004, 0.002), Schedule(4, 40, 20)), []
    solve = FrontalSolver.solve
    monkeypatch.setattr(FrontalSolver, "solve", lambda *a: solves.append(1) or solve(*a))
    copied = simulate(*run)
    assert len(solves) < 100
    monkeypatch.setattr(axisymmetric, "_PERIODIC_WITHIN", -1)
    for name, marched in vars(simulate(*run)).items():
        np.testing.assert_allclose(getattr(copied, name), marched, atol=1e-6 * marched.max())
