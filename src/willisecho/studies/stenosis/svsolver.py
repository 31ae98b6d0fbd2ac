"""The jobs before and after a run of svSolver."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from willisecho.pipeline.results import Results
from willisecho.pipeline.stored_runs import store
from willisecho.solvers.jet.frames import AXIS_COLUMNS
from willisecho.solvers.jet.svsolver_deck import Iteration, deck_contents, write_deck
from willisecho.solvers.jet.svsolver_results import read_frames
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.stenosis.cases import jet_case, svsolver_run
from willisecho.studies.stenosis.settings import PERCENTS, JetCase, SvSolverRun


def prepare_svsolver(
    source_model: SourceModel, case: JetCase, svsolver: SvSolverRun, percent: int, deck: Path
) -> None:
    """Write svSolver's input deck for one stenosis."""
    run = svsolver_run(jet_case(source_model, case, percent), svsolver, percent)
    write_deck(*run, _iteration(svsolver, percent), deck)


def read_svsolver(
    source_model: SourceModel, case: JetCase, svsolver: SvSolverRun, percent: int, steps: Path
) -> Results:
    """Tabulate the time steps that svSolver saved for one stenosis."""
    run = svsolver_run(jet_case(source_model, case, percent), svsolver, percent)
    return Results("svsolver", {"frames": read_frames(steps, *run).table()})


def store_svsolver(
    source_model: SourceModel,
    frames: list[pd.DataFrame],
    receipts: list[Path],
    case: JetCase,
    svsolver: SvSolverRun,
    solver_commit: str | None,
    label: Path,
    table: Path,
) -> None:
    """Store a run of svSolver, keeping the velocity only on the axis and near the wall."""
    both = pd.concat(dict(zip(PERCENTS, frames, strict=True)), names=["percent", "row"])
    kept = both[AXIS_COLUMNS].reset_index("percent")
    decks, settings = deck_texts(source_model, case, svsolver), svsolver.model_dump()
    store(kept, decks, receipts, "stenosis", settings, solver_commit, (label, table))


def deck_texts(source_model: SourceModel, case: JetCase, svsolver: SvSolverRun) -> Iterator[str]:
    """Yield the text of both stenoses' decks, for the checksum of a stored run."""
    for percent in PERCENTS:
        run = svsolver_run(jet_case(source_model, case, percent), svsolver, percent)
        yield from deck_contents(*run, _iteration(svsolver, percent))


def _iteration(svsolver: SvSolverRun, percent: int) -> Iteration:
    return Iteration(
        svsolver.stepping(percent).spectral_radius,
        svsolver.nonlinear_iterations,
        svsolver.residual,
        svsolver.linear_tolerance,
    )
