"""The localiser and its rivals on the same held-out subjects, and where its evidence lies.

Rules and their thresholds are chosen on other subjects than those who score them.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from willisecho.arrays import Flags, Floats, Integers
from willisecho.clinic.accuracy import Estimate, proportion, score_method
from willisecho.clinic.rivals import RIVALS, SHIPPED_RIVALS, Rivals, read_rivals
from willisecho.clinic.rules import RULES
from willisecho.cohort.case import FINDINGS
from willisecho.cohort.draws import Draws
from willisecho.doppler.readings import Traces
from willisecho.errors import InputError
from willisecho.localiser.cache import SHIPPED
from willisecho.localiser.localiser import (
    left_given_lvo,
    lvo_log_odds,
    posterior,
)
from willisecho.localiser.localiser_file import is_trained_from, read_localiser
from willisecho.localiser.settings import Recipe
from willisecho.localiser.simulated import simulate_patients
from willisecho.localiser.sites import LEFT, SITES, SOURCE_SITES
from willisecho.network.ageing import USUAL_AGE
from willisecho.pipeline.results import Results
from willisecho.studies.clinical.ablations import PARTS, area_mean_shape
from willisecho.studies.clinical.inputs import compare_inputs, sweep_gain_error
from willisecho.studies.clinical.scoring import (
    Sample,
    auc_of,
    best_first,
    lead_of,
    publish,
    readings_in_form,
    rule_scores,
)
from willisecho.studies.clinical.settings import HeldOut

AGREES_WITHIN = 0.04
"""The mean gap in the probability of LVO. Rounding diverts a fit, as another seed does."""
_AUDITED = 5000  # subjects, which is enough to check the shipped models and their refusals
_SELECTION_SHARE = 0.25  # of the number of held-out subjects
_LOCALISERS = {"traces": "localiser", "readings": "with_mean", "psv_edv": "psv_edv"}
_BEST_RULES = {"traces": "best_rule", "psv_edv": "best_psv_edv_rule"}


class _Answer(NamedTuple):
    score: Floats  # a rule's own, or the log odds of LVO; NaN for a refusal
    evidence_for_left: Floats


def clinical_held_out(
    localiser: Path,
    rivals: Path,
    ablations: Path,
    recipe: Recipe,
    held_out: HeldOut,
    threshold: float,
    more_beats: int,
) -> Results:
    """Draw the held-out subjects once, and run each comparison on them."""
    model, networks, results = read_localiser(localiser), read_rivals(ablations), Results()
    count, seed = held_out.per_class * len(SITES), held_out.seed
    draws = Draws(seed, range(round((1 + _SELECTION_SHARE) * count)))
    subjects = simulate_patients(recipe.population, recipe.measurement, draws, model.priors)
    test = Sample.examine(model, subjects[:count], recipe, seed, 0)
    selection = Sample.examine(model, subjects[count:], recipe, seed, 1)

    audit_shipped(results, localiser, rivals, recipe, test.cca[:_AUDITED])
    _count_subjects(results, recipe, test, selection)
    answers = _collect_answers(read_rivals(rivals), networks, test)
    thresholds = _choose_rules(results, selection, logit(threshold), answers)
    _score_ladder(results, answers, test)
    _score_for_clinicians(results, answers, thresholds, test)
    _locate_evidence(results, answers["localiser"], networks, recipe, test)
    compare_inputs(results, networks, recipe, more_beats, test, selection)
    sweep_gain_error(results, networks, recipe.measurement, test, selection)
    return results


def audit_shipped(
    results: Results, localiser: Path, rivals: Path, recipe: Recipe, traces: Traces
) -> None:
    """Stop the build if, under the shipped settings, a model answers unlike the shipped one."""
    ours, theirs = (expit(read_localiser(path).lvo_score(traces)) for path in (localiser, SHIPPED))
    gaps = {(localiser, SHIPPED): abs(ours - theirs).mean()}
    ours, theirs = (
        np.array([each.predict(name, traces.readings(), traces).probability for name in RIVALS])
        for each in map(read_rivals, (rivals, SHIPPED_RIVALS))
    )
    gaps[rivals, SHIPPED_RIVALS] = abs(ours - theirs).mean(axis=1).max()
    same_settings = is_trained_from(SHIPPED, recipe)
    for (trained, shipped), gap in gaps.items():
        if same_settings and not gap <= AGREES_WITHIN:
            raise InputError(
                f"The probabilities of {trained.name} differ from the shipped one's by {gap:.3f} "
                f"on average. If the model was changed on purpose, copy {trained} over {shipped}."
            )
    results.number("localiser_same_settings", same_settings)
    results.number("localiser_shipped_gap", gaps[localiser, SHIPPED])
    results.number("rivals_shipped_gap", gaps[rivals, SHIPPED_RIVALS])


def _count_subjects(results: Results, recipe: Recipe, test: Sample, selection: Sample) -> None:
    """Count the subjects, the model's weights, and the traces that the model refuses."""
    results.number("training_subjects", recipe.localiser.per_class * len(SITES))
    results.number("selection_subjects", len(selection.subjects))
    results.number("held_out_subjects", len(test.subjects))
    results.number("held_out_lvo_subjects", test.has_lvo.sum())
    results.number("localiser_classes", len(SITES))
    network = test.model.from_traces
    results.number("localiser_weights", sum(a.size for a in (*network.weights, *network.biases)))
    results.number("refused_held_out", np.isnan(test.predict().lvo_log_odds).mean())
    some = test.cca[:_AUDITED]
    for name, seen in (("reversed", some.harmonics.conj()), ("tenfold", 10 * some.harmonics)):
        results.number(
            f"refused_{name}", test.model.refuses(Traces(seen, some.heart_rate_bpm)).mean()
        )


def _collect_answers(rivals: Rivals, networks: Rivals, test: Sample) -> dict[str, _Answer]:
    """Ask every method on the ladder about the same scans of the CCAs."""
    readings = test.cca.readings()
    answers = {
        n: _Answer(r.score(readings), r.evidence_for_left(readings)) for n, r in RULES.items()
    }
    for name in RIVALS:
        answers[name] = _answer_from(rivals.logits(name, readings, test.cca), rivals.priors)
    for form, name in _LOCALISERS.items():
        answer = test.predict(form=form)
        refused = np.isnan(answer.lvo_log_odds)
        answers[name] = _Answer(
            answer.lvo_log_odds, np.where(refused, 0, answer.left_given_lvo - 0.5)
        )
    exact = networks.models["whole_exact"].logits(PARTS["whole"](test.subjects.envelope))
    return answers | {"ceiling": _answer_from(exact, networks.priors)}


def _answer_from(logits: Floats, priors: Floats) -> _Answer:
    return _Answer(lvo_log_odds(logits, priors), left_given_lvo(logits, priors) - 0.5)


def _choose_rules(
    results: Results, selection: Sample, limit: float, answers: dict[str, _Answer]
) -> dict[str, float]:
    """Choose the best rule, and give it the specificity of the localiser with the same inputs."""
    thresholds, clear = {"edv_ratio": RULES["edv_ratio"].threshold or 0.0}, ~selection.has_lvo
    for form, name in _BEST_RULES.items():
        scores = rule_scores(readings_in_form(selection.cca, form))
        best = best_first(scores, selection.has_lvo)[0]
        cleared = selection.predict(form=form).lvo_log_odds[clear] <= limit
        thresholds[_LOCALISERS[form]] = limit
        thresholds[name] = float(np.nanquantile(scores[best][clear], cleared.mean()))
        answers[name] = answers[best]
        results.number(f"{name}_name", best)
        results.number(f"{name}_label", RULES[best].label.replace("Mean", "mean"))
        results.number(f"{name}_threshold", thresholds[name])
    return thresholds


def _score(answer: _Answer, test: Sample, ours: Floats, limit: float | None) -> dict[str, Estimate]:
    """Score as `willisecho evaluate` does. A refusal or a tie names the wrong side."""
    true_side = np.where(LEFT[test.subjects.label], 1, -1)
    correct = np.where(test.has_lvo, np.sign(answer.evidence_for_left) == true_side, np.nan)
    return score_method(
        answer.score,
        test.has_lvo,
        threshold=limit,
        localiser=ours,
        correct_side=correct,
        bootstrap=False,
    )


def _score_ladder(results: Results, answers: dict[str, _Answer], test: Sample) -> None:
    """Give each method its AUC, the localiser's lead over it, and its share of correct sides."""
    rows = []
    for method, answer in answers.items():
        measures = _score(answer, test, answers["localiser"].score, None)
        area, lead = measures["auc"], measures["localiser_auc_minus_this"]
        publish(results, f"lvo_auc{_suffix(method)}", area)
        publish(results, f"lvo_side_accuracy{_suffix(method)}", measures["correct_side"])
        if method != "localiser":
            publish(results, f"lvo_lead_over_{method}", lead)
        if method not in _BEST_RULES.values():
            rows.append((method, *area[:3], *lead[:3], measures["correct_side"].value))
    columns = ["method", "auc", "low", "high", "lead", "lead_low", "lead_high", "correct_side"]
    results.tables["clinical_ladder"] = pd.DataFrame(rows, columns=columns)


def _score_for_clinicians(
    results: Results, answers: dict[str, _Answer], thresholds: dict[str, float], test: Sample
) -> None:
    """Measure the alarms at each threshold, and the AUC for other questions and in subgroups."""
    subjects, has_lvo = test.subjects, test.has_lvo
    neck_alone = SITES.in_group("neck")[subjects.label]
    occluded = has_lvo | (subjects.findings == FINDINGS.index("occlusion")).any(axis=1)
    older, irregular = subjects.age >= USUAL_AGE, subjects.fibrillating
    subgroups = {"older": older, "younger": ~older, "fibrillation": irregular, "sinus": ~irregular}
    contrasts = {
        "m1": (SITES.at_level("M1")[subjects.label], ~has_lvo),
        "terminus": (SITES.at_level("terminus")[subjects.label], ~has_lvo),
        "against_neck": (has_lvo, neck_alone),
        "any_occlusion": (occluded, ~occluded),
        **{name: (has_lvo & group, ~has_lvo & group) for name, group in subgroups.items()},
    }
    for method, limit in thresholds.items():
        score, suffix = answers[method].score, _suffix(method)
        measures = _score(answers[method], test, score, limit)
        for name in ("sensitivity", "specificity", "ppv", "npv"):
            publish(results, f"{name}{suffix}", measures[name])
        for name in ("true_alarms", "false_alarms"):
            publish(results, f"{name}{suffix}", measures[f"{name}_per_1000"])
        publish(results, f"neck_alarms{suffix}", proportion(score[neck_alone] > limit))
        for name, groups in contrasts.items():
            publish(results, f"{name}_auc{suffix}", auc_of(score, *groups))


def _suffix(method: str) -> str:
    return "" if method == "localiser" else f"_{method}"


def _locate_evidence(
    results: Results, ours: _Answer, networks: Rivals, recipe: Recipe, test: Sample
) -> None:
    """Measure what each part of the trace tells of detection, side and site: echo or mean flow?"""
    labels, has_lvo, rows = test.subjects.label, test.has_lvo, []
    for errors, traces in (("", test.cca), ("_exact", test.subjects.envelope)):
        logits = {
            part: networks.models[part + errors].logits(features(traces))
            if part + errors in networks.models
            else test.predict().logits
            for part, features in PARTS.items()
        }
        answers = {part: _answer_from(each, networks.priors) for part, each in logits.items()}
        if not errors:
            answers["whole"] = ours
        for part, answer in answers.items():
            measures = _score(answer, test, answers["whole"].score, None)
            found = {
                "auc": measures["auc"],
                "side": measures["correct_side"],
                "site": site_accuracy(logits[part], networks.priors, labels),
            }
            for task, estimate in found.items():
                publish(results, f"echo_{task}_{part}{errors}", estimate)
                rows.append((task, part, bool(errors), *estimate[:3]))
        gain = lead_of(answers["whole"].score, answers["mean"].score, has_lvo)
        publish(results, f"echo_auc_beyond_mean{errors}", gain)
    shape = area_mean_shape(test.subjects, recipe.measurement, np.random.default_rng(test.seed))
    score = lvo_log_odds(networks.models["shape_area_mean"].logits(shape), networks.priors)
    publish(results, "echo_auc_shape_area_mean", auc_of(score, has_lvo))
    columns = ["task", "part", "exact", "value", "low", "high"]
    results.tables["clinical_echo"] = pd.DataFrame(rows, columns=columns)


def site_accuracy(logits: Floats, priors: Floats, labels: Integers) -> Estimate:
    """Estimate how often the site is named among the source's four, given the side.

    The sites (terminus, M1, A1 and P1) count equally, so chance is a quarter.
    """
    sites = [site for site in SOURCE_SITES if site.side]
    members: Flags = np.array([[own.reported_as == s.name for s in sites] for own in SITES])
    likelihood = posterior(logits, priors) @ members / (priors @ members)
    same_side = np.array([site.side == "left" for site in sites]) == LEFT[labels][:, None]
    named, truth = np.where(same_side, likelihood, -1).argmax(axis=1), members[labels]
    correct, levels = truth[np.arange(len(labels)), named], np.array([s.level for s in sites])
    shares = [proportion(correct[truth[:, levels == one].any(axis=1)]) for one in np.unique(levels)]
    value = float(np.mean([share.value for share in shares]))
    half_width = float(np.linalg.norm([(s.high - s.low) / 2 for s in shares])) / len(shares)
    return Estimate(value, value - half_width, value + half_width, int(truth.sum()))
