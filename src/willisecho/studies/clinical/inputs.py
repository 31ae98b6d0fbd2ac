"""What a clinic should measure: the localiser against the best rule on each set of inputs."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import SplineTransformer

from willisecho.arrays import Flags, Floats
from willisecho.clinic.accuracy import calibration_bins, proportion
from willisecho.clinic.rivals import Rivals
from willisecho.clinic.rules import RULES
from willisecho.cohort.case import FINDINGS
from willisecho.cohort.population_settings import MeasurementSettings
from willisecho.cohort.scan_errors import measure
from willisecho.localiser.findings import NOT_SEEN
from willisecho.localiser.localiser import Inputs, Prediction, lvo_log_odds
from willisecho.localiser.settings import Recipe
from willisecho.localiser.sites import LEFT
from willisecho.network.ageing import USUAL_AGE
from willisecho.network.builtin import CAROTIDS
from willisecho.pipeline.results import Results
from willisecho.studies.clinical.ablations import ICA_FEATURES, over_own_mean
from willisecho.studies.clinical.scoring import (
    FORMS,
    Sample,
    auc_of,
    best_first,
    lead_of,
    localiser_score,
    publish,
    readings_in_form,
)

FINDINGS_ADDED = ("", "_weak", "_weak_neck", "_weak_neck_age")
"""What the clinician adds to the scans, each on top of the last."""
_WITH_ALL_FINDINGS = (("cca", "psv_edv"), ("cca", "traces"), ("both", "traces"))
GAIN_ERRORS_PERCENT = (0, 5, 10, 15)
CONFIDENT = 0.9  # the probability above which a wrong side, given with no caution, is counted
CALIBRATED_WITHIN = 0.05
_FINALISTS = 3  # of the rules, which are each combined with the findings before one is chosen
_KNOTS = 5


def compare_inputs(
    results: Results,
    networks: Rivals,
    recipe: Recipe,
    more_beats: int,
    test: Sample,
    selection: Sample,
) -> None:
    """Score the localiser and the best rule on each combination of arteries, form and findings."""
    rows, bins, scores = [], [], {}
    for arteries, form in product(("cca", "ica", "both"), FORMS):
        if form != "traces":  # a rule reads no more from a trace than its readings
            rules = best_rule_scores(arteries, form, test, selection)
        if arteries == "ica":
            logits = networks.models[f"ica_{form}"].logits(ICA_FEATURES[form](test.ica))
            scores[f"ica_{form}"] = lvo_log_odds(logits, networks.priors)
            rows.append(_compare(results, f"ica_{form}", scores[f"ica_{form}"], *rules[""], test))
            continue
        for added in FINDINGS_ADDED[: None if (arteries, form) in _WITH_ALL_FINDINGS else 2]:
            name, prediction = f"{arteries}_{form}{added}", test.predict(arteries, form, added)
            scores[name], refused = prediction.lvo_log_odds, np.isnan(prediction.lvo_log_odds)
            own = calibration_bins(expit(prediction.lvo_log_odds[~refused]), test.has_lvo[~refused])
            bins.append(own.assign(inputs=name))
            row = _compare(results, name, scores[name], *rules[added], test)
            rows.append(row | _check_side(results, name, prediction, refused, test))
    table = results.tables["clinical_inputs"] = pd.DataFrame(rows)
    results.number("wrong_side_unwarned_worst", table["wrong_side_unwarned"].max())
    _summarise_calibration(results, pd.concat(bins))
    for name, score in _scores_with_more(recipe, more_beats, test).items():
        publish(results, f"lvo_auc_{name}", auc_of(score, test.has_lvo))
        publish(results, f"lvo_change_{name}", lead_of(score, scores["cca_traces"], test.has_lvo))
    for step, (richer, poorer) in _STEPS.items():
        publish(results, f"auc_gain_{step}", lead_of(scores[richer], scores[poorer], test.has_lvo))


_STEPS = {
    "mean": ("cca_readings", "cca_psv_edv"),
    "trace": ("cca_traces", "cca_readings"),
    "icas": ("both_traces", "cca_traces"),
    "icas_psv_edv": ("both_psv_edv", "cca_psv_edv"),
    "weak": ("cca_traces_weak", "cca_traces"),
    "neck": ("cca_traces_weak_neck", "cca_traces_weak"),
    "age": ("cca_traces_weak_neck_age", "cca_traces_weak_neck"),
}


def sweep_gain_error(
    results: Results,
    networks: Rivals,
    measurement: MeasurementSettings,
    test: Sample,
    selection: Sample,
) -> None:
    """Vary each artery's own gain error, choosing the rule afresh but retraining nothing."""
    rows = []
    for percent in GAIN_ERRORS_PERCENT:
        changed = measurement.with_errors(gain=percent / 100)
        scanned, others = (
            s if changed == measurement else s.rescan(changed) for s in (test, selection)
        )
        for form in ("psv_edv", "traces"):
            score = scanned.predict(form=form).lvo_log_odds
            rule = best_rule_scores("cca", form, scanned, others, with_findings=False)[""]
            row = _compare(results, f"gain{percent}_{form}", score, *rule, test)
            rows.append(row | {"inputs": form, "gain_error_percent": percent})
        logits = networks.models["over_mean"].logits(over_own_mean(scanned.cca))
        area = auc_of(lvo_log_odds(logits, networks.priors), test.has_lvo)
        publish(results, f"gain{percent}_over_mean_auc", area)
        rows.append({"inputs": "over_mean", "auc": area.value, "gain_error_percent": percent})
    results.tables["clinical_gain"] = pd.DataFrame(rows)


def _compare(
    results: Results, name: str, score: Floats, rule_name: str, rule: Floats, test: Sample
) -> dict[str, float | str]:
    """Compare the localiser with the best rule that has the same inputs."""
    ours, theirs = auc_of(score, test.has_lvo), auc_of(rule, test.has_lvo)
    lead = lead_of(score, rule, test.has_lvo)
    publish(results, f"{name}_auc", ours)
    results.number(f"{name}_rule_auc", theirs.value)
    publish(results, f"{name}_auc_lead", lead)
    columns = ["inputs", "auc", "low", "high", "rule", "rule_auc", "lead", "lead_low", "lead_high"]
    return dict(zip(columns, (name, *ours[:3], rule_name, theirs.value, *lead[:3]), strict=True))


def _rule_evidence(sample: Sample, arteries: str, form: str) -> dict[str, Floats]:
    """Apply each rule to the arteries. With both pairs, a rule may also add up their evidence."""
    evidence: dict[str, Floats] = {}
    for artery in ("cca", "ica") if arteries == "both" else (arteries,):
        readings = readings_in_form(getattr(sample, artery), form)
        for name, rule in RULES.items():
            if not np.isnan(own := rule.evidence_for_left(readings)).all():
                # An occluded ICA has no RI or PI. That is the strongest evidence of its side.
                stopped = np.sign(readings.psv[:, 1] - readings.psv[:, 0]) * np.nanmax(abs(own))
                evidence[f"{artery}_{name}"] = np.where(np.isnan(own), stopped, own)
    for name in RULES:
        if {f"cca_{name}", f"ica_{name}"} <= evidence.keys():
            evidence[f"both_{name}"] = evidence[f"cca_{name}"] + evidence[f"ica_{name}"]
    return evidence


def best_rule_scores(
    arteries: str, form: str, test: Sample, selection: Sample, with_findings: bool = True
) -> dict[str, tuple[str, Floats]]:
    """For each of `FINDINGS_ADDED`, choose a rule on `selection` and apply it to `test`."""
    known, new = (_rule_evidence(sample, arteries, form) for sample in (selection, test))
    finalists = best_first({name: abs(each) for name, each in known.items()}, selection.has_lvo)
    chosen = {"": (finalists[0], abs(new[finalists[0]]))}
    for added in FINDINGS_ADDED[1:] if with_findings and arteries != "ica" else ():
        fits, fitted = {}, {}
        for name in finalists[:_FINALISTS]:
            design = rule_design(known[name], known[name], selection, added)
            fits[name] = LogisticRegression(solver="newton-cholesky").fit(design, selection.has_lvo)
            fitted[name] = fits[name].decision_function(design)
        best = best_first(fitted, selection.has_lvo)[0]
        design = rule_design(new[best], known[best], test, added)
        chosen[added] = best, fits[best].decision_function(design)
    return chosen


def rule_design(evidence: Floats, reference: Floats, sample: Sample, added: str) -> Floats:
    """Build the predictors of a logistic regression that joins a rule to the findings.

    The suspect side is opposite the weakness, or without one, the side that the rule names. The
    evidence for that side is ranked among the `reference` subjects, and enters as a smooth curve.
    """
    weak = sample.weak_side != NOT_SEEN
    on_left: Flags = np.where(weak, sample.weak_side == 1, evidence > 0)
    size = np.searchsorted(np.sort(abs(reference)), abs(evidence)) / len(reference)
    toward = (size * np.sign(evidence) * np.where(on_left, 1, -1))[:, None]
    curve = SplineTransformer(knots=np.linspace(-1, 1, 2 * _KNOTS - 1)[:, None]).fit_transform(
        toward
    )
    columns = [curve, curve * weak[:, None]]
    if "neck" in added:
        for side in np.where(on_left, sample.neck.T, sample.neck.T[::-1]):
            found = np.eye(len(FINDINGS))[side, 1:]
            columns += [found, found * toward]
    if "age" in added:
        columns.append((sample.subjects.age[:, None] - USUAL_AGE) / 10)
    # The factor weakens scikit-learn's default penalty.
    return np.asarray(5 * np.hstack(columns))


def _check_side(
    results: Results, name: str, prediction: Prediction, refused: Flags, test: Sample
) -> dict[str, float | str]:
    """Count wrong sides among those with an LVO on one side and cervical disease on the other."""
    on_left, findings = LEFT[test.subjects.label], test.subjects.findings
    crossed = test.has_lvo & (np.where(on_left, findings[:, 1], findings[:, 0]) > 0)
    wrong_side = np.where(on_left, 1 - prediction.left_given_lvo, prediction.left_given_lvo)
    unwarned = proportion(
        ((wrong_side > CONFIDENT) & ~prediction.side_in_doubt & ~refused)[crossed]
    )
    if name in ("cca_traces", "cca_traces_weak"):
        publish(results, f"{name}_wrong_side_unwarned", unwarned)
        publish(results, f"{name}_wrong_side_crossed", proportion(wrong_side[crossed] > 0.5))
        publish(
            results, f"{name}_side_cautions", proportion(prediction.side_in_doubt[test.has_lvo])
        )
    if name == "cca_traces":
        results.number("crossed_subjects", crossed.sum())
    correct = float(((wrong_side < 0.5) & ~refused)[test.has_lvo].mean())
    results.number(f"{name}_side_accuracy", correct)
    return {"correct_side": correct, "wrong_side_unwarned": float(np.nan_to_num(unwarned.value))}


def _summarise_calibration(results: Results, bins: pd.DataFrame) -> None:
    """Compare the probability given with the share who had an LVO, in each combination's bins."""
    results.tables["clinical_calibration"] = bins[["inputs", *bins.columns[:-1]]]
    gap = (bins["predicted"] - bins["observed"]).abs()
    for name, worst in gap.groupby(bins["inputs"]).max().items():
        results.number(f"{name}_worst_bin", worst)
    beyond_chance = np.maximum(bins["low"] - bins["predicted"], bins["predicted"] - bins["high"])
    results.number("calibration_combinations", bins["inputs"].nunique())
    results.number("calibration_bins", len(bins))
    results.number("calibration_bins_off", (gap > CALIBRATED_WITHIN).sum())
    results.number("calibration_bins_surely_off", (beyond_chance > CALIBRATED_WITHIN).sum())
    results.number("calibration_worst_bin", gap.max())


def _scores_with_more(recipe: Recipe, more_beats: int, test: Sample) -> dict[str, Floats]:
    """Score the CCAs' traces with diameters, with more beats, and as the mean over the lumen."""
    subjects, rng = test.subjects, np.random.default_rng([*test.seed, 1])
    diameters = subjects.measured_diameters(recipe.localiser.diameter_error, rng)
    carotids = np.where(np.isin(test.model.vessels, CAROTIDS), diameters, np.nan)
    longer = recipe.measurement.model_copy(update={"beats": (more_beats, more_beats)})
    trials = {
        "carotid_diameters": Inputs(test.cca, diameters=carotids),
        "diameters": Inputs(test.cca, diameters=diameters),
        "more_beats": Inputs(subjects.scanned(longer, rng)),
        "area_mean": Inputs(
            measure(subjects.area_mean, subjects.fibrillating, recipe.measurement, rng)
        ),
    }
    return {name: localiser_score(test.model, inputs) for name, inputs in trials.items()}
