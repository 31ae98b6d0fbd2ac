"""The localiser and its rivals, on the same held-out subjects under the same measurement."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from willisecho.arrays import Floats, Integers
from willisecho.localiser.localiser import Localiser, left_given_lvo, lvo_log_odds, posterior
from willisecho.localiser.localiser_file import read_localiser
from willisecho.localiser.measurement import measured
from willisecho.localiser.scoring import Auc, calibration_error, reliability, specificity_at
from willisecho.localiser.settings import Recipe
from willisecho.localiser.sites import HEALTHY, LEFT, LVO, SITES, site_priors
from willisecho.localiser.traces import Traces
from willisecho.localiser.training import measured_diameters
from willisecho.pipeline.results import Results
from willisecho.studies.clinical.settings import HeldOut
from willisecho.studies.clinical.source_features import source_logits
from willisecho.studies.clinical.subjects import (
    M1,
    TASKS,
    TERMINUS,
    auc_of,
    held_out_subjects,
    publish,
)
from willisecho.waves.ripple_settings import RippleSettings

_OURS = "localiser"
_SENSITIVITY = 0.8  # the bedside study's


def clinical_held_out(
    localiser: Path, recipe: Recipe, held_out: HeldOut, ripple: RippleSettings
) -> Results:
    model, rng = read_localiser(localiser), np.random.default_rng(held_out.seed)
    subjects = held_out_subjects(recipe, held_out, ripple.band_hz.values)
    labels, traces = subjects.drawn.label, measured(subjects.envelope, recipe.measurement, rng)
    diameters = measured_diameters(subjects.drawn, recipe.localiser.diameter_error, rng)
    logits = {
        _OURS: model.logits(traces),
        "diameters": model.logits(traces, diameters),
        "area_mean": model.logits(measured(subjects.area_mean, recipe.measurement, rng)),
        **source_logits(recipe, ripple, subjects, traces),
    }
    readings = traces.readings()
    scores = {method: lvo_log_odds(values, model.priors) for method, values in logits.items()}
    scores |= {"edv_difference": readings.edv_difference, "pi_difference": readings.pi_difference}

    results = Results()
    results.number("held_out_subjects", len(labels))
    results.number("edv_ratio_healthy_median", np.median(readings.edv_ratio[HEALTHY[labels]]))
    across = readings.edv_ratio_across(LEFT[labels])
    results.number("edv_ratio_ica_above_1_4", (across[TERMINUS[labels]] > 1.4).mean())
    results.number("edv_ratio_m1_median", np.median(across[M1[labels]]))
    _compare(results, scores, labels)
    for method, values in logits.items():
        results.number(_id("site_accuracy", method), (values.argmax(axis=1) == labels).mean())
    _calibration(results, logits[_OURS], labels, recipe)
    _sites(results, logits[_OURS], labels)
    _evidence(results, model, traces, labels)
    _refusals(results, model, traces)
    return results


def _id(quantity: str, method: str) -> str:
    return quantity if method == _OURS else f"{quantity}_{method}"


def _compare(results: Results, scores: dict[str, Floats], labels: Integers) -> None:
    rows, curves, sensitivities = [], [], np.linspace(0, 1, 101)
    for task, sites in TASKS.items():
        ours = auc_of(scores[_OURS], labels, sites)
        for method, score in scores.items():
            auc, groups = (
                auc_of(score, labels, sites),
                (score[sites[labels]], score[HEALTHY[labels]]),
            )
            specificity = float(specificity_at(_SENSITIVITY, *groups))
            publish(results, _id(f"{task}_auc", method), auc)
            results.number(_id(f"{task}_specificity", method), specificity)
            if method != _OURS:
                publish(results, f"{task}_lead_over_{method}", ours - auc)
            rows.append((task, method, auc.value, *auc.interval, specificity))
            curve = {
                "sensitivity": sensitivities,
                "specificity": specificity_at(sensitivities, *groups),
            }
            curves.append(pd.DataFrame({"task": task, "method": method, **curve}))
    results.number("terminus_auc", auc_of(scores[_OURS], labels, TERMINUS).value)
    columns = ["task", "method", "auc", "low", "high", "specificity"]
    results.tables["clinical_methods"] = pd.DataFrame(rows, columns=columns)
    results.tables["clinical_roc"] = pd.concat(curves)


def _calibration(results: Results, logits: Floats, labels: Integers, recipe: Recipe) -> None:
    """The classes are of one size, so weighing each by its prior gives the mix that is assumed."""
    settings, large = recipe.localiser, LVO[labels]
    priors = site_priors(settings.lvo_prevalence, settings.branch_prevalence)
    sites, on_left = posterior(logits, priors), left_given_lvo(logits)[large]
    against_healthy = site_priors(settings.lvo_prevalence, 0)[labels]
    bins = {
        "lvo": reliability(sites[:, LVO].sum(axis=1), large, against_healthy),
        "side": reliability(on_left, LEFT[labels][large], np.ones(len(on_left))),
        "site": reliability(sites.max(axis=1), sites.argmax(axis=1) == labels, priors[labels]),
    }
    for answer, table in bins.items():
        results.number(f"{answer}_calibration_error", calibration_error(table))
    results.tables["clinical_calibration"] = pd.concat(bins, names=["answer"]).reset_index("answer")
    right_side = (on_left >= 0.5) == LEFT[labels][large]
    results.number("side_accuracy", right_side.mean())
    results.number("side_accuracy_m1", right_side[M1[labels][large]].mean())


def _sites(results: Results, logits: Floats, labels: Integers) -> None:
    names = np.array([site.label for site in SITES])
    called = np.eye(len(SITES))[logits.argmax(axis=1)]
    results.tables["clinical_confusion"] = pd.DataFrame(
        [
            (names[true], name, share)
            for true in range(len(SITES))
            for name, share in zip(names, called[labels == true].mean(axis=0), strict=True)
        ],
        columns=["site", "other", "share"],
    )
    pairs = {}
    for one, other in combinations(range(len(SITES)), 2):
        odds = logits[:, one] - logits[:, other]
        pairs[one, other] = Auc.of(odds[labels == one], odds[labels == other]).value
    results.tables["clinical_pairs"] = pd.DataFrame(
        [(names[other], names[one], auc) for (one, other), auc in pairs.items()],
        columns=["site", "other", "auc"],
    )
    at = {(site.side, site.level): place for place, site in enumerate(SITES)}
    for one_site, other_site in (("healthy", "A1"), ("healthy", "P1"), ("M1", "A1")):
        sides = [
            (at.get((side, one_site), at["", "healthy"]), at[side, other_site])
            for side in ("left", "right")
        ]
        mean = np.mean([pairs[pair] for pair in sides])
        results.number(f"pair_auc_{one_site}_{other_site}".lower(), mean)
    hardest = min(pairs, key=lambda pair: pairs[pair])
    results.number("pair_hardest", " and ".join(names[list(hardest)]).replace("Healthy", "healthy"))
    results.number("pair_auc_hardest", pairs[hardest])


def _evidence(results: Results, model: Localiser, traces: Traces, labels: Integers) -> None:
    tables = {}
    for group, sites in (("M1", M1), ("terminus", TERMINUS)):
        parts = pd.DataFrame(model.evidence(traces[sites[labels]]))
        tables[group] = parts.quantile([0.25, 0.5, 0.75]).T.set_axis(
            ["low", "median", "high"], axis=1
        )
        ranked = parts.abs().mean().sort_values(ascending=False).index
        results.number(f"evidence_{group.lower()}", " and ".join(ranked[:2]))
    results.tables["clinical_evidence"] = pd.concat(tables, names=["site", "part"]).reset_index()


def _refusals(results: Results, model: Localiser, traces: Traces) -> None:
    harmonics = traces.harmonics
    tried = {"held_out": harmonics, "reversed": harmonics.conj(), "tenfold": 10 * harmonics}
    for name, changed in tried.items():
        refused = model.refuses(Traces(changed, traces.heart_rate_bpm))
        results.number(f"refused_{name}", refused.mean())
