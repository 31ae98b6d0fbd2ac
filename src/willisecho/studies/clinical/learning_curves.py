"""The source's claim about sample size: its features against models that learn from the waveform.

The claim is tested twice: on the source's own cohort A, and on simulated patients.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import RidgeClassifierCV
from sklearn.metrics import roc_auc_score
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from willisecho.arrays import Floats, Integers
from willisecho.clinic.rivals import read_rivals, source_features
from willisecho.clinic.rules import RULES
from willisecho.cohort.columns import harmonics_in
from willisecho.cohort.draws import Draws
from willisecho.doppler.readings import Traces
from willisecho.errors import InputError
from willisecho.localiser.settings import Recipe
from willisecho.localiser.simulated import simulate_patients
from willisecho.localiser.sites import LEFT, LVO
from willisecho.pipeline.results import Results
from willisecho.studies.classifier.features import HARMONICS, PhysicsGuidedFeatures
from willisecho.studies.classifier.trials import sample_per_class
from willisecho.studies.clinical.scoring import half_with_lvo
from willisecho.studies.clinical.settings import LearningCurves
from willisecho.studies.model.source_model import SourceModel
from willisecho.waves.waveform import waveform

SOURCE = "source_features"
_SAMPLES = 24  # in a beat; they hold the same ten harmonics as the source's features, without loss
_KERNELS = 250
_PENALTIES = (0.1, 10.0)
_TEST_SHARE, _TUNING_SHARE = 0.3, 0.15

_Measure = Callable[[Integers, Floats], float]  # from the true classes and each class's score


def train_learning_curves(
    source_model: SourceModel,
    cohort_a: pd.DataFrame,
    rivals: Path,
    recipe: Recipe,
    seed: int,
    curves: LearningCurves,
) -> Results:
    """Score each model at several sizes of training set, on cohort A and on patients."""
    rng = np.random.default_rng([seed, 5])
    rates = np.tile(cohort_a[["heart_rate_bpm"]].to_numpy(), 2)
    guided = PhysicsGuidedFeatures(source_model.healthy, ripple=False).transform(cohort_a)
    labels, traces = pd.factorize(cohort_a["label"])[0], Traces(harmonics_in(cohort_a), rates)
    rows = [("cohort_a", *row) for row in _curves(labels, traces, guided, _accuracy, curves, rng)]

    # Half have an LVO, so the rarest of the three classes is a quarter of the subjects.
    count = round(4.4 * max(curves.per_class) / (1 - _TEST_SHARE - _TUNING_SHARE))
    draws, mix = Draws(seed, range(count)), half_with_lvo(recipe.localiser.priors)
    subjects = simulate_patients(recipe.population, recipe.measurement, draws, mix)
    traces = subjects.scanned(recipe.measurement, rng)
    readings, labels = traces.readings(), LVO[subjects.label] * (2 - LEFT[subjects.label])
    guided = source_features(traces, readings, read_rivals(rivals).healthy_log_amplitudes)
    rows += [("patients", *row) for row in _curves(labels, traces, guided, _auc, curves, rng)]
    test = _split(count)[2]
    rule = roc_auc_score(labels[test] > 0, RULES["mean_ratio"].score(readings)[test])
    rows.append(("patients", "mean_ratio", 0, 0, rule))

    table = pd.DataFrame(rows, columns=["cohort", "model", "per_class", "draw", "score"])
    results = Results(tables={"clinical_learning_curves": table})
    results.number("curve_patients_auc_mean_ratio", rule)
    results.number("curve_patients_test_subjects", len(test))
    for cohort, name in (("cohort_a", "cohort_a_accuracy"), ("patients", "patients_auc")):
        _publish(results, name, table[(table["cohort"] == cohort) & (table["per_class"] > 0)])
    return results


def _publish(results: Results, name: str, table: pd.DataFrame) -> None:
    """Name the ends of each curve, and the subjects that a waveform model needs to draw level."""
    means = table.pivot_table("score", "per_class", "model")
    means["best_waveform"] = means.drop(columns=SOURCE).max(axis=1)
    for end, row in (("fewest", 0), ("second", min(1, len(means) - 1)), ("most", -1)):
        results.number(f"curve_{name}_{end}_per_class", means.index[row])
        for model, score in means.iloc[row].items():
            results.number(f"curve_{name}_{end}_{model}", score)
    rising, sizes = np.maximum.accumulate(means["best_waveform"]), np.log(means.index.to_numpy())
    level = np.exp(np.interp(means[SOURCE].iloc[0], rising, sizes))
    results.number(f"curve_{name}_per_class_to_match", level)


def _curves(
    labels: Integers,
    traces: Traces,
    guided: Floats,
    measure: _Measure,
    settings: LearningCurves,
    rng: np.random.Generator,
) -> Iterator[tuple[str, int, int, float]]:
    """Fit every model to the same draws of subjects, and score it on the same test subjects.

    Where a model has several forms, the best at each size is chosen on separate tuning subjects.
    """
    pool, tuning, test = _split(len(labels))
    beats, rate = sampled_beats(traces), traces.heart_rate_bpm.mean(axis=1)
    samples = np.column_stack([beats.reshape(len(beats), -1), rate])
    convolutions = np.column_stack([random_convolutions(beats, pool, rng), rate])
    discriminants = [LinearDiscriminantAnalysis, _shrunk_discriminant]
    perceptrons = [partial(_perceptron, penalty) for penalty in _PENALTIES]
    models: dict[str, tuple[Floats, list[Any]]] = {
        SOURCE: (guided, discriminants + perceptrons),
        "discriminant": (samples, discriminants),
        "perceptron": (samples, perceptrons),
        "boosting": (samples, [_boosting]),
        "convolutions": (convolutions, [_ridge]),
    }
    sizes = sorted(size for size in settings.per_class if size <= np.bincount(labels[pool]).min())
    if not sizes:
        raise InputError("Each of clinical.learning_curves.per_class is more than a cohort holds.")
    for size in sizes:
        count = max(1, round(settings.draws * np.sqrt(sizes[0] / size)))
        sets = [sample_per_class(labels, pool, size, rng) for _ in range(count)]
        for name, (features, forms) in models.items():
            fits = [[_fit(form(), features[s], labels[s]) for s in sets] for form in forms]
            tuned = [
                np.mean([measure(labels[tuning], predict(features[tuning])) for predict in each])
                for each in (fits if len(fits) > 1 else [])
            ]
            for draw, predict in enumerate(fits[int(np.argmax(tuned)) if tuned else 0]):
                yield name, size, draw, measure(labels[test], predict(features[test]))


def sampled_beats(traces: Traces) -> Floats:
    """Return the sum and the difference of the two sides' beats, as (subject, 2, time).

    Each side is timed from the crest of its own first harmonic, as separate scans would have to be.
    """
    harmonics = traces.harmonics[..., : HARMONICS + 1]
    shift = np.exp(-1j * np.arange(HARMONICS + 1) * np.angle(harmonics[..., 1:2]))
    left, right = np.moveaxis(waveform(harmonics * shift, _SAMPLES), 1, 0)
    return np.stack([left + right, left - right], axis=1)


def random_convolutions(beats: Floats, training: Integers, rng: np.random.Generator) -> Floats:
    """Convolve the beats with random kernels, after ROCKET (Dempster et al. 2020).

    Each kernel gives its largest output and the share of its outputs that are positive. A beat is
    periodic, so the convolution wraps around. Half of the kernels respond to the mean as well.
    """
    centre, spread = (f(beats[training], axis=(0, 2), keepdims=True) for f in (np.mean, np.std))
    channels = np.ascontiguousarray(((beats - centre) / spread).transpose(1, 2, 0), np.float32)
    features = []
    for _ in range(_KERNELS):
        weights, kernel = rng.standard_normal(rng.choice([7, 9, 11])), np.zeros(_SAMPLES)
        weights -= weights.mean() * rng.integers(2)
        kernel[np.arange(len(weights)) * rng.integers(1, 3)] = weights
        circulant = np.array([np.roll(kernel, lag) for lag in range(_SAMPLES)], np.float32)
        output = circulant @ channels[rng.integers(2)] + np.float32(rng.uniform(-1, 1))
        features += [output.max(axis=0), (output > 0).mean(axis=0, dtype=np.float32)]
    return np.array(features).T


def _split(count: int) -> list[Integers]:
    """Divide the subjects into a pool to train from, those to tune on, and those to test on."""
    ends = count * (1 - np.array([_TEST_SHARE + _TUNING_SHARE, _TEST_SHARE]))
    return np.split(np.arange(count), ends.astype(int))


def _fit(model: Any, features: Floats, labels: Integers) -> Callable[[Floats], Floats]:
    """Fit a classifier, and return a function that gives each class's score."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the limit of steps is deliberate
        model.fit(features, labels)
    if hasattr(model, "decision_function"):
        return lambda new: np.asarray(model.decision_function(new))
    return lambda new: np.log(model.predict_proba(new) + 1e-300)


def _accuracy(labels: Integers, scores: Floats) -> float:
    return float((scores.argmax(axis=1) == labels).mean())


def _auc(labels: Integers, scores: Floats) -> float:
    """The classes are no LVO, a left one and a right one."""
    return float(roc_auc_score(labels > 0, scores[:, 1:].max(axis=1) - scores[:, 0]))


def _shrunk_discriminant() -> Any:
    return LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")


def _perceptron(penalty: float) -> Any:
    network = MLPClassifier((64,), solver="lbfgs", alpha=penalty, max_iter=100, random_state=0)
    return make_pipeline(StandardScaler(), network)


def _boosting() -> Any:
    return HistGradientBoostingClassifier(
        learning_rate=0.25,
        max_iter=30,
        max_leaf_nodes=8,
        min_samples_leaf=3,
        l2_regularization=1,
        max_features=0.3,
        max_bins=32,
        random_state=0,
    )


def _ridge() -> Any:
    """Its penalty is chosen by leaving out each training subject in turn."""
    return make_pipeline(StandardScaler(), RidgeClassifierCV(np.logspace(-4, 5, 10)))
