"""What the localiser and the best rule lose when the population is not as it was assumed to be."""

from pathlib import Path

import numpy as np
import pandas as pd

from willisecho.localiser.localiser import Inputs
from willisecho.localiser.localiser_file import read_localiser
from willisecho.localiser.settings import Recipe
from willisecho.localiser.simulated import Simulated, simulate_patients
from willisecho.localiser.sites import LVO
from willisecho.network.ageing import read_calibration
from willisecho.pipeline.results import Results
from willisecho.studies.clinical.scoring import (
    auc_of,
    chosen_rule,
    draws_of,
    half_with_lvo,
    lead_of,
    localiser_score,
    publish,
)


def clinical_assumptions(
    localiser: Path,
    clinical_inputs: pd.DataFrame,
    recipe: Recipe,
    seed: int,
    stressed_per_class: int,
) -> Results:
    """Draw the same subjects again with one assumption changed, and keep the model and the rule."""
    model, usual, values = read_localiser(localiser), recipe.measurement, read_calibration()

    def population(murray: bool = True, **factors: float) -> Simulated:
        changed = {name: value * factors.get(name, 1) for name, value in values.items()}
        patient = recipe.population.patient
        patient = patient if murray else patient.model_copy(update={"calibre_follows_flow": 0})
        settings = recipe.population.model_copy(update={"patient": patient})
        draws, mix = draws_of(seed, stressed_per_class), half_with_lvo(model.priors)
        return simulate_patients(settings, usual, draws, mix, changed)

    assumed = population()
    trials = {
        "assumed": (assumed, usual),
        "twice_asymmetry": (population(asymmetry=2), usual),
        "unmatched_calibres": (population(murray=False), usual),
        "twice_collaterals": (population(leptomeningeal_widening=2**0.25), usual),
        "half_collaterals": (population(leptomeningeal_widening=0.5**0.25), usual),
        "no_autoregulation": (population(dilation=1 / values["dilation"] - 1e-12), usual),
        "twice_scan_error": (assumed, usual.with_errors(shape=2)),
    }
    results, rows, rule = Results(), [], chosen_rule(clinical_inputs)
    results.number("stressed_subjects", len(assumed))
    for name, (subjects, measurement) in trials.items():
        traces = subjects.scanned(measurement, np.random.default_rng([seed, 3]))
        ours, theirs = localiser_score(model, Inputs(traces)), rule.score(traces.readings())
        has_lvo = LVO[subjects.label]
        area, rule_area = auc_of(ours, has_lvo), auc_of(theirs, has_lvo)
        lead = lead_of(ours, theirs, has_lvo)
        publish(results, f"stress_{name}_auc", area)
        results.number(f"stress_{name}_rule_auc", rule_area.value)
        publish(results, f"stress_{name}_auc_lead", lead)
        rows.append((name, *area[:3], rule_area.value, *lead[:3]))
    columns = ["assumption", "auc", "low", "high", "rule_auc", "lead", "lead_low", "lead_high"]
    results.tables["clinical_assumptions"] = pd.DataFrame(rows, columns=columns)
    return results
