"""Cases for the tests of the stenosis engines."""

from dataclasses import replace

from willisecho.network.bed import Windkessel
from willisecho.network.blood import Blood
from willisecho.network.builtin import carotid_inflow
from willisecho.network.inflow import Inflow
from willisecho.solvers.jet.case import JetProblem, MeshSize, Schedule, Tube
from willisecho.solvers.jet.svsolver_deck import Iteration

STEADY = Inflow(1.0, (0.0,), (1.0,))
ITERATION = Iteration(
    spectral_radius=0.2, nonlinear_iterations=3, residual=0.01, linear_tolerance=0.05
)


def source_case(area_lost, **changes):
    tube, bed = Tube(0.002, 0.08, 0.01, area_lost), Windkessel(3.96e9, 2.01e9, 1.16e-10)
    return replace(JetProblem(tube, Blood(), carotid_inflow(), 2.97e-6, 1.0, bed), **changes)


# svSolver runs this in a second. tests/data/svsolver holds its frames.
TINY = (
    source_case(0, tube=Tube(0.002, 0.02, 0.01, 0.5), inflow=STEADY, mean_flow=1e-6, period=0.2),
    MeshSize(radial_cells=3, edge=0.0025, throat_edge=0.00125),
    Schedule(beats=1, steps_per_beat=20, frames_per_beat=4),
)
