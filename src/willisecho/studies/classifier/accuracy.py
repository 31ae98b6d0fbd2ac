"""Localisation within cohort A: the main accuracies, and how many subjects they need."""

from pathlib import Path

import numpy as np
import pandas as pd

from willisecho.arrays import Floats, Integers
from willisecho.cohort.storage import read_cohort
from willisecho.pipeline.results import Results
from willisecho.studies.classifier.classifiers import lda
from willisecho.studies.classifier.demonstration import FEW, demonstrate
from willisecho.studies.classifier.settings import Demonstration, PerceptronSettings, Splits
from willisecho.studies.classifier.trials import ClassifierStudy, Sample, Scores, few_of_each
from willisecho.studies.model.source_model import SourceModel
from willisecho.waves.ripple_settings import HertzGrid

QUOTED_CLASSES = {
    "healthy": "tpr_healthy",
    **{f"L_M1_stenosis_{grade}": f"tpr_stenosis{grade}" for grade in (50, 75, 90)},
}


def classifier_accuracy(
    source_model: SourceModel,
    cohort_a: Path,
    periods_hz: HertzGrid,
    splits: Splits,
    mlp: PerceptronSettings,
    demonstration: Demonstration,
    training_sizes: list[int],
) -> Results:
    study = ClassifierStudy(source_model, periods_hz, splits)
    a = study.sample(read_cohort(cohort_a))
    return accuracy_results(study, a, mlp, demonstration, training_sizes)


def accuracy_results(
    study: ClassifierStudy,
    a: Sample,
    mlp: PerceptronSettings,
    demonstration: Demonstration,
    training_sizes: list[int],
) -> Results:
    results = Results()
    _main(results, study, a, mlp)
    _sample_complexity(results, study, a, training_sizes)
    demonstrate(results, study, a, demonstration)
    return results


def confusions(study: ClassifierStudy, a: Sample, features: Floats, labels: Integers) -> Floats:
    """LDA's counts of test subjects: split, true class, predicted class."""
    counts, classes = [], labels.max() + 1
    for train, test in study.splits(a):
        model = lda().fit(features[train], labels[train])
        cells = classes * labels[test] + model.predict(features[test])
        counts.append(np.bincount(cells, minlength=classes**2).reshape(classes, classes))
    return np.array(counts, dtype=float)


def accuracies(counts: Floats) -> Floats:
    return np.asarray(np.einsum("sii->s", counts) / counts.sum(axis=(1, 2)))


def true_positive_rates(counts: Floats) -> Floats:
    """A row for each class, and a column for each split."""
    return np.asarray(np.einsum("sii->is", counts) / counts.sum(axis=2).T)


def _main(results: Results, study: ClassifierStudy, a: Sample, mlp: PerceptronSettings) -> None:
    scenarios, scores, rates, matrices = study.source_model.scenarios, Scores(), Scores(), []
    graded = [(s.name, s.label) for s in scenarios]
    merged = [("stenosis",) * 2 if s.kind == "stenosis" else (s.name, s.label) for s in scenarios]
    for suffix, grouping in (("", graded), ("_merged", merged)):
        classes = list(dict.fromkeys(grouping))
        labels = np.array([classes.index(group) for group in grouping])[a.labels]
        results.number(f"classes{suffix}", len(classes))
        for name, features in a.features.items():
            id, keys = f"lda_{name}{suffix}", {"features": name, "classes": len(classes)}
            counts = confusions(study, a, features, labels)
            scores.add(id, *accuracies(counts), classifier="LDA", **keys)
            scores.publish(results, id)
            for (scenario, label), rate in zip(classes, true_positive_rates(counts), strict=True):
                quoted = QUOTED_CLASSES.get(scenario) if id == "lda_pg" else None
                rates.add(quoted or f"tpr_{id}_{scenario}", *rate, **keys, label=label)
            matrices.append(_long(counts, [label for _, label in classes], name))
    keys = {"classifier": "MLP", "features": "pg", "classes": len(scenarios)}
    scores.add("mlp_pg", *study.mlp_accuracies(a, a.labels, mlp), **keys)
    scores.publish(results, "mlp_pg")

    shuffled = study.rng("shuffle").permutation(a.labels)
    chance = accuracies(confusions(study, a, a.features["pg"], shuffled))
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


def _long(counts: Floats, labels: list[str], features: str) -> pd.DataFrame:
    """The share of each true class that got each prediction, over all splits."""
    shares = counts.sum(axis=0) / counts.sum(axis=(0, 2))[:, None]
    cells = pd.MultiIndex.from_product([labels, labels], names=["true", "predicted"])
    columns = {"share": shares.ravel(), "features": features, "classes": len(labels)}
    return pd.DataFrame(columns, index=cells).reset_index()


def _sample_complexity(
    results: Results, study: ClassifierStudy, a: Sample, sizes: list[int]
) -> None:
    scores, splits = Scores(), study.splits(a)
    most = min(int(np.bincount(a.labels[train]).min()) for train, _ in splits)
    for size in [*(size for size in sizes if size < most), most]:
        rng = study.rng(f"{size} a class")
        for train, test in splits:
            few = few_of_each(a.labels, train, size, rng)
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
