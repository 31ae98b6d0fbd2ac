"""The stenosis jet against the source's three-dimensional runs, and against the lumped laws."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from willisecho.network.stenosis_law import StenosisLaw
from willisecho.pipeline.files import read_table
from willisecho.pipeline.results import Results
from willisecho.solvers.jet.analysis import SettledBeats, poiseuille_resistance
from willisecho.solvers.jet.frames import Frames
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.stenosis import measures
from willisecho.studies.stenosis.cases import axisymmetric_runs, jet_case, svsolver_run
from willisecho.studies.stenosis.settings import PERCENTS, StenosisSettings
from willisecho.units import MM, MMHG
from willisecho.waves.waveform import harmonics_of

_ENGINE_CAVEATS = {
    "axisymmetric": "An axisymmetric jet cannot break down as a three-dimensional one can.",
    "svsolver": "The cause in this svSolver run is unknown: check its mesh against the source's.",
}


def analyse_jet(
    source_model: SourceModel, stenosis: StenosisSettings, frames: list[Path]
) -> Results:
    """Measure each run of the jet. `frames` has a file for each, such as `jet75_fine`."""
    results, law = Results(stenosis.engine), source_model.healthy.stenosis_law
    files = {path.stem: path for path in frames}
    chosen = "fine" if stenosis.engine == "axisymmetric" else "svsolver"
    parts: dict[str, dict[int, pd.DataFrame]] = defaultdict(dict)
    for percent in PERCENTS:
        case = jet_case(source_model, stenosis.case, percent)
        runs = axisymmetric_runs(case, stenosis.axisymmetric)
        if chosen == "svsolver":
            runs[chosen] = svsolver_run(case, stenosis.svsolver, percent)
        summaries = []
        for name, run in runs.items():
            engine = "svsolver" if name == "svsolver" else "axisymmetric"
            stored = Frames.from_table(read_table(files[f"jet{percent}_{name}"]))
            beats = SettledBeats(run.case, stored, getattr(stenosis, engine).settling_beats)
            shift = (run.case.tube.throat - case.tube.throat) / MM
            probes = [probe + shift for probe in stenosis.probes_mm]
            summary = measures.summarise_run(beats, run, engine, probes, percent)
            summary["variation"] = beats.variation().max().round(measures.DECIMALS)
            summaries.append({"engine": engine, "run": name, **summary})
            if engine == "axisymmetric":
                measures.record_measures(results, f"jet{percent}_{name}", summary, engine)
            if name == chosen:
                measures.record_claims(results, percent, summary, engine)
                _check_boundaries(results, f"jet{percent}", beats)
                _compare_with_law(results, percent, beats, law)
                parts["jet_beats"][percent] = measures.tabulate_beats(beats)
                parts["jet_traces"][percent] = measures.tabulate_traces(beats, law)
                parts["jet_axis"][percent] = measures.tabulate_axis(beats)
                parts["jet_plane"][percent] = measures.tabulate_field(beats)
                parts["jet_rewrite"][percent] = measures.tabulate_rewrite_ratios(beats, probes)
        parts["jet_runs"][percent] = pd.DataFrame(summaries)

    for name, by_percent in parts.items():
        results.tables[name] = measures.stack_by_percent(by_percent, stenosis.engine)
    results.number("jet_engine_caveat", _ENGINE_CAVEATS[stenosis.engine])
    return results


def _check_boundaries(results: Results, prefix: str, beats: SettledBeats) -> None:
    delivered, prescribed = (harmonics_of(flow, 3) for flow in (beats.inflow, beats.prescribed))
    errors = np.abs(delivered / prescribed - 1).round(measures.DECIMALS)
    results.number(f"{prefix}_inflow_mean_error", errors[:, 0].max())
    results.number(f"{prefix}_inflow_harmonic_error", errors[:, 1:].max())
    gap = np.abs(beats.outlet_pressure - beats.windkessel()).max()
    results.number(f"{prefix}_windkessel_error", gap / MMHG, "mmHg")
    bed = beats.case.windkessel
    periodic = (bed.proximal + bed.distal) * beats.inflow.mean()
    results.number(f"{prefix}_windkessel_mean", periodic / MMHG, "mmHg")


def _compare_with_law(
    results: Results, percent: int, beats: SettledBeats, law: StenosisLaw
) -> None:
    prefix, terms = f"young_tsai{percent}", measures.lumped_drops(beats, law)
    total, tube = np.sum(list(terms.values()), axis=0), beats.case.tube
    named = {prefix: total} | {f"{prefix}_{name}": terms[name] for name in ("viscous", "quadratic")}
    for name, drop in named.items():
        results.number(f"{name}_peak", drop[:, beats.systole].mean(), "mmHg")
        results.number(f"{name}_mean", drop.mean(), "mmHg")
    results.number(f"{prefix}_correlation", np.corrcoef(total.ravel(), beats.drop.ravel())[0, 1])

    start, blood, flow = tube.length - tube.stenosis_end, beats.case.blood, beats.inflow.mean()
    stenosis = poiseuille_resistance(tube, blood, start, tube.stenosis_end)
    results.number(f"jet{percent}_poiseuille_stenosis", stenosis * flow / MMHG, "mmHg")
