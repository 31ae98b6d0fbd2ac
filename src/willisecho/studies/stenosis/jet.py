"""The stenosis jet against the source's three-dimensional runs, and against the lumped laws."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from willisecho.network.stenosis_law import StenosisLaw
from willisecho.pipeline.files import read_table
from willisecho.pipeline.results import Results
from willisecho.solvers.jet.analysis import Beats
from willisecho.solvers.jet.frames import Frames
from willisecho.solvers.jet.lumped import poiseuille_resistance
from willisecho.solvers.jet.tetrahedra import Disc
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.stenosis import tables
from willisecho.studies.stenosis.cases import Run, axisymmetric_runs, jet_case, svsolver_run
from willisecho.studies.stenosis.settings import PERCENTS, StenosisSettings
from willisecho.units import MM, MMHG
from willisecho.waves.waveform import harmonics_of

# Columns of a run's summary that become numbers: the end of the id, and the unit.
_MEASURES = {
    "inflow_ml_s": ("inflow", "mL/s"),
    "drop_mmhg": ("drop", "mmHg"),
    "outlet_pressure_mmhg": ("outlet_pressure", "mmHg"),
    "velocity_cm_s": ("velocity", "cm/s"),
    "psv_ratio": ("psv_ratio", "1"),
    "reattachment_d0": ("reattachment", "D0"),
    "room_d0": ("room", "D0"),
    "rewrite": ("rewrite", "1"),
    "variation": ("variation", "1"),
    "cells": ("cells", "1"),
    "step_ms": ("step", "ms"),
}
# The source's two rewrite claims: the last harmonic, and how many of the probes.
_REWRITE_CLAIMS = {75: (3, None), 90: (4, 2)}
_DECIMALS = 5  # frames are in single precision, so a smaller relative error is rounding
_ENGINE_CAVEATS = {
    "axisymmetric": "An axisymmetric jet cannot break down as a three-dimensional one can.",
    "svsolver": "The cause in this svSolver run is unknown: check its mesh against the source's.",
}


def analyse_jet(
    source_model: SourceModel, stenosis: StenosisSettings, frames: list[Path]
) -> Results:
    """`frames` holds a file for each case and run, named `jet75_fine` and so on."""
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
            beats = Beats(run.case, stored, getattr(stenosis, engine).settling_beats)
            shift = (run.case.tube.throat - case.tube.throat) / MM
            probes = [probe + shift for probe in stenosis.probes_mm]
            summary = _summary(beats, run, engine, probes, percent)
            summaries.append({"engine": engine, "run": name, **summary})
            if engine == "axisymmetric":
                _name_measures(results, f"jet{percent}_{name}", summary, engine)
            if name == chosen:
                last_harmonic = _REWRITE_CLAIMS[percent][0]
                results.number(f"jet{percent}_rewrite_2_{last_harmonic}", summary.pop("rewrite"))
                _name_measures(results, f"jet{percent}", summary, engine)
                _check_boundaries(results, f"jet{percent}", beats)
                _compare_with_law(results, percent, beats, law)
                parts["jet_beats"][percent] = tables.beat_table(beats)
                parts["jet_traces"][percent] = tables.trace_table(beats, law)
                parts["jet_axis"][percent] = tables.axis_table(beats)
                parts["jet_plane"][percent] = tables.field_table(beats)
                parts["jet_rewrite"][percent] = tables.rewrite_table(beats, probes)
        parts["jet_runs"][percent] = pd.DataFrame(summaries)

    for name, by_percent in parts.items():
        table = pd.concat(by_percent, names=["percent", "row"]).reset_index("percent")
        if name != "jet_runs":
            table.insert(0, "engine", stenosis.engine)
        results.tables[name] = table
    results.number("jet_engine_caveat", _ENGINE_CAVEATS[stenosis.engine])
    return results


def _summary(
    beats: Beats, run: Run, engine: str, probes_mm: list[float], percent: int
) -> dict[str, float]:
    tube, (last_harmonic, probe_count) = run.case.tube, _REWRITE_CLAIMS[percent]
    rewrite = tables.rewrite_table(beats, probes_mm[:probe_count])
    per_slice = (
        3 * len(Disc.of(run.grid).triangles) if engine == "svsolver" else run.grid.radial_cells
    )
    means = tables.beat_table(beats).drop(columns="beat").mean()
    return {
        "cells": per_slice * (len(beats.frames.z) - 1),
        "step_ms": 1000 * run.case.period / run.schedule.steps_per_beat,
        **{str(name): mean for name, mean in means.items()},
        "room_d0": (tube.length - tube.stenosis_end) / (2 * tube.radius),
        "rewrite": rewrite.loc[rewrite["harmonic"] <= last_harmonic, "ratio"].mean(),
        "variation": beats.variation().max().round(_DECIMALS),
    }


def _name_measures(results: Results, prefix: str, summary: dict[str, float], engine: str) -> None:
    for column, value in summary.items():
        name, unit = _MEASURES[column]
        results.number(f"{prefix}_{name}", value, unit, engine)


def _check_boundaries(results: Results, prefix: str, beats: Beats) -> None:
    delivered, prescribed = (harmonics_of(flow, 3) for flow in (beats.inflow, beats.prescribed))
    errors = np.abs(delivered / prescribed - 1).round(_DECIMALS)
    results.number(f"{prefix}_inflow_mean_error", errors[:, 0].max())
    results.number(f"{prefix}_inflow_harmonic_error", errors[:, 1:].max())
    gap = np.abs(beats.outlet_pressure - beats.windkessel()).max()
    results.number(f"{prefix}_windkessel_error", gap / MMHG, "mmHg")
    bed = beats.case.windkessel
    periodic = (bed.proximal + bed.distal) * beats.inflow.mean()
    results.number(f"{prefix}_windkessel_mean", periodic / MMHG, "mmHg")


def _compare_with_law(results: Results, percent: int, beats: Beats, law: StenosisLaw) -> None:
    prefix, terms = f"young_tsai{percent}", tables.lumped_drops(beats, law)
    total, tube = np.sum(list(terms.values()), axis=0), beats.case.tube
    named = {prefix: total} | {f"{prefix}_{name}": terms[name] for name in ("viscous", "quadratic")}
    for name, drop in named.items():
        results.number(f"{name}_peak", drop[:, beats.systole].mean(), "mmHg")
        results.number(f"{name}_mean", drop.mean(), "mmHg")
    results.number(f"{prefix}_correlation", np.corrcoef(total.ravel(), beats.drop.ravel())[0, 1])

    start, blood, flow = tube.length - tube.stenosis_end, beats.case.blood, beats.inflow.mean()
    stenosis = poiseuille_resistance(tube, blood, start, tube.stenosis_end)
    results.number(f"jet{percent}_poiseuille_stenosis", stenosis * flow / MMHG, "mmHg")
