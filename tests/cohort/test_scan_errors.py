import numpy as np
import pytest
from scipy.stats import variation

from willisecho.cohort.scan_errors import (
    Rhythm,
    add_scan_errors,
    draw_rhythm,
    envelope_of,
    measure,
    measure_pairs,
    play_sweep,
)
from willisecho.doppler.beats import find_beats
from willisecho.doppler.readings import Traces, root_mean_square
from willisecho.doppler.settings import ScannerSettings
from willisecho.localiser.features import beat_features
from willisecho.localiser.sites import SIDES
from willisecho.network.builtin import CAROTIDS, cow33
from willisecho.network.lesions import Occlusion
from willisecho.settings.layers import read_shipped
from willisecho.studies.clinical.cohort_a import side_ratio
from willisecho.studies.clinical.sweeps import record_sweeps
from willisecho.waves.solver import lumen_at, solve
from willisecho.waves.waveform import harmonics_of, waveform

SOLUTION = solve(cow33().with_lesions(Occlusion("L_M1")), harmonics=15)
TRUTH = Traces(np.array([[SOLUTION.velocity(name) for name in CAROTIDS]]), np.full((1, 2), 60.0))
MANY = TRUTH[np.zeros(4000, dtype=int)]


def test_the_envelope_is_the_fastest_velocity_of_the_exact_profile():
    area = np.array([[np.pi * SOLUTION.radius(name) ** 2 for name in CAROTIDS]])
    envelope = envelope_of(TRUTH, area, np.array([0.004]))
    exact = lumen_at(SOLUTION, "R_CCA").velocity(np.linspace(0, 1, 200), np.arange(256) / 256)
    assert waveform(envelope.harmonics[0, 1], 256) == pytest.approx(exact.max(axis=1), abs=0.01)


def test_each_harmonic_has_the_error_that_was_set(clinical):
    settings = clinical.measurement.with_errors(gain=0, shared_gain=0)
    seen = add_scan_errors(MANY, 5, settings, np.random.default_rng(0)).harmonics
    spread = seen.std(axis=0)[0, 1:7] / root_mean_square(TRUTH.harmonics)[0, 0]
    assert spread == pytest.approx(settings.harmonic_error, rel=0.05)


def test_any_two_arteries_share_the_operators_gain_and_no_other(clinical):
    settings = clinical.measurement.without_errors().with_errors(gain=0.05, shared_gain=0.1)
    scans = measure_pairs([MANY, MANY], None, settings, np.random.default_rng(0))
    gains = np.hstack(
        [np.log(s.harmonics[..., 0].real / MANY.harmonics[..., 0].real) for s in scans]
    )
    assert np.cov(gains.T) == pytest.approx(0.1**2 + 0.05**2 * np.eye(4), abs=7e-4)


def test_without_errors_a_scan_is_the_true_beat(clinical):
    exact, fibrillating = clinical.measurement.without_errors(), np.ones(1, bool)
    seen = measure(TRUTH, fibrillating, exact, np.random.default_rng(0))
    assert seen.harmonics == pytest.approx(TRUTH.harmonics, abs=1e-12)
    assert seen.heart_rate_bpm == pytest.approx(TRUTH.heart_rate_bpm)


def test_repeated_scans_vary_about_as_the_real_ones_did(clinical, unseen):
    """Five real scans gave 4, 3 and 10 to 13 %. The assumed gain error alone gives 5 %."""
    healthy = unseen[unseen.label == 0][:20].envelope
    repeats = healthy[np.tile(np.arange(len(healthy)), 100)]
    one_operator = clinical.measurement.with_errors(shared_gain=0)
    read = measure(repeats, None, one_operator, np.random.default_rng(0)).readings()
    mean, psv, edv = (
        np.median(variation(each.reshape(100, -1))) for each in (read.mean, read.psv, read.edv)
    )
    assert 0.03 < mean < 0.06
    assert 0.03 < psv < 0.065
    assert 0.09 < edv < 0.14


def test_the_icas_are_scanned_after_the_ccas_and_an_occluded_one_is_silent(clinical, unseen):
    common, internal = unseen.scanned_with_icas(clinical.measurement, np.random.default_rng(5))
    alone = unseen.scanned(clinical.measurement, np.random.default_rng(5))
    assert (common.harmonics == alone.harmonics).all()
    silent = ~internal.harmonics.any(axis=-1)
    assert silent.any()
    assert (silent == (unseen.neck_stenosis == 1)).all()


def test_more_beats_remove_only_the_share_that_averages(clinical):
    settings = clinical.measurement.with_errors(gain=0, shared_gain=0)
    rng = np.random.default_rng(1)
    few, many = (
        add_scan_errors(MANY, n, settings, rng).harmonics[:, 0, 5].var() for n in (5, 5000)
    )
    assert many / few == pytest.approx(1 - settings.averaging_share, abs=0.07)


def test_fibrillation_makes_the_sides_differ_more(clinical):
    settings, spreads = clinical.measurement.with_errors(shape=0), []
    for fibrillating in (False, True):
        flags = np.full(len(MANY), fibrillating)
        rate = measure(MANY, flags, settings, np.random.default_rng(2)).heart_rate_bpm
        spreads.append(np.log(rate[:, 0] / rate[:, 1]).std())
    assert spreads[1] > 2.5 * spreads[0]


def test_an_even_rhythm_plays_the_periodic_beat():
    beat, even = waveform(TRUTH.harmonics[0], 64).T, np.ones(5)
    velocity = play_sweep(beat, Rhythm(even, even, even, even < 0), np.arange(192) / 64)
    assert velocity == pytest.approx(np.tile(beat, (3, 1)))


def test_an_ectopic_beat_comes_early_and_weak_and_a_pause_follows(clinical):
    settings = clinical.measurement.model_copy(update={"ectopic_share": 0.05})
    rhythm = draw_rhythm(np.array(60.0), np.array(False), 4000, settings, np.random.default_rng(3))
    at = np.flatnonzero(rhythm.ectopic[1:]) + 1
    assert np.median(rhythm.length[at - 1]) < 0.7 < 1.3 < np.median(rhythm.length[at])
    assert np.median(rhythm.height[at]) < 0.8
    assert rhythm.length.mean() == pytest.approx(1, abs=0.01)


def test_a_sweep_through_the_scanner_gives_the_subjects_beat_back(clinical, unseen):
    subjects, rng = unseen[~unseen.fibrillating], np.random.default_rng(4)
    exact = clinical.measurement.with_errors(gain=0, shared_gain=0, shape=0)
    scanner = ScannerSettings(**read_shipped()["doppler"]["scanner"])
    sweeps = record_sweeps(subjects, 0, exact, clinical.recording, scanner, rng)
    seen, truth = Traces.of(*map(find_beats, sweeps, SIDES)), subjects.envelope[:1]
    assert seen.heart_rate_bpm == pytest.approx(truth.heart_rate_bpm, rel=0.06)
    assert seen.readings().psv == pytest.approx(truth.readings().psv, rel=0.12)
    assert seen.readings().edv == pytest.approx(truth.readings().edv, abs=0.04)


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
