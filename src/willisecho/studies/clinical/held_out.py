"""The localiser and its rivals, on the same held-out subjects under the same measurement."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from willisecho.arrays import Floats, Integers
from willisecho.clinic.accuracy import calibration_bins, proportion, roc_points
from willisecho.cohort.scan_errors import measured
from willisecho.doppler.readings import Traces
from willisecho.errors import InputError
from willisecho.localiser.cache import SHIPPED
from willisecho.localiser.localiser import Localiser, left_given_lvo, lvo_log_odds
from willisecho.localiser.localiser_file import is_trained_from, read_localiser
from willisecho.localiser.settings import Recipe
from willisecho.localiser.simulated import Simulated, simulated
from willisecho.localiser.sites import LEFT, LVO, SITES
from willisecho.network.builtin import CAROTIDS
from willisecho.pipeline.results import Results
from willisecho.studies.clinical.settings import HeldOut
from willisecho.studies.clinical.source_features import source_features
from willisecho.studies.clinical.subjects import (
    TASKS,
    auc_of,
    bedside_rules,
    best_rule,
    draws_of,
    publish,
)
from willisecho.studies.clinical.training import read_rival

AGREES_WITHIN = 0.04
"""The mean gap in the probability of LVO. Rounding diverts a fit, as another seed does."""
_OURS = "localiser"


def clinical_held_out(
    localiser: Path,
    rival: Path,
    recipe: Recipe,
    held_out: HeldOut,
    threshold: float,
    more_beats: int,
) -> Results:
    model, rng = read_localiser(localiser), np.random.default_rng(held_out.seed)
    draws = draws_of(held_out.seed, held_out.per_class)
    subjects = simulated(recipe.population, recipe.measurement, draws, model.priors)
    labels, traces = subjects.label, subjects.scanned(recipe.measurement, rng)
    ours, rules = model.lvo_score(traces), bedside_rules(traces)
    theirs = read_rival(rival).logits(source_features(traces))
    source = lvo_log_odds(theirs, model.priors)
    helped = _helped(model, subjects, traces, recipe, more_beats, rng)

    results = Results()
    audit_shipped(results, localiser, recipe, traces)
    results.number("held_out_subjects", len(subjects))
    results.number("held_out_lvo_subjects", LVO[labels].sum())
    results.number("training_subjects", recipe.localiser.per_class * len(SITES))
    results.number("localiser_classes", len(SITES))
    # A rule has no probability, so it is set to the localiser's specificity.
    alarms = (ours[~LVO[labels]] >= logit(threshold)).mean()
    limits = {name: np.quantile(s[~LVO[labels]], 1 - alarms) for name, s in rules.items()}
    limits["source_perceptron"] = np.quantile(source[~LVO[labels]], 1 - alarms)
    scores = {_OURS: ours, "source_perceptron": source, **rules, **helped}
    _compare(results, subjects, scores, dict.fromkeys(scores, logit(threshold)) | limits)
    for task, sites in TASKS.items():
        best = best_rule(rules, labels, sites)
        publish(results, f"{task}_auc_best_rule", best)
        publish(results, f"{task}_lead_over_best_rule", auc_of(ours, labels, sites) - best)
    bins = calibration_bins(expit(ours), LVO[labels])
    results.tables["clinical_calibration"] = bins
    results.number("lvo_calibration_worst_bin", (bins["predicted"] - bins["observed"]).abs().max())
    _sites(results, model, subjects, traces)
    for suffix, logits in (("", model.logits(traces)), ("_source_perceptron", theirs)):
        _side_and_site(results, suffix, logits, model.priors, labels)
    harmonics = traces.harmonics
    for name, seen in (
        ("held_out", harmonics),
        ("reversed", harmonics.conj()),
        ("tenfold", 10 * harmonics),
    ):
        results.number(f"refused_{name}", model.refuses(Traces(seen, traces.heart_rate_bpm)).mean())
    return results


def audit_shipped(results: Results, localiser: Path, recipe: Recipe, traces: Traces) -> None:
    """Under the shipped model's settings, a model that answers otherwise stops the build."""
    trained, shipped = (expit(read_localiser(p).lvo_score(traces)) for p in (localiser, SHIPPED))
    gap, same_settings = abs(trained - shipped).mean(), is_trained_from(SHIPPED, recipe)
    if same_settings and not gap <= AGREES_WITHIN:
        raise InputError(
            f"The localiser's probabilities differ from the shipped one's by {gap:.3f} on average. "
            f"If the model was changed on purpose, copy {localiser} over {SHIPPED}."
        )
    results.number("localiser_same_settings", same_settings)
    results.number("localiser_shipped_gap", gap)


def _helped(
    model: Localiser,
    subjects: Simulated,
    traces: Traces,
    recipe: Recipe,
    more_beats: int,
    rng: np.random.Generator,
) -> dict[str, Floats]:
    """The localiser's scores when a clinic collects more, or other, than the two envelopes."""
    settings, neck = recipe.localiser, SITES.findings[subjects.label]
    mistaken = rng.random(neck.shape) < settings.neck_error
    neck = (neck + mistaken * rng.integers(1, 3, neck.shape)) % 3
    diameters = subjects.measured_diameters(settings.diameter_error, rng)
    carotids = np.where(np.isin(model.vessels, CAROTIDS), diameters, np.nan)
    longer = recipe.measurement.model_copy(update={"beats": (more_beats, more_beats)})
    long_traces = subjects.scanned(longer, rng)
    area_mean = measured(subjects.area_mean, subjects.fibrillating, recipe.measurement, rng)
    return {
        "age": model.lvo_score(traces, age=subjects.age),
        "neck": model.lvo_score(traces, neck=neck),
        "carotid_diameters": model.lvo_score(traces, carotids),
        "diameters": model.lvo_score(traces, diameters),
        "more_beats": model.lvo_score(long_traces),
        "everything": model.lvo_score(long_traces, diameters, subjects.age, neck),
        "area_mean": model.lvo_score(area_mean),
    }


def _compare(
    results: Results, subjects: Simulated, scores: dict[str, Floats], limits: dict[str, float]
) -> None:
    labels, rows, curves = subjects.label, [], []
    large, neck, sensitivity = LVO[labels], SITES.in_group("neck")[labels], np.linspace(0, 1, 101)
    groups = {
        "sensitivity": large,
        "m1_sensitivity": TASKS["m1"][labels],
        "neck_alarms": neck,
        "fibrillation_alarms": ~large & ~neck & subjects.fibrillating,
        "sinus_alarms": ~large & ~neck & ~subjects.fibrillating,
    }
    for method, score in scores.items():
        suffix, called = "" if method == _OURS else f"_{method}", score >= limits[method]
        publish(results, f"specificity{suffix}", proportion(~called[~large]))
        for name, group in groups.items():
            publish(results, f"{name}{suffix}", proportion(called[group]))
        for task, sites in TASKS.items():
            auc, ours = auc_of(score, labels, sites), auc_of(scores[_OURS], labels, sites)
            publish(results, f"{task}_auc{suffix}", auc)
            if suffix:
                publish(results, f"{task}_change{suffix}", auc - ours)
            rows.append((task, method, auc.value, *auc.interval))
            among = sites[labels] | ~large
            false, true = roc_points(score[among], large[among])
            specificity = 1 - np.interp(sensitivity, true, false)
            columns = {"sensitivity": sensitivity, "specificity": specificity}
            curves.append(pd.DataFrame({"task": task, "method": method, **columns}))
    header = ["task", "method", "auc", "low", "high"]
    results.tables["clinical_methods"] = pd.DataFrame(rows, columns=header)
    results.tables["clinical_roc"] = pd.concat(curves)


def _side_and_site(
    results: Results, suffix: str, logits: Floats, priors: Floats, labels: Integers
) -> None:
    right = (left_given_lvo(logits, priors) >= 0.5) == LEFT[labels]
    for task, sites in TASKS.items():
        publish(results, f"{task}_side_accuracy{suffix}", proportion(right[sites[labels]]))
    named = (logits + np.log(priors)).argmax(axis=1) == labels
    for level in ("M1", "terminus"):
        share = named[SITES.at_level(level)[labels]].mean()
        results.number(f"{level.lower()}_named{suffix}", share)


def _sites(results: Results, model: Localiser, subjects: Simulated, traces: Traces) -> None:
    labels, logits = subjects.label, model.logits(traces)
    read, large = traces.readings(), LVO[labels]
    on_left = read.edv[:, 0] < read.edv[:, 1], read.pi[:, 0] > read.pi[:, 1]
    by_rule = max((said == LEFT[labels])[large].mean() for said in on_left)
    results.number("lvo_side_accuracy_best_rule", by_rule)
    diseased = SITES.findings[labels].any(axis=1)
    results.number("lvo_share_in_neck_disease", large[diseased].mean())
    score = lvo_log_odds(logits, model.priors)
    results.number("terminus_auc", auc_of(score, labels, SITES.at_level("terminus")).value)
    results.number("m1_median_probability", np.median(expit(score[TASKS["m1"][labels]])))
    by_class = pd.DataFrame({"class": [SITES[at].name for at in labels], "lvo": expit(score)})
    table = by_class.groupby("class")["lvo"].describe()[["count", "25%", "50%", "75%"]]
    header = ["subjects", "lower_quartile", "median_lvo_probability", "upper_quartile"]
    results.tables["clinical_classes"] = table.set_axis(header, axis=1).reset_index()
