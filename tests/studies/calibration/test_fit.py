"""The fit reads no `test` row, and the audit holds the shipped values to it."""

import json
from pathlib import Path

import pandas as pd
import pytest

from willisecho.errors import InputError
from willisecho.network.ageing import CALIBRATED
from willisecho.pipeline.imports import source_files
from willisecho.pipeline.results import Results
from willisecho.project import ROOT
from willisecho.settings.layers import shipped
from willisecho.studies.calibration.comparison import audit_refit
from willisecho.studies.calibration.fit import fingerprint, read_priors
from willisecho.studies.calibration.settings import CalibrationSettings

PUBLISHED = pd.read_csv(ROOT / "config/clinical.tsv", sep="\t")
SHIPPED = json.loads(CALIBRATED.read_bytes())
FIT = CalibrationSettings(**shipped()["calibration"])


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


def refit(factor, **changes):
    values = SHIPPED["values"] | {"dilation": factor * SHIPPED["values"]["dilation"]}
    return SHIPPED | {"values": values, **changes}


def test_the_audit_passes_last_digits_and_other_settings_and_stops_a_real_difference():
    for same, found in ((1, refit(1.001)), (0, refit(1.2, fitted_under="other"))):
        audit_refit(results := Results(), found, Path("refit.json"))
        assert float(results.numbers["calibration_same_settings"][0]) == same
    with pytest.raises(InputError, match=r"refit gives dilation.*copy refit\.json"):
        audit_refit(Results(), refit(1.2), Path("refit.json"))
