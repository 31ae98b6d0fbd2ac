"""The fit reads no `test` row, and the audit holds the shipped values to it."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from willisecho.errors import InputError
from willisecho.network.ageing import CALIBRATED
from willisecho.pipeline.imports import source_files
from willisecho.pipeline.results import Results
from willisecho.project import ROOT
from willisecho.settings.layers import flatten, read_shipped
from willisecho.studies.calibration.comparison import ROWS, audit_refit, judge_rows
from willisecho.studies.calibration.fit import fingerprint, read_priors
from willisecho.studies.calibration.settings import CalibrationSettings
from willisecho.studies.calibration.tables import SETTINGS
from willisecho.studies.calibration.trial import Summary

PUBLISHED = pd.read_csv(ROOT / "config/clinical.tsv", sep="\t")
SHIPPED = json.loads(CALIBRATED.read_bytes())
FIT = CalibrationSettings(**read_shipped()["calibration"])


def test_the_shipped_values_were_fitted_under_the_shipped_settings_and_fit_rows(recipe):
    def with_doubled(role):
        table = PUBLISHED.assign(value=PUBLISHED["value"] * (1 + (PUBLISHED["role"] == role)))
        return fingerprint(table, FIT, recipe.population, recipe.measurement)

    assert SHIPPED["fitted_under"] == with_doubled("test") != with_doubled("fit")
    assert list(SHIPPED["values"]) == list(read_priors().index)


def test_the_fit_cannot_compute_a_test_row():
    used = {path.name for path in source_files("willisecho.studies.calibration.fit")}
    assert "fit_rows.py" in used
    assert "unfitted_rows.py" not in used


def test_every_shipped_value_lies_within_three_sds_of_its_prior():
    priors = read_priors()
    moved = np.log(pd.Series(SHIPPED["values"]) / priors["prior"]).abs()
    assert (moved <= 3 * priors["spread"] + 1e-12).all()


def test_the_paper_lists_every_setting_of_the_patients_and_every_measurement(recipe):
    listed = tuple(pd.read_csv(SETTINGS, sep="\t")["key"])
    keys = dict(flatten(recipe.model_dump(include={"population", "measurement"})))
    of_other_networks = {"median_stiffening", "ejection_s", "ejection_peak", "noise"}
    left_out = [key for key in keys if not f"{key}.".startswith(tuple(f"{k}." for k in listed))]
    assert {key.partition(".")[2] for key in left_out} == of_other_networks
    compared = PUBLISHED["id"][PUBLISHED["role"].isin(["fit", "test"])]
    assert sorted(pd.read_csv(ROWS, sep="\t")["id"]) == sorted(compared)


def test_a_row_is_judged_by_its_range_and_its_difference_is_in_the_studys_sd():
    rows = PUBLISHED[PUBLISHED["id"].isin(["edv_controls", "edv_ratio_terminus"])]
    simulated = {"edv_controls": Summary(14.3, 5.0), "edv_ratio_terminus": Summary(40.0)}
    judge_rows(results := Results(), rows, simulated)
    numbers = {id: float(number[0]) for id, number in results.numbers.items()}
    assert numbers["patient_edv_controls_difference"] == pytest.approx((14.3 - 20.3) / 6)
    assert numbers["patient_edv_controls_agrees"] == 0
    assert numbers["patient_edv_ratio_terminus_agrees"] == numbers["calibration_test_agreeing"] == 1


def refit(factor, **changes):
    values = SHIPPED["values"] | {"dilation": factor * SHIPPED["values"]["dilation"]}
    return SHIPPED | {"values": values, **changes}


def test_the_audit_passes_last_digits_and_other_settings_and_stops_a_real_difference():
    for same, found in ((1, refit(1.001)), (0, refit(1.2, fitted_under="other"))):
        audit_refit(results := Results(), found, Path("refit.json"))
        assert float(results.numbers["calibration_same_settings"][0]) == same
    with pytest.raises(InputError, match=r"refit gives dilation.*copy refit\.json"):
        audit_refit(Results(), refit(1.2), Path("refit.json"))
