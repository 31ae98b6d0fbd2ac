"""The jobs before and after a run of svSolver."""

from pathlib import Path

from willisecho.pipeline.results import Results
from willisecho.solvers.jet.svsolver_deck import Iteration, write_deck
from willisecho.solvers.jet.svsolver_results import read_frames
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.stenosis.cases import jet_case, svsolver_run
from willisecho.studies.stenosis.settings import JetCase, SvSolverRun


def prepare_svsolver(
    source_model: SourceModel, case: JetCase, svsolver: SvSolverRun, percent: int, deck: Path
) -> None:
    iteration = Iteration(
        svsolver.stepping(percent).spectral_radius,
        svsolver.nonlinear_iterations,
        svsolver.residual,
        svsolver.linear_tolerance,
    )
    write_deck(
        *svsolver_run(jet_case(source_model, case, percent), svsolver, percent), iteration, deck
    )


def read_svsolver(
    source_model: SourceModel, case: JetCase, svsolver: SvSolverRun, percent: int, steps: Path
) -> Results:
    run = svsolver_run(jet_case(source_model, case, percent), svsolver, percent)
    return Results("svsolver", {"frames": read_frames(steps, *run).table()})
