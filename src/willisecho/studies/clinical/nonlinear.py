"""Held-out subjects again in the nonlinear solver: their flows, and the localiser's answers."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from willisecho.cohort.scan_errors import envelope_of, measure
from willisecho.cohort.subjects import solve_subjects
from willisecho.doppler.readings import Traces
from willisecho.errors import InputError
from willisecho.localiser.localiser_file import read_localiser
from willisecho.localiser.settings import Recipe
from willisecho.localiser.simulated import patients
from willisecho.localiser.sites import LVO, SITES
from willisecho.network.builtin import CAROTIDS
from willisecho.pipeline.results import Results
from willisecho.solvers.nonlinear import Resolution, solve_nonlinear
from willisecho.studies.clinical.scoring import auc_of, draws_of, half_with_lvo, lead_of, publish
from willisecho.studies.clinical.settings import NonlinearTrial
from willisecho.units import MM
from willisecho.waves.waveform import harmonics_of


def clinical_nonlinear(
    localiser: Path, recipe: Recipe, seed: int, trial: NonlinearTrial
) -> Results:
    """Solve the same subjects with both solvers, and give each solution the same scan errors."""
    model, highest = read_localiser(localiser), recipe.measurement.harmonics
    # Stenoses are left out, because that solver treats one as a smooth throat with no jet.
    mix = half_with_lvo(model.priors * [site.neck != "stenosis" for site in SITES])
    drawn = patients(recipe.population.with_clear_necks(), draws_of(seed, trial.per_site), mix)
    # One rate for both sides, so that one run serves both.
    drawn = replace(
        drawn,
        heart_rate_bpm=drawn.heart_rate_bpm[:, [0, 0]],
        ejection_s=drawn.ejection_s[:, [0, 0]],
    )
    linear, resolution = (
        solve_subjects(drawn, highest),
        Resolution(trial.cell_mm * MM, trial.steps_per_beat),
    )
    velocity, area, solved = linear.velocity.copy(), linear.area.copy(), []
    for row in range(len(drawn)):
        try:
            beat = solve_nonlinear(drawn.network(row, 0), resolution=resolution)
        except InputError as failure:
            print(f"Subject {row} is left out. {failure}")
            continue
        at = [beat.segments.index(carotid) for carotid in CAROTIDS]
        velocity[row] = harmonics_of(beat.flow[at] / beat.area[at], highest)
        area[row] = beat.area[at].mean(axis=1)
        solved.append(row)

    rows, scores = np.array(solved), {}
    for name, (speeds, areas) in {
        "nonlinear": (velocity, area),
        "linear": (linear.velocity, linear.area),
    }.items():
        truth = envelope_of(Traces(speeds, drawn.heart_rate_bpm), areas, drawn.viscosity)[rows]
        # The same draws for both, so that only the solver differs.
        rng = np.random.default_rng([seed, 4])
        scores[name] = model.lvo_score(measure(truth, None, recipe.measurement, rng))
    labels = drawn.label[rows]
    table = pd.DataFrame({"subject": rows, "label": [SITES[label].name for label in labels]})
    table = table.assign(**{f"{name}_log_odds": score for name, score in scores.items()})

    results = Results(engine="nonlinear", tables={"clinical_nonlinear": table})
    results.number("nonlinear_subjects", len(rows))
    results.number("nonlinear_subjects_unsolved", len(drawn) - len(rows))
    ours, theirs = linear.velocity[rows], velocity[rows]
    gap = np.linalg.norm((theirs - ours)[..., 1:], axis=-1) / np.linalg.norm(ours[..., 1:], axis=-1)
    results.number("nonlinear_pulse_difference", np.median(gap))
    results.number("nonlinear_mean_difference", np.median(abs(theirs[..., 0] / ours[..., 0] - 1)))
    changes = expit(scores["nonlinear"]) - expit(scores["linear"])
    results.number("nonlinear_probability_difference", abs(changes).mean())
    publish(results, "lvo_auc_nonlinear", auc_of(scores["nonlinear"], LVO[labels]))
    change = lead_of(scores["nonlinear"], scores["linear"], LVO[labels])
    publish(results, "lvo_auc_nonlinear_change", change)
    return results
