"""The shipped `patient` beside people, on subjects new to the fit; and the refit's audit."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from willisecho.doppler.profile import lumen_at
from willisecho.doppler.readings import Traces
from willisecho.errors import InputError
from willisecho.localiser.settings import Recipe
from willisecho.network.ageing import CALIBRATED, calibrated
from willisecho.network.builtin import CAROTIDS
from willisecho.network.lesions import Occlusion
from willisecho.network.patient import patient
from willisecho.pipeline.results import Results
from willisecho.studies.calibration.fit import read_priors
from willisecho.studies.calibration.fit_rows import fit_rows, ica_shape, published_shape
from willisecho.studies.calibration.trial import Trial
from willisecho.studies.calibration.unfitted_rows import unfitted_rows
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import CM, MMHG
from willisecho.waves.solver import solve
from willisecho.waves.waveform import waveform

AGREES_WITHIN = 0.25  # prior SDs: far more than another processor's rounding moves a value
_AGES, _SAMPLES = (25, 75), 200
_ARTERIES = {"CCA": "L_CCA", "ICA": "L_ICA1", "ECA": "L_ECA"}


def compare_with_people(
    published: pd.DataFrame,
    refit: Path,
    source_model: SourceModel,
    recipe: Recipe,
    seed: int,
    subjects: int,
) -> Results:
    results = Results()
    audit_refit(results, json.loads(refit.read_bytes()), refit)
    trial = Trial(calibrated(), recipe.population, recipe.measurement, seed + 1, subjects)
    simulated = fit_rows(trial) | unfitted_rows(trial, recipe.localiser.priors)
    rows = published[published["role"].isin(["fit", "test"])].rename(columns={"value": "published"})
    if unknown := set(rows["id"]) - set(simulated):
        raise InputError(f"Nothing simulates the row {min(unknown)!r} of config/clinical.tsv.")
    value = rows["id"].map(lambda id: simulated[id].value)
    rows = rows.assign(simulated=value, agrees=~((value < rows["low"]) | (value > rows["high"])))
    columns = ["id", "role", "published", "simulated", "agrees", "low", "high"]
    results.tables["calibration"] = rows[columns]
    for row in rows.to_dict("records"):
        results.number(f"patient_{row['id']}", row["simulated"], row["unit"])
        results.number(f"patient_{row['id']}_agrees", row["agrees"])
        for end, column in (("", "published"), ("_low", "low"), ("_high", "high")):
            if np.isfinite(row[column]):
                results.number(f"people_{row['id']}{end}", row[column], row["unit"], "published")
    for role, own in rows.groupby("role"):
        results.number(f"calibration_{role}_rows", len(own))
        results.number(f"calibration_{role}_agreeing", own["agrees"].sum())
    _beats(results)
    _source_ratio(results, source_model)
    return results


def audit_refit(results: Results, refit: dict[str, object], path: Path) -> None:
    """Under the settings that made the shipped values, a refit that differs stops the build."""
    shipped, priors = json.loads(CALIBRATED.read_bytes()), read_priors()
    table = priors.assign(shipped=pd.Series(shipped["values"]), refit=pd.Series(refit["values"]))
    free = table[table["spread"] > 0]
    gap = (np.log(free["refit"] / free["shipped"]) / free["spread"]).abs()
    same_settings = refit["fitted_under"] == shipped["fitted_under"]
    if same_settings and not gap.max() <= AGREES_WITHIN:
        name = str(gap.idxmax())
        raise InputError(
            f"A refit gives {name} = {free['refit'][name]:g}, and the shipped value is "
            f"{free['shipped'][name]:g}. If the model was changed on purpose, copy {path} over "
            f"{CALIBRATED}."
        )
    results.tables["calibration_values"] = table.reset_index()
    moved = (np.log(free["shipped"] / free["prior"]) / free["spread"]).abs()
    results.number("calibration_free_values", len(free))
    results.number("calibration_same_settings", same_settings)
    results.number("calibration_refit_gap", gap.max())
    results.number("calibration_furthest_from_prior", moved.max())


def _beats(results: Results) -> None:
    phase, beats = np.arange(_SAMPLES) / _SAMPLES, []
    for age in _AGES:
        solution = solve(patient(age))
        for artery, segment in _ARTERIES.items():
            lumen = lumen_at(solution, segment)
            speed = lumen.velocity(np.linspace(0, 0.95, 20), phase).max(axis=1) / CM
            columns = {"time_s": phase * lumen.period, "velocity_cm_s": speed}
            beats.append(pd.DataFrame({"age": age, "artery": artery, **columns}))
        arm = waveform(solution.pressure("L_brachial")) / MMHG
        results.number(f"patient_systolic_pressure_at_{age}", arm.max(), "mmHg")
        results.number(f"patient_diastolic_pressure_at_{age}", arm.min(), "mmHg")
    results.tables["calibration_beats"] = pd.concat(beats)
    theirs = published_shape()
    ours = ica_shape(calibrated(), len(theirs))
    results.number("calibration_shape_gap", abs(ours - theirs).max())
    shapes = {"published": theirs, "simulated": ours}
    lead = _SAMPLES // 4  # so that the beat starts before its upstroke
    results.tables["calibration_shape"] = pd.DataFrame(
        {"phase": phase}
        | {name: np.roll(waveform(np.r_[1, c], _SAMPLES), lead) for name, c in shapes.items()}
    )


def _source_ratio(results: Results, source_model: SourceModel) -> None:
    """The source's model prescribes the carotid flows, so an occlusion hardly moves the EDV."""
    solution = solve(source_model.healthy.with_lesions(Occlusion("L_ICA2", at_end=True)))
    harmonics = np.array([[solution.velocity(name) for name in CAROTIDS]])
    rate = np.full((1, 2), solution.network.heart_rate_bpm)
    ratio = Traces(harmonics, rate).readings().resolved().edv_ratio_across(np.array([True]))
    results.number("source_model_terminus_edv_ratio", ratio[0])
