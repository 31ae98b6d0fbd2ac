"""The shipped `patient` beside people, on subjects new to the fit; and the audit of the refit."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from willisecho.doppler.readings import Traces
from willisecho.errors import InputError
from willisecho.localiser.settings import Recipe
from willisecho.network.ageing import CALIBRATED, read_calibration
from willisecho.network.builtin import CAROTIDS
from willisecho.network.lesions import Occlusion
from willisecho.pipeline.results import Results
from willisecho.studies.calibration.beats import describe_beats, describe_scan_errors
from willisecho.studies.calibration.fit import read_priors
from willisecho.studies.calibration.fit_rows import Rows, fit_rows
from willisecho.studies.calibration.trial import Trial
from willisecho.studies.calibration.unfitted_rows import unfitted_rows
from willisecho.studies.model.source_model import SourceModel
from willisecho.waves.solver import solve

ROWS = Path(__file__).parent / "data/rows.tsv"
AGREES_WITHIN = 0.25  # prior SDs: far more than another processor's rounding moves a value
UNDETERMINED = 0.8  # the share of a prior's SD that is left, if the data say little of a value


def compare_with_people(
    published: pd.DataFrame,
    refit: Path,
    source_model: SourceModel,
    recipe: Recipe,
    seed: int,
    subjects: int,
) -> Results:
    """Repeat every study of people on new subjects, and describe their beats and scans."""
    results = Results()
    audit_refit(results, json.loads(refit.read_bytes()), refit)
    trial = Trial(read_calibration(), recipe.population, recipe.measurement, seed + 1, subjects)
    judge_rows(results, published, fit_rows(trial) | unfitted_rows(trial, recipe.localiser.priors))
    describe_beats(results, trial)
    describe_scan_errors(results, trial)
    _source_ratio(results, source_model)
    return results


def judge_rows(results: Results, published: pd.DataFrame, simulated: Rows) -> None:
    """Set each simulated measurement beside the published one and its range of agreement."""
    rows = published[published["role"].isin(["fit", "test"])]
    if unknown := set(rows["id"]) - set(simulated):
        raise InputError(f"Nothing simulates the row {min(unknown)!r} of config/clinical.tsv.")
    rows = pd.read_csv(ROWS, sep="\t").merge(rows.rename(columns={"value": "published"}))
    rows[["simulated", "simulated_sd"]] = [simulated[id] for id in rows["id"]]
    rows["difference_in_sds"] = (rows["simulated"] - rows["published"]) / rows["sd"]
    rows["agrees"] = ~((rows["simulated"] < rows["low"]) | (rows["simulated"] > rows["high"]))
    results.tables["calibration"] = rows.drop(columns=["quantity", "source", "age", "caution"])
    ours = {"": "simulated", "_sd": "simulated_sd", "_difference": "difference_in_sds"}
    theirs = {"": "published", "_sd": "sd", "_low": "low", "_high": "high"}
    for row in rows.to_dict("records"):
        results.number(f"patient_{row['id']}_agrees", row["agrees"])
        for whose, columns, engine in (("patient", ours, None), ("people", theirs, "published")):
            for end, column in columns.items():
                if np.isfinite(row[column]):
                    unit = "1" if end == "_difference" else row["unit"]
                    results.number(f"{whose}_{row['id']}{end}", row[column], unit, engine)
    for role, own in rows.groupby("role"):
        results.number(f"calibration_{role}_rows", len(own))
        results.number(f"calibration_{role}_agreeing", own["agrees"].sum())
        results.number(f"calibration_{role}_rows_with_sd", own["sd"].count())
        within = own["difference_in_sds"].abs() <= 1
        results.number(f"calibration_{role}_within_one_sd", within.sum())


def audit_refit(results: Results, refit: dict[str, object], path: Path) -> None:
    """Under the settings that made the shipped values, a refit that differs stops the build."""
    shipped = json.loads(CALIBRATED.read_bytes())
    table = read_priors().assign(
        shipped=pd.Series(shipped["values"]),
        refit=pd.Series(refit["values"]),
        posterior_over_prior_sd=pd.Series(shipped["posterior_over_prior_sd"]),
    )
    table["status"] = np.select(
        [table["spread"] == 0, table["posterior_over_prior_sd"] > UNDETERMINED],
        ["fixed", "undetermined"],
        "fitted",
    )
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
    results.number("calibration_undetermined_values", (free["status"] == "undetermined").sum())
    results.number("calibration_undetermined_limit", UNDETERMINED)
    results.number("calibration_same_settings", same_settings)
    results.number("calibration_refit_gap", gap.max())
    results.number("calibration_furthest_from_prior", moved.max())
    results.number("calibration_asymmetry", shipped["values"]["asymmetry"])


def _source_ratio(results: Results, source_model: SourceModel) -> None:
    """The source's model prescribes the carotid flows, so an occlusion hardly moves the EDV."""
    solution = solve(source_model.healthy.with_lesions(Occlusion("L_ICA2", at_end=True)))
    harmonics = np.array([[solution.velocity(name) for name in CAROTIDS]])
    rate = np.full((1, 2), solution.network.heart_rate_bpm)
    ratio = Traces(harmonics, rate).readings().resolved().edv_ratio_across(np.array([True]))
    results.number("source_model_terminus_edv_ratio", ratio[0])
