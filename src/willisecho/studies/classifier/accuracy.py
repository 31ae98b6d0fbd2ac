"""Localisation within cohort A: its accuracy, the subjects that it needs, and two worked pairs."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from willisecho.arrays import Floats, Integers
from willisecho.cohort.storage import read_cohort
from willisecho.pipeline.results import Results
from willisecho.studies.classifier.classifiers import lda
from willisecho.studies.classifier.settings import Demonstration, PerceptronSettings, Splits
from willisecho.studies.classifier.trials import (
    ClassifierStudy,
    Cohort,
    RateTally,
    sample_per_class,
)
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import CM
from willisecho.waves.ripple_settings import HertzGrid
from willisecho.waves.waveform import waveform

QUOTED_CLASSES = {
    "healthy": "tpr_healthy",
    **{f"L_M1_stenosis_{grade}": f"tpr_stenosis{grade}" for grade in (50, 75, 90)},
}
FEW = 5
_PAIRS = {
    "terminus": ("L_ICA_terminus", "two_class_five_shot"),
    "stenosis50": ("L_M1_stenosis_50", "two_class_five_shot_stenosis50"),
}
_PLANE = ("left_log_ratio_2", "right_log_ratio_2")
_SHOWN_BEATS, _SHOWN_POINTS = 12, 200


def classifier_accuracy(
    source_model: SourceModel,
    cohort_a: Path,
    periods_hz: HertzGrid,
    splits: Splits,
    mlp: PerceptronSettings,
    demonstration: Demonstration,
    training_sizes: list[int],
) -> Results:
    """Score the source's classifiers on cohort A."""
    study = ClassifierStudy(source_model, periods_hz, splits)
    a = study.sample(read_cohort(cohort_a))
    return score_accuracy(study, a, mlp, demonstration, training_sizes)


def score_accuracy(
    study: ClassifierStudy,
    a: Cohort,
    mlp: PerceptronSettings,
    demonstration: Demonstration,
    training_sizes: list[int],
) -> Results:
    """Run the experiments that need only cohort A."""
    results = Results()
    _score_classifiers(results, study, a, mlp)
    _score_training_sizes(results, study, a, training_sizes)
    _score_pairs(results, study, a, demonstration)
    return results


def confusion_counts(
    study: ClassifierStudy, a: Cohort, features: Floats, labels: Integers
) -> Floats:
    """Count LDA's predictions for the test subjects, by split, true class and predicted class."""
    counts, classes = [], labels.max() + 1
    for train, test in study.splits(a):
        model = lda().fit(features[train], labels[train])
        cells = classes * labels[test] + model.predict(features[test])
        counts.append(np.bincount(cells, minlength=classes**2).reshape(classes, classes))
    return np.array(counts, dtype=float)


def accuracies(counts: Floats) -> Floats:
    """Return the accuracy of each split, from its confusion counts."""
    return np.asarray(np.einsum("sii->s", counts) / counts.sum(axis=(1, 2)))


def true_positive_rates(counts: Floats) -> Floats:
    """Return the true positive rates, with a row for each class and a column for each split."""
    return np.asarray(np.einsum("sii->is", counts) / counts.sum(axis=2).T)


def _score_classifiers(
    results: Results, study: ClassifierStudy, a: Cohort, mlp: PerceptronSettings
) -> None:
    """Score LDA on each set of features, the perceptron, and LDA on shuffled labels."""
    scenarios, scores, rates, matrices = study.source_model.scenarios, RateTally(), RateTally(), []
    graded = [(s.name, s.label) for s in scenarios]
    merged = [("stenosis",) * 2 if s.kind == "stenosis" else (s.name, s.label) for s in scenarios]
    for suffix, grouping in (("", graded), ("_merged", merged)):
        classes = list(dict.fromkeys(grouping))
        labels = np.array([classes.index(group) for group in grouping])[a.labels]
        results.number(f"classes{suffix}", len(classes))
        for name, features in a.features.items():
            id, keys = f"lda_{name}{suffix}", {"features": name, "classes": len(classes)}
            counts = confusion_counts(study, a, features, labels)
            scores.add(id, *accuracies(counts), classifier="LDA", **keys)
            scores.publish(results, id)
            for (scenario, label), rate in zip(classes, true_positive_rates(counts), strict=True):
                quoted = QUOTED_CLASSES.get(scenario) if id == "lda_pg" else None
                rates.add(quoted or f"tpr_{id}_{scenario}", *rate, **keys, label=label)
            matrices.append(_tabulate_confusion(counts, [label for _, label in classes], name))
    keys = {"classifier": "MLP", "features": "pg", "classes": len(scenarios)}
    scores.add("mlp_pg", *study.mlp_accuracies(a, a.labels, mlp), **keys)
    scores.publish(results, "mlp_pg")

    shuffled = study.rng("shuffle").permutation(a.labels)
    chance = accuracies(confusion_counts(study, a, a.features["pg"], shuffled))
    keys = {"classifier": "LDA, shuffled labels", "features": "pg", "classes": len(scenarios)}
    scores.add("lda_pg_shuffled", *chance, **keys)
    scores.publish(results, "lda_pg_shuffled")

    rates.publish(
        results, *(QUOTED_CLASSES[study.source_model.scenario(s).name] for s in QUOTED_CLASSES)
    )
    occlusions = [rates.mean(f"tpr_lda_pg_{s.name}") for s in scenarios if s.is_occlusion]
    results.number("tpr_occlusion_min", min(occlusions))
    for scenario in ("healthy", "L_M1_stenosis_50"):
        id = f"{QUOTED_CLASSES[scenario]}_no_ripple"
        results.number(id, rates.mean(f"tpr_lda_pg_no_ripple_{scenario}"))
    results.tables["classifier_accuracy"] = scores.table()
    results.tables["classifier_rates"] = rates.table()
    results.tables["classifier_confusion"] = pd.concat(matrices)


def _tabulate_confusion(counts: Floats, labels: list[str], features: str) -> pd.DataFrame:
    """Tabulate the share of each true class that got each prediction, over all splits."""
    shares = counts.sum(axis=0) / counts.sum(axis=(0, 2))[:, None]
    cells = pd.MultiIndex.from_product([labels, labels], names=["true", "predicted"])
    columns = {"share": shares.ravel(), "features": features, "classes": len(labels)}
    return pd.DataFrame(columns, index=cells).reset_index()


def _score_training_sizes(
    results: Results, study: ClassifierStudy, a: Cohort, sizes: list[int]
) -> None:
    scores, splits = RateTally(), study.splits(a)
    most = min(int(np.bincount(a.labels[train]).min()) for train, _ in splits)
    for size in [*(size for size in sizes if size < most), most]:
        rng = study.rng(f"{size} a class")
        for train, test in splits:
            few = sample_per_class(a.labels, train, size, rng)
            for name in ("pg", "raw"):
                features = a.features[name]
                model = lda().fit(features[few], a.labels[few])
                id = "five_shot" if size == FEW else f"from_{size}"
                scores.add(
                    id if name == "pg" else f"{id}_{name}",
                    model.score(features[test], a.labels[test]),
                    features=name,
                    per_class=size,
                )
    scores.publish(results, "five_shot", "five_shot_raw")
    results.number("five_shot_abstract", scores.mean("five_shot"))
    results.number("training_per_class", most)
    results.tables["classifier_sample_complexity"] = scores.table()


def _score_pairs(
    results: Results, study: ClassifierStudy, a: Cohort, settings: Demonstration
) -> None:
    """Separate healthy subjects from the plainest lesion and the faintest, with few examples."""
    names, features = list(study.physics_guided.get_feature_names_out()), a.features["pg"]
    plane = features[:, [names.index(name) for name in _PLANE]]
    healthy = a.labels == study.label("healthy")
    scores, rng = RateTally(), study.rng("demonstration")
    for pair, (scenario, id) in _PAIRS.items():
        lesion = a.labels == study.label(scenario)
        best, (first, second) = best_plane(features[healthy], features[lesion])
        separations = {
            "fisher": fisher_separation(plane[healthy], plane[lesion]),
            "fisher_best_plane": best,
            "fisher_all_features": fisher_separation(features[healthy], features[lesion]),
        }
        for name, value in separations.items():
            results.number(f"{name}_{pair}", value)
        if pair == "stenosis50":
            plain = features[:, ["ripple" not in name for name in names]]
            results.number(
                "fisher_best_plane_stenosis50_no_ripple",
                best_plane(plain[healthy], plain[lesion])[0],
            )

        both = np.flatnonzero(healthy | lesion)
        for _ in range(settings.draws):
            train = sample_per_class(a.labels, both, FEW, rng)
            held_out = min(settings.held_out, healthy.sum() - FEW)
            test = sample_per_class(a.labels, np.setdiff1d(both, train), held_out, rng)
            model = lda().fit(plane[train], lesion[train])
            weights = model.coef_[1] - model.coef_[0]
            scores.add(
                id,
                model.score(plane[test], lesion[test]),
                label=study.source_model.scenario(scenario).label,
                **separations,
                best_plane=f"{names[first]}, {names[second]}",
                # The last draw's boundary: left_weight · left + right_weight · right = threshold.
                left_weight=weights[0],
                right_weight=weights[1],
                threshold=model.intercept_[0] - model.intercept_[1],
            )
        scores.publish(results, id)
    results.tables["classifier_pairs"] = scores.table()
    _tabulate_examples(results, study, a, plane)
    _score_hardest_pair(results, study, a)


def _score_hardest_pair(results: Results, study: ClassifierStudy, a: Cohort) -> None:
    """Score LDA on healthy subjects and 50 % stenoses alone, with all features."""
    pair = [study.label("healthy"), study.label(_PAIRS["stenosis50"][0])]
    features, scores = a.features["pg"], RateTally()
    for split in study.splits(a):
        train, test = (rows[np.isin(a.labels[rows], pair)] for rows in split)
        model = lda().fit(features[train], a.labels[train])
        scores.add("two_class_stenosis50", model.score(features[test], a.labels[test]))
    scores.publish(results, "two_class_stenosis50")


def _tabulate_examples(results: Results, study: ClassifierStudy, a: Cohort, plane: Floats) -> None:
    beats, points = [], []
    for scenario in ("healthy", *(scenario for scenario, _ in _PAIRS.values())):
        label = study.source_model.scenario(scenario).label
        rows = np.flatnonzero(a.labels == study.label(scenario))
        left = a.measured.harmonics[rows, 0] / CM
        shown = waveform(np.vstack([left.mean(axis=0), left[:_SHOWN_BEATS]]), 4 * left.shape[1])
        phase = np.arange(shown.shape[1]) / shown.shape[1]
        for subject, beat in zip(["mean", *rows[:_SHOWN_BEATS]], shown, strict=True):
            columns = {"label": label, "subject": subject, "phase": phase, "velocity_cm_s": beat}
            beats.append(pd.DataFrame(columns))
        points.append(pd.DataFrame(plane[rows[:_SHOWN_POINTS]], columns=_PLANE).assign(label=label))
    results.tables["classifier_beats"] = pd.concat(beats)
    results.tables["classifier_plane"] = pd.concat(points)


def fisher_separation(first: Floats, second: Floats) -> float:
    """Return the squared Mahalanobis distance between two classes, under their mean covariance."""
    return _squared_mahalanobis(*_gap_and_scatter(first, second))


def best_plane(first: Floats, second: Floats) -> tuple[float, tuple[int, int]]:
    """Return the largest separation that any two features give, and those two features."""
    gap, scatter = _gap_and_scatter(first, second)
    planes = combinations(range(len(gap)), 2)
    return max((_squared_mahalanobis(gap[[*p]], scatter[np.ix_(p, p)]), p) for p in planes)


def _gap_and_scatter(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    return first.mean(axis=0) - second.mean(axis=0), (np.cov(first.T) + np.cov(second.T)) / 2


def _squared_mahalanobis(gap: Floats, scatter: Floats) -> float:
    # A feature may be constant, as a ripple period at the end of its grid is.
    spread = np.sqrt(np.diag(scatter))
    spread[spread == 0] = 1
    correlation = scatter / np.outer(spread, spread)
    return float(gap / spread @ np.linalg.pinv(correlation, hermitian=True) @ (gap / spread))
