"""The numbers and tables that are taken from one run of the jet, whichever solver made it."""

import numpy as np
import pandas as pd

from willisecho.arrays import Floats
from willisecho.network.stenosis_law import StenosisLaw
from willisecho.pipeline.results import Results
from willisecho.solvers.jet.analysis import SettledBeats, young_tsai_terms
from willisecho.solvers.jet.frames import PROFILE_RADII
from willisecho.solvers.jet.tetrahedra import Disc
from willisecho.studies.stenosis.cases import JetSimulation
from willisecho.units import CM, ML, MM, MMHG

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
HIGHEST_HARMONIC = 5


def summarise_run(
    beats: SettledBeats, run: JetSimulation, engine: str, probes_mm: list[float], percent: int
) -> dict[str, float]:
    """Return a run's resolution, and its measurements averaged over the settled beats."""
    tube, (last_harmonic, probe_count) = run.case.tube, _REWRITE_CLAIMS[percent]
    rewrite = tabulate_rewrite_ratios(beats, probes_mm[:probe_count])
    per_slice = (
        run.grid.radial_cells if engine == "axisymmetric" else 3 * len(Disc.of(run.grid).triangles)
    )
    means = tabulate_beats(beats).drop(columns="beat").mean()
    return {
        "cells": per_slice * (len(beats.frames.z) - 1),
        "step_ms": 1000 * run.case.period / run.schedule.steps_per_beat,
        **{str(name): mean for name, mean in means.items()},
        "room_d0": (tube.length - tube.stenosis_end) / (2 * tube.radius),
        "rewrite": rewrite.loc[rewrite["harmonic"] <= last_harmonic, "ratio"].mean(),
    }


def record_measures(results: Results, prefix: str, summary: dict[str, float], engine: str) -> None:
    """Record a jet's measurements, each averaged over the settled beats of its run."""
    for column, value in summary.items():
        name, unit = _MEASURES[column]
        results.number(f"{prefix}_{name}", value, unit, engine)


def record_claims(results: Results, percent: int, summary: dict[str, float], engine: str) -> None:
    """Record a jet's measurements under the ids by which the source's claims are judged."""
    rest = dict(summary)
    id = f"jet{percent}_rewrite_2_{_REWRITE_CLAIMS[percent][0]}"
    results.number(id, rest.pop("rewrite"), engine=engine)
    record_measures(results, f"jet{percent}", rest, engine)


def stack_by_percent(by_percent: dict[int, pd.DataFrame], engine: str) -> pd.DataFrame:
    """Join the tables of both stenoses, and add the solver's name if they lack it."""
    table = pd.concat(by_percent, names=["percent", "row"]).reset_index("percent")
    if "engine" not in table:
        table.insert(0, "engine", engine)
    return table


def lumped_drops(beats: SettledBeats, law: StenosisLaw) -> dict[str, Floats]:
    """Return Young and Tsai's three terms in mmHg, for the flow that the engine delivered."""
    case = beats.case
    loss = law.loss(case.tube.radius, case.tube.area_lost, case.blood)
    terms = young_tsai_terms(loss, beats.inflow, case.period / beats.per_beat)
    return {name: term / MMHG for name, term in terms.items()}


def tabulate_beats(beats: SettledBeats) -> pd.DataFrame:
    """Tabulate the flow, pressures and velocities of each settled beat."""
    return pd.DataFrame(
        {
            "beat": beats.settling + 1 + np.arange(len(beats.drop)),
            "inflow_ml_s": beats.inflow.mean(axis=1) / ML,
            "drop_mmhg": beats.drop.mean(axis=1) / MMHG,
            "outlet_pressure_mmhg": beats.outlet_pressure.mean(axis=1) / MMHG,
            "velocity_cm_s": beats.peak_velocity(beats.case.tube.throat) / CM,
            "psv_ratio": beats.psv_ratio(),
            "reattachment_d0": beats.reattachment(),
        }
    )


def tabulate_traces(beats: SettledBeats, law: StenosisLaw) -> pd.DataFrame:
    """Tabulate the flows and the pressure drops through the last beat."""
    terms = lumped_drops(beats, law)
    traces = {
        "prescribed_ml_s": beats.prescribed / ML,
        "inflow_ml_s": beats.inflow / ML,
        "drop_mmhg": beats.drop / MMHG,
        **{f"{name}_mmhg": term for name, term in terms.items()},
        "young_tsai_mmhg": np.sum(list(terms.values()), axis=0),
        "outlet_pressure_mmhg": beats.outlet_pressure / MMHG,
        "windkessel_mmhg": beats.windkessel() / MMHG,
    }
    last = {name: trace[-1] for name, trace in traces.items()}
    return pd.DataFrame({"time_s": beats.frames.times[: beats.per_beat], **last})


def tabulate_axis(beats: SettledBeats) -> pd.DataFrame:
    """Tabulate the velocities along the tube, at the last peak systole."""
    frames, tube = beats.frames, beats.case.tube
    frame = beats.systole - beats.per_beat
    return pd.DataFrame(
        {
            "z_mm": frames.z / MM,
            "wall_mm": tube.wall(frames.z) / MM,
            "in_stenosis": np.abs(frames.z - tube.throat) <= tube.stenosis_length / 2 * (1 + 1e-9),
            "centreline_cm_s": frames.profile[frame, :, 0] / CM,
            "near_wall_cm_s": frames.near_wall[frame] / CM,
            "reattachment_mm": (tube.stenosis_end + 2 * tube.radius * beats.reattachment()[-1])
            / MM,
        }
    )


def tabulate_field(beats: SettledBeats) -> pd.DataFrame:
    """Tabulate the axial velocity over a half-plane, at the last peak systole."""
    z = beats.frames.z
    return pd.DataFrame(
        {
            "z_mm": z.repeat(len(PROFILE_RADII)) / MM,
            "r_mm": np.outer(beats.case.tube.wall(z), PROFILE_RADII).ravel() / MM,
            "axial_cm_s": beats.frames.profile[beats.systole - beats.per_beat].ravel() / CM,
        }
    )


def tabulate_rewrite_ratios(beats: SettledBeats, probes_mm: list[float]) -> pd.DataFrame:
    """Tabulate how the jet changes each harmonic's share of the velocity, at each probe."""
    rows = [
        (probe, harmonic, ratios.mean(), ratios.min(), ratios.max())
        for probe in probes_mm
        for harmonic, ratios in enumerate(beats.rewrite_ratios(probe * MM, HIGHEST_HARMONIC).T)
        if harmonic >= 2
    ]
    return pd.DataFrame(rows, columns=["z_mm", "harmonic", "ratio", "lowest", "highest"])
