"""The second pass's comparison: on svOneDSolver, fresh or stored, or else on our own solver."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from willisecho.pipeline.results import Results
from willisecho.pipeline.stored_runs import STORED, current_table
from willisecho.solvers.settings import NonlinearSettings, SvOneDSolverSettings
from willisecho.studies.model.passes import add_second_pass
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.validation import measures
from willisecho.studies.validation.comparison import compare_with_linear
from willisecho.studies.validation.measures import Harmonics
from willisecho.studies.validation.nonlinear import nonlinear_beats
from willisecho.studies.validation.svonedsolver import deck_texts


def compare_second_pass(
    inferred_model: SourceModel,
    stored: list[Path],
    fresh: list[pd.DataFrame],
    heart_rate_bpm: float,
    nonlinear: NonlinearSettings,
    svonedsolver: SvOneDSolverSettings,
) -> Results:
    """Repeat the comparison with the inferred model. `fresh` has any new svOneDSolver run."""
    results, highest = Results("svonedsolver"), inferred_model.harmonics
    networks = measures.scenario_networks(inferred_model)
    ours = Harmonics.of(nonlinear_beats(networks, heart_rate_bpm, nonlinear, highest), highest)
    runs = [Harmonics.from_table(table) for table in fresh]

    decks = deck_texts(inferred_model, heart_rate_bpm, nonlinear.friction, svonedsolver)
    table = current_table("svonedsolver", stored, decks, results)
    if table is not None:
        runs.append(replace(Harmonics.from_table(table), engine="svonedsolver" + STORED))
    if len(runs) == 2:
        results.number("svonedsolver_stored_gap", _largest_gap(*runs), "%")

    second = compare_with_linear(inferred_model, [*runs, ours][0], ours, heart_rate_bpm)
    add_second_pass(results, second)
    return results


def _largest_gap(fresh: Harmonics, stored: Harmonics) -> float:
    """Return the relative L2 difference of the flows in the worst scenario, in per cent."""
    difference, size = (
        np.linalg.norm(flow, axis=(1, 2)) for flow in (fresh.flow - stored.flow, stored.flow)
    )
    return float(100 * (difference / size).max())
