"""The runs of the stenosis experiment, from its settings."""

from dataclasses import replace
from typing import NamedTuple

from willisecho.errors import InputError
from willisecho.network.bed import Windkessel
from willisecho.solvers.jet.case import JetProblem, MeshSize, Schedule, Tube
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.stenosis.settings import AxisymmetricRun, JetCase, JetRun, SvSolverRun
from willisecho.units import MINUTE, ML, MM

LONGER = 3  # times, the tube that shows what the outlet cuts short


class JetSimulation(NamedTuple):
    case: JetProblem
    grid: MeshSize
    schedule: Schedule


def jet_case(source_model: SourceModel, case: JetCase, percent: int) -> JetProblem:
    """Build the jet's problem from the settings, with this percentage of the area lost."""
    network = source_model.healthy
    stenosis_length = network.stenosis_law.length
    if stenosis_length >= case.length_mm * MM:
        raise InputError("stenosis.case.length_mm must be more than model.stenosis.length_mm.")
    return JetProblem(
        Tube(case.diameter_mm * MM / 2, case.length_mm * MM, stenosis_length, percent / 100),
        network.blood,
        network.inflow,
        mean_flow=case.mean_flow_ml_s * ML,
        period=MINUTE / case.heart_rate_bpm,
        windkessel=Windkessel(
            case.proximal_resistance_pa_s_m3, case.distal_resistance_pa_s_m3, case.compliance_m3_pa
        ),
    )


def axisymmetric_runs(case: JetProblem, settings: AxisymmetricRun) -> dict[str, JetSimulation]:
    """Return the run `fine`, which gives the results, and four that estimate its error."""
    steps, frames = settings.steps_per_beat, settings.frames_per_beat
    short = Schedule(settings.settling_beats + 1, steps, frames)
    coarse = JetSimulation(case, _grid(settings, coarser=2), short)
    long_tube = replace(case.tube, length=LONGER * case.tube.length)
    return {
        "fine": JetSimulation(case, _grid(settings), Schedule(settings.beats, steps, frames)),
        "medium": JetSimulation(case, _grid(settings, coarser=1.5), short),
        "coarse": coarse,
        "half_step": coarse._replace(schedule=replace(short, steps_per_beat=2 * steps)),
        "long_tube": coarse._replace(case=replace(case, tube=long_tube)),
    }


def svsolver_run(case: JetProblem, settings: SvSolverRun, percent: int) -> JetSimulation:
    """Return the problem, the mesh and the time steps of a run of svSolver."""
    steps = settings.stepping(percent).steps_per_beat
    return JetSimulation(
        case, _grid(settings), Schedule(settings.beats, steps, settings.frames_per_beat)
    )


def _grid(settings: JetRun, coarser: float = 1) -> MeshSize:
    edges = (coarser * MM * edge for edge in (settings.edge_mm, settings.throat_edge_mm))
    return MeshSize(round(settings.radial_cells / coarser), *edges)
