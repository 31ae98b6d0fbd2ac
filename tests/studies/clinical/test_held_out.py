"""The fairness of the comparisons, and the audit of the shipped models."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from willisecho.clinic.rivals import SHIPPED_RIVALS, shipped_rivals, source_features, write_rivals
from willisecho.cohort.columns import harmonic_columns
from willisecho.doppler.readings import PairedReadings, Traces
from willisecho.errors import InputError
from willisecho.localiser.cache import SHIPPED
from willisecho.localiser.localiser_file import write_localiser
from willisecho.localiser.sites import LEFT, LVO, SITES
from willisecho.network.patient import patient
from willisecho.pipeline.results import Results
from willisecho.studies.classifier.features import PhysicsGuidedFeatures
from willisecho.studies.clinical import ablations, held_out
from willisecho.studies.clinical.inputs import best_rule_scores
from willisecho.studies.clinical.learning_curves import random_convolutions, sampled_beats
from willisecho.studies.clinical.scoring import Sample, auc_of
from willisecho.studies.clinical.training import healthy_log_amplitudes


@pytest.fixture(scope="module")
def sample(localiser, unseen, recipe):
    return Sample.examine(localiser, unseen, recipe, 0)


def changed(traces, gain=1.0, offset=0.0, shift=0.0):
    """Scale, raise and delay the left side alone."""
    harmonics = traces.harmonics.copy()
    harmonics[:, 0] *= gain * np.exp(-1j * shift * np.arange(harmonics.shape[-1]))
    harmonics[:, 0, 0] += offset
    return Traces(harmonics, traces.heart_rate_bpm)


def test_the_rival_has_the_features_of_the_replication(unseen):
    traces = Traces(unseen.envelope_harmonics[:5], np.tile([[55.0], [60], [72], [90], [110]], 2))
    columns = {"heart_rate_bpm": traces.heart_rate_bpm[:, 0], **harmonic_columns(traces.harmonics)}
    expected = PhysicsGuidedFeatures(patient(), ripple=False).transform(pd.DataFrame(columns))
    sums, differences = np.hsplit(
        source_features(traces, traces.readings(), healthy_log_amplitudes()), 2
    )
    left, right = (sums + differences) / 2, (sums - differences) / 2
    assert np.c_[left[:, :10], right[:, :10]] == pytest.approx(expected[:, :20])
    assert np.c_[left[:, 10], right[:, 10]] == pytest.approx(expected[:, 20:], rel=0.03)


@pytest.mark.parametrize(
    ("part", "blind_to"),
    [("mean", set()), ("over_mean", {"gain"}), ("shape", {"gain", "offset"}), ("whole", set())],
)
def test_each_part_of_the_trace_hides_just_what_it_should(part, blind_to, unseen):
    traces, features = unseen.envelope[:20], ablations.PARTS[part]
    changes = {"gain": 1.3, "offset": 0.08, "shift": 2 * np.pi * 37 / 256}
    unchanged = {
        name
        for name, size in changes.items()
        if np.allclose(features(changed(traces, **{name: size})), features(traces), atol=1e-3)
    }
    assert unchanged == blind_to | {"shift"}


def test_an_occluded_ica_has_finite_features(sample):
    assert (sample.ica.readings().psv == 0).any()
    assert all(np.isfinite(each(sample.ica)).all() for each in ablations.ICA_FEATURES.values())


def test_the_rule_is_chosen_on_other_subjects_than_those_who_score_it(sample):
    def told_only_by(reading):
        """Make the two sides equal in every reading but one, which differs with an LVO."""
        values = {"psv": 0.7, "edv": 0.2, "mean": 0.35}
        values = {name: np.full((len(sample.cca), 2), value) for name, value in values.items()}
        values[reading][sample.has_lvo, 0] *= 0.8
        return replace(sample, cca=SimpleNamespace(readings=lambda: PairedReadings(**values)))

    test, selection = told_only_by("mean"), told_only_by("edv")
    name, score = best_rule_scores("cca", "readings", test, selection, with_findings=False)[""]
    assert name == "cca_edv_ratio"
    assert auc_of(score, test.has_lvo).value == 0.5


def test_a_rule_profits_from_the_weak_side_and_reads_it_as_opposite_the_stroke(sample):
    label, rng = sample.subjects.label, np.random.default_rng(1)
    weak_side = np.where(LVO[label], LEFT[label], rng.integers(2, size=len(label)))
    told = replace(sample, weak_side=weak_side)
    scores = best_rule_scores("cca", "readings", told, told)
    alone, helped = (auc_of(scores[added][1], told.has_lvo).value for added in ("", "_weak"))
    assert helped > alone + 0.02


def test_a_rule_on_the_icas_answers_where_one_is_occluded(sample):
    for form in ("psv_edv", "readings"):
        score = best_rule_scores("ica", form, sample, sample)[""][1]
        assert np.isfinite(score).all()
        assert np.median(score[(sample.ica.readings().psv == 0).any(axis=1)]) > np.median(score)


def test_the_site_is_scored_from_chance_to_certainty(unseen, localiser):
    certain = 50.0 * np.eye(len(SITES))[unseen.label]
    guesses = np.zeros_like(certain)
    guesses[:, SITES.at_level("A1")] = 1
    assert held_out.site_accuracy(certain, localiser.priors, unseen.label).value == 1
    assert held_out.site_accuracy(guesses, localiser.priors, unseen.label).value == 0.25


def test_the_waveform_models_do_not_depend_on_when_a_beat_starts(unseen):
    traces = unseen.envelope[:30]
    beats = sampled_beats(traces)
    assert sampled_beats(changed(traces, shift=1.0)) == pytest.approx(beats)
    first, rolled = (
        random_convolutions(each, np.arange(30), np.random.default_rng(0))
        for each in (beats, np.roll(beats, 5, axis=-1))
    )
    assert rolled[:, ::2] == pytest.approx(first[:, ::2], abs=1e-4)


def test_the_audit_stops_another_model_only_under_the_shipped_settings(
    localiser, recipe, unseen, tmp_path, monkeypatch
):
    other, other_rivals, rivals = (
        tmp_path / "other.json",
        tmp_path / "rivals.json",
        shipped_rivals(),
    )
    write_localiser(replace(localiser, priors=localiser.priors * (1 + 3 * LVO)), recipe, other)
    write_rivals(replace(rivals, priors=rivals.priors * (1 + 3 * LVO)), other_rivals)
    monkeypatch.setattr(held_out, "is_trained_from", lambda *_: False)
    held_out.audit_shipped(Results(), other, other_rivals, recipe, unseen.envelope)
    monkeypatch.setattr(held_out, "is_trained_from", lambda *_: True)
    held_out.audit_shipped(Results(), SHIPPED, SHIPPED_RIVALS, recipe, unseen.envelope)
    for files in ((other, SHIPPED_RIVALS), (SHIPPED, other_rivals)):
        with pytest.raises(InputError, match="differ from the shipped one's"):
            held_out.audit_shipped(Results(), *files, recipe, unseen.envelope)
