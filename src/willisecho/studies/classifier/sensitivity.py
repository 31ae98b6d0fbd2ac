"""How the accuracies depend on what the source leaves unsaid, and on its single geometry.

Every case draws the same subjects as the cohorts do, so that only the one change differs.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from willisecho.arrays import Floats
from willisecho.cohort.jitter_settings import Jitter
from willisecho.pipeline.results import Results
from willisecho.studies.classifier.accuracy import (
    QUOTED_CLASSES,
    accuracies,
    confusion_counts,
    true_positive_rates,
)
from willisecho.studies.classifier.classifiers import lda
from willisecho.studies.classifier.settings import Sensitivity, Splits
from willisecho.studies.classifier.trials import ClassifierStudy, Cohort, RateTally
from willisecho.studies.cohorts.settings import CohortSize
from willisecho.studies.model.source_model import SourceModel
from willisecho.waves.ripple_settings import HertzGrid, RippleSettings


def classifier_sensitivity(
    source_model: SourceModel,
    jitter: Jitter,
    size: CohortSize,
    ripple: RippleSettings,
    splits: Splits,
    sensitivity: Sensitivity,
) -> Results:
    """Measure how the accuracy depends on the choices that the source leaves open."""
    study = ClassifierStudy(source_model, ripple.periods_hz, splits)
    results = score_with_vanishing_law(study, size, jitter, ripple.band_hz)
    study = replace(study, splitting=splits.model_copy(update={"count": sensitivity.splits}))
    as_set = study.simulated("A", size, jitter, ripple.band_hz)

    def sample(**changes: Any) -> Cohort:
        changed = jitter.model_copy(update=changes)
        return as_set if changed == jitter else study.simulated("A", size, changed, ripple.band_hz)

    def jitter_times(scale: float) -> Cohort:
        gain, shift = scale * jitter.harmonic_gain_sd, scale * jitter.beat_shift_sd
        return sample(harmonic_gain_sd=gain, beat_shift_sd=shift)

    cases: dict[str, tuple[str, Callable[[], Cohort]]] = {
        "no_jitter": ("Zero", partial(jitter_times, 0)),
        "half_jitter": ("Half", partial(jitter_times, 0.5)),
        "our_jitter": ("As set", sample),
        "twice_jitter": ("Twice", partial(jitter_times, 2)),
        "separate_inlets": ("Each inlet apart", partial(sample, separate_inlets=True)),
    }
    _vary_jitter(results, study, cases)
    _vary_geometry(results, study, sample, sensitivity.geometry_percent)
    return results


def score_with_vanishing_law(
    study: ClassifierStudy, size: CohortSize, jitter: Jitter, band: HertzGrid
) -> Results:
    """Score LDA on cohort A under a stenosis law whose extra loss is zero at 0 %."""
    study = replace(study, source_model=study.source_model.with_stenosis_law(vanishing=True))
    a, results = study.simulated("A", size, jitter, band), Results()
    counts = confusion_counts(study, a, a.features["pg"], a.labels)
    results.number("lda_pg_vanishing", accuracies(counts).mean())
    _record_quoted_rates(results, study, counts, "vanishing")
    return results


def _record_quoted_rates(
    results: Results, study: ClassifierStudy, counts: Floats, case: str
) -> None:
    for scenario, id in QUOTED_CLASSES.items():
        results.number(f"{id}_{case}", true_positive_rates(counts)[study.label(scenario)].mean())


def _vary_jitter(
    results: Results,
    study: ClassifierStudy,
    cases: dict[str, tuple[str, Callable[[], Cohort]]],
) -> None:
    scores = RateTally()
    for case, (label, made) in cases.items():
        drawn = made()
        for name, features in drawn.features.items():
            counts = confusion_counts(study, drawn, features, drawn.labels)
            scores.add(f"lda_{name}_{case}", *accuracies(counts), jitter=label, features=name)
            results.number(f"lda_{name}_{case}", scores.mean(f"lda_{name}_{case}"))
            if (name, case) == ("pg", "no_jitter"):
                _record_quoted_rates(results, study, counts, case)
    results.tables["classifier_jitter"] = scores.table()


def _vary_geometry(
    results: Results,
    study: ClassifierStudy,
    sample: Callable[..., Cohort],
    percents: list[int],
) -> None:
    """Score LDA on scattered geometries, after training on one geometry or on scattered ones."""
    scores, single = RateTally(), sample(geometry_sd=0.0)
    for percent in (0, *percents):
        drawn = sample(geometry_sd=percent / 100) if percent else single
        for training, source in (("single", single), ("scattered", drawn)):
            for name in ("pg", "raw"):
                # Subject i is the same in both cohorts, so one split serves both.
                for train, test in study.splits(drawn):
                    model = lda().fit(source.features[name][train], source.labels[train])
                    scores.add(
                        f"geometry{percent}_{training}_{name}",
                        model.score(drawn.features[name][test], drawn.labels[test]),
                        features=name,
                        training=training,
                        scatter_percent=percent,
                    )
            if percent in (1, 5, 10):
                scores.publish(results, f"geometry{percent}_{training}_pg")
    results.tables["classifier_geometry"] = scores.table()
