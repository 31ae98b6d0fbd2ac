"""CPU time of the axisymmetric engine's linear solve, beside SciPy's on the same system.

The system is the 90 % stenosis on the shipped mesh, once the jet has formed. One core.
"""

import numpy as np
from scipy.linalg import solve_banded
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve
from threadpoolctl import threadpool_limits
from timing import best_seconds

from willisecho.network.builtin import cow26
from willisecho.settings.layers import read_shipped
from willisecho.solvers.jet import axisymmetric
from willisecho.solvers.jet.elements import TaylorHoodElements
from willisecho.solvers.jet.frontal import FrontalSolver
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.stenosis.cases import axisymmetric_runs, jet_case
from willisecho.studies.stenosis.settings import StenosisSettings

STEPS, REPEATS = 60, 3


def main():
    settings = StenosisSettings(**read_shipped()["stenosis"])
    case = jet_case(SourceModel(cow26(), (), 25), settings.case, 90)
    _, grid, schedule = axisymmetric_runs(case, settings.axisymmetric)["fine"]
    elements, system = TaylorHoodElements(case.tube, grid), []

    class Keeping(FrontalSolver):
        def solve(self, *arguments):
            system[:] = arguments
            return super().solve(*arguments)

    axisymmetric.FrontalSolver = Keeping
    step, flows = case.period / schedule.steps_per_beat, np.full(STEPS, case.mean_flow)
    marching, _ = best_seconds(
        lambda: list(axisymmetric.march(case, elements, step, flows)), REPEATS
    )
    solver = FrontalSolver(elements.cells)
    ours, expected = best_seconds(lambda: solver.solve(*system), REPEATS)
    print(f"A step with {elements.count} unknowns takes {marching / STEPS * 1e3:.0f} ms.")
    print(f"frontal    {ours * 1e3:4.0f} ms")

    cells = elements.cells
    rows, columns = (a.ravel() for a in np.broadcast_arrays(cells[:, :, None], cells[:, None, :]))
    sparse = coo_array((system[0].ravel(), (rows, columns))).tocsc()
    load = np.bincount(cells.ravel(), system[1].ravel())
    width = int(np.abs(rows - columns).max())
    bands = np.zeros((2 * width + 1, elements.count))
    np.add.at(bands, (width + rows - columns, columns), system[0].ravel())
    peers = {
        "banded LU": lambda: solve_banded((width, width), bands, load),
        "SuperLU": lambda: spsolve(sparse, load),
    }
    for name, peer in peers.items():
        seconds, found = best_seconds(peer, REPEATS)
        error = np.abs(found - expected).max() / np.abs(expected).max()
        ratio = seconds / ours
        print(f"{name:10} {seconds * 1e3:4.0f} ms   ratio 1/{ratio:.1f}   difference {error:.0e}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
