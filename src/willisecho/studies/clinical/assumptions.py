"""What the localiser loses, untouched, when the population is not as it assumes."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import logit

from willisecho.localiser.localiser import lvo_log_odds
from willisecho.localiser.localiser_file import read_localiser
from willisecho.localiser.settings import Recipe
from willisecho.localiser.simulated import Simulated, simulated
from willisecho.localiser.sites import LVO
from willisecho.network.ageing import calibrated
from willisecho.pipeline.results import Results
from willisecho.studies.clinical.source_features import source_features
from willisecho.studies.clinical.subjects import (
    auc_of,
    bedside_rules,
    best_rule,
    draws_of,
    half_with_lvo,
    publish,
)
from willisecho.studies.clinical.training import read_rival


def clinical_assumptions(
    localiser: Path,
    rival: Path,
    recipe: Recipe,
    seed: int,
    stressed_per_class: int,
    threshold: float,
) -> Results:
    """Every trial has the same draws, so that only the assumption differs."""
    model, usual, values = read_localiser(localiser), recipe.measurement, calibrated()

    def population(murray: bool = True, **factors: float) -> Simulated:
        changed = {name: value * factors.get(name, 1) for name, value in values.items()}
        patient = recipe.population.patient
        patient = patient if murray else patient.model_copy(update={"calibre_follows_flow": 0})
        settings = recipe.population.model_copy(update={"patient": patient})
        draws, mix = draws_of(seed, stressed_per_class), half_with_lvo(model.priors)
        return simulated(settings, usual, draws, mix, changed)

    assumed = population()
    trials = {
        "assumed": (assumed, usual),
        "twice_asymmetry": (population(asymmetry=2), usual),
        "unmatched_calibres": (population(murray=False), usual),
        "twice_collaterals": (population(leptomeningeal_widening=2**0.25), usual),
        "half_collaterals": (population(leptomeningeal_widening=0.5**0.25), usual),
        "no_autoregulation": (population(dilation=1 / values["dilation"] - 1e-12), usual),
        "twice_scan_error": (assumed, usual.with_scan_error(2)),
        "no_scan_error": (assumed, usual.with_scan_error(0)),
    }
    results, rows, aucs, theirs = Results(), [], {}, read_rival(rival)
    results.number("stressed_subjects", len(assumed))
    for name, (subjects, measurement) in trials.items():
        traces = subjects.scanned(measurement, np.random.default_rng([seed, 3]))
        score, labels = model.lvo_score(traces), subjects.label
        aucs[name], rule = auc_of(score, labels), best_rule(bedside_rules(traces), labels)
        called = score >= logit(threshold)
        shares = called[LVO[labels]].mean(), 1 - called[~LVO[labels]].mean()
        publish(results, f"stress_{name}_auc", aucs[name])
        publish(results, f"stress_{name}_change", aucs[name] - aucs["assumed"])
        publish(results, f"stress_{name}_best_rule", rule)
        source = lvo_log_odds(theirs.logits(source_features(traces)), model.priors)
        publish(results, f"stress_{name}_source", auc_of(source, labels))
        results.number(f"stress_{name}_sensitivity", shares[0])
        results.number(f"stress_{name}_specificity", shares[1])
        rows.append((name, aucs[name].value, *aucs[name].interval, rule.value, *shares))
    header = ["assumption", "auc", "low", "high", "best_rule_auc", "sensitivity", "specificity"]
    results.tables["clinical_assumptions"] = pd.DataFrame(rows, columns=header)
    return results
