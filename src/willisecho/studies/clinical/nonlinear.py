"""The localiser, not retrained, on held-out subjects whom the nonlinear solver simulates."""

from pathlib import Path

import numpy as np
import pandas as pd

from willisecho.errors import InputError
from willisecho.localiser.localiser_file import read_localiser
from willisecho.localiser.measurement import envelope_of, measured
from willisecho.localiser.scoring import calibration_error, reliability
from willisecho.localiser.settings import Recipe
from willisecho.localiser.sites import LVO, SITES
from willisecho.localiser.traces import Traces
from willisecho.network.builtin import CAROTIDS
from willisecho.pipeline.results import Results
from willisecho.solvers.nonlinear import Resolution, solve_nonlinear
from willisecho.studies.clinical.settings import HeldOut, NonlinearTrial
from willisecho.studies.clinical.subjects import (
    TASKS,
    auc_of,
    case_control_rows,
    held_out_subjects,
    publish,
)
from willisecho.units import MM
from willisecho.waves.waveform import harmonics_of


def clinical_nonlinear(
    localiser: Path, recipe: Recipe, held_out: HeldOut, trial: NonlinearTrial
) -> Results:
    model, subjects = read_localiser(localiser), held_out_subjects(recipe, held_out)
    drawn, resolution = subjects.drawn, Resolution(trial.cell_mm * MM, trial.steps_per_beat)
    velocity, area = subjects.carotids.velocity.copy(), subjects.carotids.area.copy()
    tried, solved = case_control_rows(drawn.label, trial.per_site), []
    for row in tried:
        try:
            for side, carotid in enumerate(CAROTIDS):
                beat = solve_nonlinear(drawn.network(row, side), resolution=resolution)
                at = beat.segments.index(carotid)
                speed = beat.flow[at] / beat.area[at]
                velocity[row, side] = harmonics_of(speed, recipe.measurement.harmonics)
                area[row, side] = beat.area[at].mean()
            solved.append(row)
        except InputError as failure:
            print(f"Subject {row} is left out. {failure}")

    rows = np.array(solved)
    labels, area_mean = drawn.label[rows], Traces(velocity, drawn.heart_rate_bpm)[rows]
    truths = {
        "nonlinear": envelope_of(area_mean, area[rows], drawn.viscosity[rows]),
        "linear": subjects.envelope[rows],
    }
    # The same draws for both, so that only the solver differs.
    traces = {
        engine: measured(truth, recipe.measurement, np.random.default_rng([held_out.seed, 1]))
        for engine, truth in truths.items()
    }
    scores = {engine: model.lvo_score(seen) for engine, seen in traces.items()}
    table = pd.DataFrame({"subject": rows, "label": [SITES[label].name for label in labels]})
    table = table.assign(**{f"{engine}_log_odds": score for engine, score in scores.items()})

    results = Results(engine="nonlinear", tables={"clinical_nonlinear": table})
    results.number("nonlinear_subjects", len(rows))
    results.number("nonlinear_subjects_unsolved", len(tried) - len(rows))
    for task, sites in TASKS.items():
        nonlinear, linear = (auc_of(score, labels, sites) for score in scores.values())
        publish(results, f"{task}_auc_nonlinear", nonlinear)
        publish(results, f"{task}_auc_nonlinear_twins", linear, engine="linear")
        publish(results, f"{task}_auc_nonlinear_drop", linear - nonlinear)
    large, prevalence = LVO[labels], recipe.localiser.lvo_prevalence
    weight = np.where(large, prevalence / large.sum(), (1 - prevalence) / (~large).sum())
    bins = reliability(model.probabilities(traces["nonlinear"])[:, LVO].sum(axis=1), large, weight)
    results.number("lvo_calibration_error_nonlinear", calibration_error(bins))
    results.number("refused_nonlinear", model.refuses(traces["nonlinear"]).mean())
    linear_beats = subjects.area_mean[rows].harmonics
    gap = np.linalg.norm((area_mean.harmonics - linear_beats)[..., 1:], axis=-1)
    size = np.linalg.norm(linear_beats[..., 1:], axis=-1)
    results.number("nonlinear_pulse_difference", np.median(gap / size))
    return results
