"""How the accuracies depend on what the source leaves unsaid, and on its single geometry.

Every case draws the same subjects as the cohorts do, so that only the one change differs.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from willisecho.cohort.jitter_settings import Jitter
from willisecho.cohort.storage import simulate
from willisecho.cohort.variants import STANDARD
from willisecho.pipeline.results import Results
from willisecho.studies.classifier.accuracy import (
    QUOTED_CLASSES,
    accuracies,
    confusions,
    true_positive_rates,
)
from willisecho.studies.classifier.classifiers import lda
from willisecho.studies.classifier.robustness import (
    QUOTED_NOISE,
    QUOTED_VARIANTS,
    leads_over_raw,
    noise_scores,
    variant_scores,
)
from willisecho.studies.classifier.settings import Noise, Perceptron, Sensitivity, Splits
from willisecho.studies.classifier.trials import Sample, Scores, Study
from willisecho.studies.cohorts.settings import CohortSize
from willisecho.studies.cohorts.shards import population, subjects
from willisecho.studies.model.source_model import SourceModel
from willisecho.waves.ripple_settings import RippleSettings

_MLP_SPLITS = 3


def classifier_sensitivity(
    source_model: SourceModel,
    jitter: Jitter,
    sizes: dict[str, CohortSize],
    ripple: RippleSettings,
    splits: Splits,
    mlp: Perceptron,
    noise: Noise,
    sensitivity: Sensitivity,
) -> Results:
    fewer = splits.model_copy(update={"count": sensitivity.splits})
    study, results = Study(source_model, ripple.periods_hz, fewer), Results()

    def sample(cohort: str, **changes: Any) -> Sample:
        people = population(cohort, source_model, jitter.model_copy(update=changes), ripple.band_hz)
        size = sizes[cohort]
        return study.sample(simulate(people, size.seed, subjects(cohort, source_model, size)))

    def jitter_times(scale: float, cohort: str = "A") -> Sample:
        gain, shift = scale * jitter.harmonic_gain_sd, scale * jitter.beat_shift_sd
        return sample(cohort, harmonic_gain_sd=gain, beat_shift_sd=shift)

    a, steady = sample("A"), jitter_times(0)
    cases: dict[str, tuple[str, Callable[[], Sample]]] = {
        "no_jitter": ("Zero", lambda: steady),
        "half_jitter": ("Half", partial(jitter_times, 0.5)),
        "our_jitter": ("As set", lambda: a),
        "twice_jitter": ("Twice", partial(jitter_times, 2)),
        "separate_inlets": ("Each inlet apart", partial(sample, "A", separate_inlets=True)),
    }
    _jitter(results, study, cases)
    _geometry(results, study, partial(sample, "A"), sensitivity.geometry_percent)

    probes = _Probes(results)
    network = mlp.model_copy(update={"splits": _MLP_SPLITS})
    longer = network.model_copy(update={"epochs": 2 * mlp.epochs})
    for case, people, settings in (("no_jitter", steady, network), ("twice_epochs", a, longer)):
        scores = Scores()
        scores.add("mlp_pg", *study.mlp_accuracies(people, people.labels, settings))
        probes.keep(case, scores, "mlp_pg")
    probes.keep("no_jitter", noise_scores(study, steady, noise), *QUOTED_NOISE)
    probes.keep("half_noise", noise_scores(study, a, noise, scale=0.5), *QUOTED_NOISE)

    scores = variant_scores(study, steady, jitter_times(0, "B"), jitter_times(0, "C"))
    probes.keep("no_jitter", scores, *QUOTED_VARIANTS)
    results.number("variants_pg_wins_no_jitter", (leads_over_raw(scores) > 0).sum())
    mixed = sample("C").cohort
    variants_only = study.sample(mixed[mixed["anatomy"] != STANDARD.name])
    scores = variant_scores(study, a, sample("B"), variants_only)
    probes.keep("variants_only", scores, *QUOTED_VARIANTS)
    results.tables["classifier_probes"] = pd.concat(probes.tables)
    return results


class _Probes:
    """Published quantities, computed again with one of our choices changed."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.tables: list[pd.DataFrame] = []

    def keep(self, case: str, scores: Scores, *ids: str) -> None:
        for id in ids:
            self.results.number(f"{id}_{case}", scores.mean(id))
        table = scores.table().assign(case=case)
        self.tables.append(table[["case", "id", "mean", "low", "high", "repeats"]])


def _jitter(
    results: Results, study: Study, cases: dict[str, tuple[str, Callable[[], Sample]]]
) -> None:
    scores = Scores()
    for case, (label, made) in cases.items():
        people = made()
        for name, features in people.features.items():
            counts = confusions(study, people, features, people.labels)
            scores.add(f"lda_{name}_{case}", *accuracies(counts), jitter=label, features=name)
            results.number(f"lda_{name}_{case}", scores.mean(f"lda_{name}_{case}"))
            if (name, case) == ("pg", "no_jitter"):
                for scenario, id in QUOTED_CLASSES.items():
                    rate = true_positive_rates(counts)[study.label(scenario)].mean()
                    results.number(f"{id}_{case}", rate)
    results.tables["classifier_jitter"] = scores.table()


def _geometry(
    results: Results, study: Study, sample: Callable[..., Sample], percents: list[int]
) -> None:
    """Tested on scattered subjects, after training on the one geometry or on scattered ones."""
    scores, single = Scores(), sample(geometry_sd=0.0)
    for percent in (0, *percents):
        people = sample(geometry_sd=percent / 100) if percent else single
        for training, source in (("single", single), ("scattered", people)):
            for name in ("pg", "raw"):
                # Subject i is the same person in both cohorts, so one split serves both.
                for train, test in study.splits(people):
                    model = lda().fit(source.features[name][train], source.labels[train])
                    scores.add(
                        f"geometry{percent}_{training}_{name}",
                        model.score(people.features[name][test], people.labels[test]),
                        features=name,
                        training=training,
                        scatter_percent=percent,
                    )
            if percent in (1, 5, 10):
                scores.publish(results, f"geometry{percent}_{training}_pg")
    results.tables["classifier_geometry"] = scores.table()
