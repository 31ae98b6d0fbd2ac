"""The numbers that are taken from one run of the jet, whichever solver made it."""

from willisecho.pipeline.results import Results
from willisecho.solvers.jet.analysis import SettledBeats
from willisecho.solvers.jet.tetrahedra import Disc
from willisecho.studies.stenosis import tables
from willisecho.studies.stenosis.cases import JetSimulation

DECIMALS = 5  # frames are in single precision, so a smaller relative error is rounding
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


def summary_of(
    beats: SettledBeats, run: JetSimulation, engine: str, probes_mm: list[float], percent: int
) -> dict[str, float]:
    tube, (last_harmonic, probe_count) = run.case.tube, _REWRITE_CLAIMS[percent]
    rewrite = tables.rewrite_table(beats, probes_mm[:probe_count])
    per_slice = (
        run.grid.radial_cells if engine == "axisymmetric" else 3 * len(Disc.of(run.grid).triangles)
    )
    means = tables.beat_table(beats).drop(columns="beat").mean()
    return {
        "cells": per_slice * (len(beats.frames.z) - 1),
        "step_ms": 1000 * run.case.period / run.schedule.steps_per_beat,
        **{str(name): mean for name, mean in means.items()},
        "room_d0": (tube.length - tube.stenosis_end) / (2 * tube.radius),
        "rewrite": rewrite.loc[rewrite["harmonic"] <= last_harmonic, "ratio"].mean(),
    }


def name_measures(results: Results, prefix: str, summary: dict[str, float], engine: str) -> None:
    for column, value in summary.items():
        name, unit = _MEASURES[column]
        results.number(f"{prefix}_{name}", value, unit, engine)


def name_claims(results: Results, percent: int, summary: dict[str, float], engine: str) -> None:
    """Under the ids by which the source's claims are judged."""
    rest = dict(summary)
    id = f"jet{percent}_rewrite_2_{_REWRITE_CLAIMS[percent][0]}"
    results.number(id, rest.pop("rewrite"), engine=engine)
    name_measures(results, f"jet{percent}", rest, engine)
