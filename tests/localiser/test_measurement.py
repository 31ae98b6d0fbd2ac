import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from willisecho.cohort.noise import noisy_harmonics
from willisecho.doppler.profile import lumen_at
from willisecho.localiser.beat_features import beat_features
from willisecho.localiser.measurement import envelope_of, measured, with_white_noise
from willisecho.localiser.scoring import Auc, calibration_error, reliability, specificity_at
from willisecho.localiser.traces import Traces
from willisecho.network.builtin import CAROTIDS, cow33
from willisecho.network.lesions import Occlusion
from willisecho.studies.classifier.side_ratio import side_ratio
from willisecho.waves.solver import solve
from willisecho.waves.waveform import harmonics_of, waveform

SOLUTION = solve(cow33().with_lesions(Occlusion("L_M1")), harmonics=15)
TRUTH = Traces(np.array([[SOLUTION.velocity(name) for name in CAROTIDS]]), np.full((1, 2), 60.0))
MANY = TRUTH[np.zeros(4000, dtype=int)]


def test_the_envelope_is_the_fastest_velocity_of_the_exact_profile():
    area = np.array([[np.pi * SOLUTION.radius(name) ** 2 for name in CAROTIDS]])
    envelope = envelope_of(TRUTH, area, np.array([0.004]))
    exact = lumen_at(SOLUTION, "R_CCA").velocity(np.linspace(0, 1, 200), np.arange(256) / 256)
    assert waveform(envelope.harmonics[0, 1], 256) == pytest.approx(exact.max(axis=1), abs=0.01)


def test_noise_drawn_as_harmonics_is_the_source_papers_noise():
    rng = np.random.default_rng(0)
    ours = with_white_noise(MANY, 0.05, rng).harmonics
    theirs = noisy_harmonics(MANY.harmonics, 0.05, rng)[0]
    for part in (np.real, np.imag):
        assert part(ours).std(axis=0) == pytest.approx(part(theirs).std(axis=0), rel=0.07)


def test_each_side_has_its_own_gain_and_clock(clinical):
    seen = measured(MANY, clinical.measurement, np.random.default_rng(1)).harmonics
    gains = np.log(seen[..., 0].real / MANY.harmonics[..., 0].real)
    assert gains.std(axis=0) == pytest.approx(clinical.measurement.gain, rel=0.05)
    assert abs(np.corrcoef(gains.T)[0, 1]) < 0.05
    assert abs(np.exp(1j * np.angle(seen[:, 0, 1] / seen[:, 1, 1])).mean()) < 0.05


def test_features_need_no_clock_and_gain_moves_only_the_size():
    moved = TRUTH.harmonics * [[1.2], [1]] * np.exp(2j * np.pi * np.outer([0.3, 0.8], range(16)))
    change = beat_features(Traces(moved, TRUTH.heart_rate_bpm), 6) - beat_features(TRUTH, 6)
    assert change.reshape(2, -1)[:, 0] == pytest.approx(np.log(1.2))
    assert change.reshape(2, -1)[:, 1:] == pytest.approx(0, abs=1e-12)


def test_end_diastole_is_not_the_reverse_flow_after_systole():
    phase = np.arange(512) / 512
    beat = (
        0.2
        + 0.8 * np.exp(-(((phase - 0.2) / 0.06) ** 2))
        - 0.4 * np.exp(-(((phase - 0.45) / 0.05) ** 2))
    )
    sides = harmonics_of(np.array([[beat, np.roll(beat - 0.1, 300)]]), 30)
    readings = Traces(sides, TRUTH.heart_rate_bpm).readings()
    assert readings.psv[0] == pytest.approx([1.0, 0.9], abs=0.003)
    assert readings.edv[0] == pytest.approx([0.2, 0.1], abs=0.003)
    assert readings.ri[0, 0] == pytest.approx(0.8, abs=0.005)
    assert readings.pi[0, 0] == pytest.approx(1.2 / beat.mean(), rel=0.005)
    assert readings.edv_ratio == pytest.approx(2, abs=0.03)
    assert readings.edv_ratio_across(np.array([True])) == pytest.approx(0.5, abs=0.01)


def test_the_side_ratio_is_free_of_the_inflow_and_the_heart_rate():
    rates, hertz = np.array([55.0, 75.0]), np.array([2.0, 6.5])
    frequencies = np.outer(rates / 60, range(11))
    inflow = np.random.default_rng(2).normal(size=(2, 11)) + 1j
    beats = np.stack([inflow * np.exp((0.1 + 0.7j) * frequencies), inflow], axis=1)
    assert side_ratio(beats, rates, hertz) == pytest.approx(np.tile((0.1 + 0.7j) * hertz, (2, 1)))


def test_the_auc_agrees_with_scikit_learn_and_its_interval_covers():
    rng = np.random.default_rng(3)
    cases, controls = rng.integers(1, 8, 50), rng.integers(0, 6, 70)
    expected = roc_auc_score([1] * 50 + [0] * 70, [*cases, *controls])
    assert Auc.of(cases, controls).value == pytest.approx(expected)
    limits = np.array(
        [Auc.of(rng.normal(1, 1, 200), rng.normal(size=100)).interval for _ in range(1000)]
    )
    truth = 0.76025  # Φ(1 / √2)
    assert ((limits[:, 0] < truth) & (truth < limits[:, 1])).mean() == pytest.approx(0.95, abs=0.02)


def test_specificity_and_calibration_on_counts_done_by_hand():
    assert specificity_at(0.8, np.arange(1.0, 12), np.array([0, 1, 2.5, 3, 9])) == 0.6
    bins = reliability(
        np.array([0.05, 0.05, 1.0]), np.array([False, True, True]), np.array([3, 1, 1])
    )
    assert calibration_error(bins) == pytest.approx(0.8 * (0.25 - 0.05))
