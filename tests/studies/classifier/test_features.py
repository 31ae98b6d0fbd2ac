"""The source paper's features."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from small_cohorts import jittered

from willisecho.api import InputError, Occlusion, cow26, solve
from willisecho.cohort.columns import spectrum_columns, spectrum_in
from willisecho.cohort.storage import simulate
from willisecho.studies.classifier.classifiers import lda
from willisecho.studies.classifier.features import PhysicsGuidedFeatures, RawFeatures, with_noise

ONLY_THE_RATE_VARIES = {
    "bed_factor": (1, 1),
    "viscosity_factor": (1, 1),
    "harmonic_gain_sd": 0,
    "beat_shift_sd": 0,
}


@pytest.fixture(scope="module")
def cohort():
    return simulate(jittered(), 0, range(360))


def named(transformer, cohort):
    return transformer.set_output(transform="pandas").fit_transform(cohort)


def test_ratios_are_against_the_healthy_model_at_the_subjects_own_rate():
    nominal = simulate(jittered(ONLY_THE_RATE_VARIES), 0, range(12)).set_index("label")
    features = named(PhysicsGuidedFeatures(), nominal)
    np.testing.assert_allclose(features.loc["healthy"].filter(regex="ratio|depth"), 0, atol=1e-10)
    rate = nominal.loc["R_M1", "heart_rate_bpm"]
    occluded = solve(cow26().with_lesions(Occlusion("R_M1")), rate).velocity("R_CCA")[1:11]
    ratios = abs(occluded / solve(cow26(), rate).velocity("R_CCA")[1:11])
    np.testing.assert_allclose(10 ** features.loc["R_M1"].filter(like="right_log"), ratios)
    raw = named(RawFeatures(), nominal).loc["R_M1"]
    np.testing.assert_allclose(10 ** raw.filter(like="right_log"), abs(occluded))


def test_a_planted_ripple_lands_in_the_columns_of_its_side(cohort):
    hertz, _ = spectrum_in(cohort)
    waves = 1 + np.array([[0.1], [0.3]]) * np.cos(2 * np.pi * hertz / [[5], [2.5]])
    planted = cohort.iloc[:1].assign(**spectrum_columns(waves[None] + 0j, hertz))
    found = named(RawFeatures(), planted).iloc[0]
    assert found[["left_ripple_period", "right_ripple_period"]].tolist() == pytest.approx([5, 2.5])
    assert found[["left_ripple_depth", "right_ripple_depth"]].tolist() == pytest.approx(
        [0.1, 0.3], 0.01
    )


@pytest.mark.parametrize(
    ("transformer", "width"),
    [(PhysicsGuidedFeatures(), 26), (PhysicsGuidedFeatures(ripple=False), 22), (RawFeatures(), 24)],
)
def test_a_subjects_features_owe_nothing_to_the_others(transformer, width, cohort):
    together = clone(transformer).fit_transform(cohort)
    assert together.shape == (360, width) == (360, len(transformer.get_feature_names_out()))
    np.testing.assert_allclose(transformer.transform(cohort.iloc[7:8]), together[7:8], rtol=1e-9)


def test_noise_reaches_every_feature_and_no_noise_changes_none(cohort):
    features, rng = PhysicsGuidedFeatures(), np.random.default_rng(0)
    clean = features.transform(cohort)
    np.testing.assert_allclose(features.transform(with_noise(cohort, 0, rng)), clean, atol=1e-9)
    assert (abs(features.transform(with_noise(cohort, 0.1, rng)) - clean).mean(axis=0) > 1e-3).all()


def test_they_work_in_a_pipeline(cohort):
    model = make_pipeline(PhysicsGuidedFeatures(), lda())
    assert cross_val_score(model, cohort, cohort["label"], cv=3).min() > 0.8


def test_ripple_features_ask_for_the_spectrum(cohort):
    harmonics_only = cohort.drop(columns=cohort.filter(regex=r"_f\d").columns)
    assert PhysicsGuidedFeatures(ripple=False).transform(harmonics_only).shape == (360, 22)
    with pytest.raises(InputError, match="`spectrum=`"):
        PhysicsGuidedFeatures().transform(harmonics_only)
