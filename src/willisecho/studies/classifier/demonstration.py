"""Healthy subjects against the plainest lesion and the faintest, in the second harmonic's plane."""

from itertools import combinations

import numpy as np
import pandas as pd

from willisecho.arrays import Floats
from willisecho.pipeline.results import Results
from willisecho.studies.classifier.classifiers import lda
from willisecho.studies.classifier.settings import Demonstration
from willisecho.studies.classifier.trials import ClassifierStudy, Sample, Scores, few_of_each
from willisecho.units import CM
from willisecho.waves.waveform import waveform

FEW = 5
_PAIRS = {
    "terminus": ("L_ICA_terminus", "two_class_five_shot"),
    "stenosis50": ("L_M1_stenosis_50", "two_class_five_shot_stenosis50"),
}
_PLANE = ("left_log_ratio_2", "right_log_ratio_2")
_SHOWN_BEATS, _SHOWN_POINTS = 12, 200


def demonstrate(
    results: Results, study: ClassifierStudy, a: Sample, settings: Demonstration
) -> None:
    names, features = list(study.physics_guided.get_feature_names_out()), a.features["pg"]
    plane = features[:, [names.index(name) for name in _PLANE]]
    healthy, scores, rng = a.labels == study.label("healthy"), Scores(), study.rng("demonstration")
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
            train = few_of_each(a.labels, both, FEW, rng)
            held_out = min(settings.held_out, healthy.sum() - FEW)
            test = few_of_each(a.labels, np.setdiff1d(both, train), held_out, rng)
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
    _examples(results, study, a, plane)
    _faintest_alone(results, study, a)


def _faintest_alone(results: Results, study: ClassifierStudy, a: Sample) -> None:
    """The hardest pair with all features, and no other class in the pooled covariance."""
    pair = [study.label("healthy"), study.label(_PAIRS["stenosis50"][0])]
    features, scores = a.features["pg"], Scores()
    for split in study.splits(a):
        train, test = (rows[np.isin(a.labels[rows], pair)] for rows in split)
        model = lda().fit(features[train], a.labels[train])
        scores.add("two_class_stenosis50", model.score(features[test], a.labels[test]))
    scores.publish(results, "two_class_stenosis50")


def _examples(results: Results, study: ClassifierStudy, a: Sample, plane: Floats) -> None:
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
    """The squared Mahalanobis distance between the means, under the classes' mean covariance."""
    return _distance(*_gap_and_scatter(first, second))


def best_plane(first: Floats, second: Floats) -> tuple[float, tuple[int, int]]:
    """The largest separation that any two features give, and those two."""
    gap, scatter = _gap_and_scatter(first, second)
    planes = combinations(range(len(gap)), 2)
    return max((_distance(gap[[*p]], scatter[np.ix_(p, p)]), p) for p in planes)


def _gap_and_scatter(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    return first.mean(axis=0) - second.mean(axis=0), (np.cov(first.T) + np.cov(second.T)) / 2


def _distance(gap: Floats, scatter: Floats) -> float:
    # A feature may be constant, as a ripple period at the end of its grid is.
    spread = np.sqrt(np.diag(scatter))
    spread[spread == 0] = 1
    correlation = scatter / np.outer(spread, spread)
    return float(gap / spread @ np.linalg.pinv(correlation, hermitian=True) @ (gap / spread))
