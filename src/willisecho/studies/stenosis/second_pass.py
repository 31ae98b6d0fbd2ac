"""The jets again, driven by the second pass's carotid waveform."""

from dataclasses import replace

from willisecho.pipeline.results import Results
from willisecho.solvers.jet.analysis import SettledBeats
from willisecho.solvers.jet.axisymmetric import simulate
from willisecho.studies.inference.preparation import carotid_midpoint_inflow
from willisecho.studies.model.passes import add_second_pass
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.stenosis.cases import axisymmetric_runs, jet_case
from willisecho.studies.stenosis.measures import record_claims, summarise_run
from willisecho.studies.stenosis.settings import PERCENTS, AxisymmetricRun, JetCase


def simulate_inferred_jets(
    inferred_model: SourceModel,
    case: JetCase,
    axisymmetric: AxisymmetricRun,
    probes_mm: list[float],
) -> Results:
    """Simulate the second pass's jets on the coarse mesh, whose error the first pass measures."""
    results, second = Results("axisymmetric"), Results()
    inflow = carotid_midpoint_inflow(inferred_model, case.heart_rate_bpm)
    for percent in PERCENTS:
        driven = replace(jet_case(inferred_model, case, percent), inflow=inflow)
        run = axisymmetric_runs(driven, axisymmetric)["coarse"]
        beats = SettledBeats(driven, simulate(*run), axisymmetric.settling_beats)
        summary = summarise_run(beats, run, results.engine, probes_mm, percent)
        record_claims(second, percent, summary, results.engine)
    add_second_pass(results, second)
    return results
