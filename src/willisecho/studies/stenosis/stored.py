"""The stored run of svSolver. It stands beside the other jets, and no claim is judged on it."""

from collections import defaultdict
from pathlib import Path

import pandas as pd

from willisecho.pipeline.results import Results
from willisecho.pipeline.stored_runs import STORED, current_table, label_of
from willisecho.solvers.jet.analysis import SettledBeats
from willisecho.solvers.jet.frames import Frames
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.stenosis import measures
from willisecho.studies.stenosis.cases import jet_case, svsolver_run
from willisecho.studies.stenosis.settings import PERCENTS, JetCase, SvSolverRun
from willisecho.studies.stenosis.svsolver import deck_texts

_TABLES = ("jet_stored_traces", "jet_stored_axis", "jet_stored_rewrite")
_COMPARED = {"drop": "drop_mmhg", "velocity": "velocity_cm_s"}


def analyse_stored_jets(
    source_model: SourceModel,
    stored: list[Path],
    jet_runs: pd.DataFrame,
    case: JetCase,
    probes_mm: list[float],
) -> Results:
    """Measure svSolver's stored run, if it was made for this build's tube, blood and inflow."""
    results, label = Results("svsolver" + STORED), label_of(stored)
    settings = SvSolverRun(**label.settings) if label else None
    decks = deck_texts(source_model, case, settings) if settings else ()
    table = current_table("svsolver", stored, decks, results)
    if table is None or settings is None:
        results.tables = {name: pd.DataFrame(columns=["percent", "engine"]) for name in _TABLES}
        return results

    parts: dict[str, dict[int, pd.DataFrame]] = defaultdict(dict)
    for percent in PERCENTS:
        run = svsolver_run(jet_case(source_model, case, percent), settings, percent)
        frames = Frames.from_table(table[table["percent"] == percent])
        beats = SettledBeats(run.case, frames, settings.settling_beats)
        summary = measures.summarise_run(beats, run, results.engine, probes_mm, percent)
        measures.record_measures(results, f"jet{percent}_stored", summary, results.engine)
        _compare_with_stored(results, percent, summary, jet_runs)
        made = (
            measures.tabulate_traces(beats, source_model.healthy.stenosis_law),
            measures.tabulate_axis(beats),
            measures.tabulate_rewrite_ratios(beats, probes_mm),
        )
        for name, part in zip(_TABLES, made, strict=True):
            parts[name][percent] = part
    results.number("svsolver_stored_beats", settings.beats)
    results.tables = {
        name: measures.stack_by_percent(part, results.engine) for name, part in parts.items()
    }
    return results


def _compare_with_stored(
    results: Results, percent: int, stored: dict[str, float], runs: pd.DataFrame
) -> None:
    """Compare the finest axisymmetric run, and any fresh run of svSolver, with the stored run."""
    compared = runs[(runs["percent"] == percent) & runs["run"].isin(["fine", "svsolver"])]
    for run in compared.to_dict("records"):
        for name, column in _COMPARED.items():
            gap = 100 * abs(run[column] / stored[column] - 1)
            results.number(f"jet{percent}_{run['run']}_{name}_gap", gap, "%")
