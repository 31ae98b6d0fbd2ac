"""End to end: network, Doppler simulator, spectrogram, envelope, beats, and the localiser."""

from pathlib import Path

import numpy as np
import pandas as pd

from willisecho.clinic.examination import check_in_distribution
from willisecho.doppler.beats import find_beats
from willisecho.doppler.readings import Traces
from willisecho.doppler.settings import ScannerSettings
from willisecho.errors import InputError
from willisecho.localiser.localiser import lvo_log_odds
from willisecho.localiser.localiser_file import read_localiser
from willisecho.localiser.recording import RecordingSettings, recorded
from willisecho.localiser.settings import Recipe
from willisecho.localiser.simulated import simulated
from willisecho.localiser.sites import SIDES, SITES
from willisecho.pipeline.results import Results
from willisecho.studies.clinical.source_features import source_features
from willisecho.studies.clinical.subjects import (
    TASKS,
    auc_of,
    bedside_rules,
    best_rule,
    draws_of,
    half_with_lvo,
    publish,
)
from willisecho.studies.clinical.training import read_rival


def clinical_sweeps(
    localiser: Path,
    rival: Path,
    recipe: Recipe,
    seed: int,
    recordings_per_site: int,
    recording: RecordingSettings,
    scanner: ScannerSettings,
) -> Results:
    model, theirs = read_localiser(localiser), read_rival(rival)
    draws, mix = draws_of(seed, recordings_per_site), half_with_lvo(model.priors)
    subjects = simulated(recipe.population, recipe.measurement, draws, mix)
    labels, rows = subjects.label, []
    for row in range(len(subjects)):
        rng, scores = np.random.default_rng([seed, 2, row]), {}
        sweeps = recorded(subjects, row, recipe.measurement, recording, scanner, rng)
        try:
            traces = Traces.of(*map(find_beats, sweeps, SIDES))
            # The rivals answer wherever there are beats. Only the localiser refuses a novel trace.
            scores = bedside_rules(traces)
            scores["source"] = lvo_log_odds(theirs.logits(source_features(traces)), model.priors)
            check_in_distribution(traces, model)
            scores["localiser"], refusal = model.lvo_score(traces), ""
        except InputError as error:
            refusal = str(error)
        found = {name: float(score[0]) for name, score in scores.items()}
        rows.append({"label": SITES[labels[row]].name, **found, "refusal": refusal})

    quick = subjects.scanned(recipe.measurement, np.random.default_rng([seed, 1]))
    rules = list(bedside_rules(quick))
    table = pd.DataFrame(rows, columns=["label", "localiser", "source", *rules, "refusal"])
    results, refused = Results(tables={"clinical_sweeps": table}), table["localiser"].isna()
    results.number("sweep_subjects", len(table))
    results.number("refused_sweeps", refused.mean())
    results.number(
        "refused_sweeps_fibrillation_share",
        subjects.fibrillating[refused].sum() / max(refused.sum(), 1),
    )
    # A refusal counts as a middling score, so that it cannot flatter a method.
    filled = {
        name: table[name].fillna(table[name].median()).to_numpy() for name in table.columns[1:-1]
    }
    for task, sites in TASKS.items():
        ours = auc_of(filled["localiser"], labels, sites)
        rule = best_rule({name: filled[name] for name in rules}, labels, sites)
        publish(results, f"{task}_auc_sweeps", ours)
        publish(results, f"{task}_auc_sweeps_best_rule", rule)
        publish(results, f"{task}_auc_sweeps_source", auc_of(filled["source"], labels, sites))
        publish(results, f"{task}_auc_sweeps_lead", ours - rule)
        publish(
            results,
            f"{task}_auc_sweeps_change",
            ours - auc_of(model.lvo_score(quick), labels, sites),
        )
    return results
