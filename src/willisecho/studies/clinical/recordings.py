"""Recordings of many beats, read as `willisecho localise` reads them, against their harmonics."""

from pathlib import Path

import numpy as np
import pandas as pd

from willisecho.doppler.beats import find_beats
from willisecho.errors import InputError
from willisecho.localiser.localisation import SIDES, accepted, averaged
from willisecho.localiser.localiser_file import read_localiser
from willisecho.localiser.measurement import with_gain_error, with_white_noise
from willisecho.localiser.settings import Recipe, RecordingSettings
from willisecho.localiser.sites import SITES
from willisecho.localiser.synthetic import synthetic_trace
from willisecho.pipeline.results import Results
from willisecho.studies.clinical.settings import HeldOut
from willisecho.studies.clinical.subjects import (
    TASKS,
    auc_of,
    case_control_rows,
    held_out_subjects,
    publish,
)


def clinical_recordings(
    localiser: Path,
    recipe: Recipe,
    held_out: HeldOut,
    recording: RecordingSettings,
    recordings_per_site: int,
) -> Results:
    model, subjects = read_localiser(localiser), held_out_subjects(recipe, held_out)
    rows = case_control_rows(subjects.drawn.label, recordings_per_site)
    noise = recipe.measurement.noise
    rng, labels = np.random.default_rng([held_out.seed, 2]), subjects.drawn.label[rows]
    truth = with_gain_error(subjects.envelope[rows], recipe.measurement.gain, rng)
    from_harmonics = model.lvo_score(with_white_noise(truth, noise, rng))
    from_beats, refusals = np.full(len(rows), np.nan), [""] * len(rows)
    for at, sides in enumerate(zip(truth.harmonics, truth.heart_rate_bpm, strict=True)):
        made = [synthetic_trace(*side, recording, noise, rng) for side in zip(*sides, strict=True)]
        try:
            traces = averaged(*map(find_beats, made, SIDES))
            accepted(traces, model)
            from_beats[at] = model.lvo_score(traces)[0]
        except InputError as refusal:
            refusals[at] = str(refusal)

    columns = {
        "subject": rows,
        "label": [SITES[label].name for label in labels],
        "harmonics_log_odds": from_harmonics,
        "recording_log_odds": from_beats,
        "refusal": refusals,
    }
    results = Results(tables={"clinical_recordings": pd.DataFrame(columns)})
    answered = np.isfinite(from_beats)
    results.number("recording_subjects", len(rows))
    results.number("refused_recordings", 1 - answered.mean())
    # A refusal leaves the odds where they were, so it cannot flatter the score.
    prevalence = recipe.localiser.lvo_prevalence
    from_beats = np.where(answered, from_beats, np.log(prevalence / (1 - prevalence)))
    for task, sites in TASKS.items():
        clean, recorded = (auc_of(score, labels, sites) for score in (from_harmonics, from_beats))
        publish(results, f"{task}_auc_recordings", recorded)
        publish(results, f"{task}_auc_recordings_harmonics", clean)
        publish(results, f"{task}_auc_recordings_drop", clean - recorded)
    return results
