import numpy as np
import pytest
from scipy.special import expit, logit, ndtr
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

from willisecho.clinic import accuracy


def test_a_proportion_has_wilsons_interval():
    # With no hits, the upper end is z² / (n + z²).
    assert accuracy.proportion(np.zeros(7, bool)) == pytest.approx(
        (0, 0, 3.8415 / 10.8415, 7), 1e-4
    )


def test_a_method_is_scored_as_a_table_of_counts_would_score_it():
    score = np.array([3, 2, 0, np.nan, 2, 1, 0, 0, 0, np.nan])
    has_lvo, sides = np.arange(10) < 4, np.array([1, 1, 0, 0] + 6 * [np.nan])
    found = accuracy.score_method(score, has_lvo, threshold=1, localiser=score, correct_side=sides)
    expected = {
        "sensitivity": 2 / 4,
        "specificity": 4 / 6,
        "ppv": 2 / 3,
        "npv": 4 / 5,
        "true_alarms_per_1000": 200,
        "false_alarms_per_1000": 100,
        "correct_side": 2 / 4,
        "localiser_auc_minus_this": 0,
    }
    assert {name: found[name].value for name in expected} == pytest.approx(expected)


def test_the_paired_interval_covers_the_true_lead():
    rng, true = np.random.default_rng(4), ndtr(1.5 / np.sqrt(2)) - ndtr(1.5 / np.sqrt(2 * 1.25))
    covered = []
    for _ in range(500):
        better = rng.normal(1.5, 1, 60), rng.normal(0, 1, 200)
        worse = tuple(group + rng.normal(0, 0.5, len(group)) for group in better)
        lead = accuracy.auc_difference(better, worse)
        covered.append(lead.low <= true <= lead.high)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.025)


def test_the_roc_curve_takes_infinite_scores_and_leaves_out_refusals():
    score, has_lvo = np.array([np.inf, 1, 2, 0, np.nan]), np.arange(5) < 2
    false, true = accuracy.roc_points(score, has_lvo)
    assert np.trapezoid(true, false) == 0.75


def test_specificity_and_calibration_on_counts_done_by_hand():
    assert accuracy.specificity_at(0.8, np.arange(1.0, 12), np.array([0, 1, 2.5, 3, 9])) == 0.6
    bins = accuracy.calibration_bins(np.array([0.02, 0.05, 0.6, 1.0]), np.arange(4) > 0)
    counts = bins[["end", "subjects", "observed"]].to_numpy().tolist()
    assert counts == [[0.05, 2, 0.5], [0.75, 1, 1], [1, 1, 1]]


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


@pytest.mark.parametrize("cases", range(4))
@pytest.mark.parametrize("score", [np.zeros(3), np.arange(3.0), np.full(3, np.nan)])
def test_a_tiny_or_uniform_study_is_scored_without_a_warning(cases, score):
    found = accuracy.score_method(score, np.arange(3) < cases, threshold=0.5, localiser=score)
    assert not any(one.low > one.value or one.high < one.value for one in found.values())
