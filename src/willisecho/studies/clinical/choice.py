"""The choice of features and model, scored on the validation fold of the training subjects."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from willisecho.arrays import Floats
from willisecho.localiser.beat_features import beat_features
from willisecho.localiser.localiser import lvo_log_odds
from willisecho.localiser.settings import Recipe
from willisecho.localiser.simulated import simulated
from willisecho.localiser.sites import site_priors
from willisecho.localiser.traces import Traces
from willisecho.localiser.training import Folds
from willisecho.pipeline.results import Results
from willisecho.studies.clinical.subjects import TASKS, auc_of


def clinical_choice(recipe: Recipe, harmonics_tried: list[int]) -> Results:
    settings = recipe.localiser
    subjects = simulated(recipe.population, recipe.measurement, settings.seed, settings.per_class)
    folds, rng = Folds(subjects, recipe.measurement, settings), np.random.default_rng(settings.seed)
    traces, labels = folds.validation_traces(), subjects.drawn.label

    def by_perceptron(features: Callable[[Traces], Floats]) -> Floats:
        perceptron = folds.perceptron(lambda: features(folds.augmented(rng)), features(traces))
        return perceptron.logits(features(traces))

    chosen = partial(beat_features, highest=settings.harmonics)
    linear = LinearDiscriminantAnalysis().fit(chosen(folds.augmented(rng)), labels[folds.fit])
    candidates = {
        f"harmonics_{n}": by_perceptron(partial(beat_features, highest=n))
        for n in sorted({*harmonics_tried, settings.harmonics})
    }
    candidates["no_phases"] = by_perceptron(lambda t: chosen(_without_phases(t)))
    candidates["linear"] = linear.decision_function(chosen(traces))

    priors = site_priors(settings.lvo_prevalence, settings.branch_prevalence)
    aucs = {
        name: {
            f"{task}_auc": auc_of(
                lvo_log_odds(logits, priors), labels[folds.validation], sites
            ).value
            for task, sites in TASKS.items()
        }
        for name, logits in candidates.items()
    }
    table = pd.DataFrame(aucs).T
    results = Results(tables={"clinical_choice": table.rename_axis("candidate").reset_index()})
    tried = table["lvo_auc"].filter(like="harmonics")
    results.number("choice_lvo_auc", tried[f"harmonics_{settings.harmonics}"])
    results.number("choice_lvo_auc_best", tried.max())
    results.number("choice_lvo_auc_worst", tried.min())
    for name in ("no_phases", "linear"):
        results.number(f"choice_lvo_auc_{name}", aucs[name]["lvo_auc"])
    return results


def _without_phases(traces: Traces) -> Traces:
    return Traces(np.abs(traces.harmonics).astype(complex), traces.heart_rate_bpm)
