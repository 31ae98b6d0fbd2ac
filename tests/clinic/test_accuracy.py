import numpy as np
import pytest
from scipy.special import expit, logit, ndtr
from scipy.stats import binomtest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

from willisecho.clinic import accuracy


@pytest.mark.parametrize(("hits", "count"), [(0, 7), (24, 30), (30, 30)])
def test_a_proportion_has_wilsons_interval(hits, count):
    found = accuracy.proportion(np.arange(count) < hits)
    assert found[1:3] == pytest.approx(binomtest(hits, count).proportion_ci(method="wilson"), 1e-6)


def test_the_auc_counts_a_refusal_as_a_tie():
    rng = np.random.default_rng(0)
    cases, controls = rng.normal(1, 1, 30).round(1), rng.normal(0, 1, 50).round(1)
    plain = roc_auc_score(np.arange(80) < 30, np.append(cases, controls))
    assert accuracy.auc(cases, controls).value == pytest.approx(plain)
    cases[:4] = controls[:9] = np.nan
    pairs = np.nan_to_num(np.sign(cases[:, None] - controls))
    assert accuracy.auc(cases, controls).value == pytest.approx((pairs.mean() + 1) / 2)


@pytest.mark.parametrize(("cases", "controls", "shift"), [(30, 220, 1.5), (6, 12, 2.3)])
def test_the_aucs_interval_covers_the_truth_even_in_a_small_study(cases, controls, shift):
    rng, true = np.random.default_rng(1), ndtr(shift / np.sqrt(2))
    found = [
        accuracy.auc(rng.normal(shift, 1, cases), rng.normal(0, 1, controls)) for _ in range(600)
    ]
    assert 0.92 < np.mean([one.low <= true <= one.high for one in found]) < 0.995


def test_refusals_count_against_the_specificity_at_a_sensitivity():
    cases, controls = np.arange(5.0, 15), np.arange(10.0)
    assert accuracy.specificity_for(0.8, cases, controls).value == 0.7
    controls[0] = np.nan
    assert accuracy.specificity_for(0.8, cases, controls).value == 0.6
    cases[-3:] = np.nan
    assert accuracy.specificity_for(0.8, cases, controls).value == 0


def test_calibration_finds_overconfidence():
    rng = np.random.default_rng(2)
    odds = rng.normal(-2, 2, 2000)
    happened = rng.random(2000) < expit(odds / 2)
    found = accuracy.calibration(expit(odds), happened)
    slope = LogisticRegression(C=1e9, tol=1e-9).fit(odds[:, None], happened).coef_[0, 0]
    assert found["calibration_slope"].value == pytest.approx(slope, rel=1e-4)
    assert found["calibration_slope"].low < 0.5 < found["calibration_slope"].high < 0.6
    shift = accuracy.calibration(np.full(2000, 0.1), happened)["calibration_intercept"].value
    assert shift == pytest.approx(logit(happened.mean()) - logit(0.1))


def test_what_cannot_be_estimated_is_left_unknown():
    none, two = np.empty(0), np.array([0.1, 0.9])
    assert np.isnan(accuracy.auc(none, two).value)
    assert np.isnan(accuracy.calibration(none, none > 0)["brier_score"].value)
    assert np.isnan(accuracy.calibration(two, two > 0.5)["calibration_slope"].value)
