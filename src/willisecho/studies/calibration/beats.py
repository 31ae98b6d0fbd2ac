"""What the simulated patients' beats look like, and how much their scans vary."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.stats import variation

from willisecho.arrays import Complexes, Floats
from willisecho.cohort.scan_errors import measure
from willisecho.cohort.subjects import solve_subjects
from willisecho.network.builtin import carotid_inflow
from willisecho.network.patient import patient
from willisecho.pipeline.results import Results
from willisecho.studies.calibration.fit_rows import (
    SHAPE_PERIOD_S,
    ica_shape,
    published_shape,
    share_of_even_controls,
)
from willisecho.studies.calibration.trial import WELL, Study, Trial, both
from willisecho.units import CM, MINUTE, MMHG
from willisecho.waves.solver import solve
from willisecho.waves.waveform import waveform

_ARTERIES = {"CCA": "CCA", "ICA": "ICA1", "ECA": "ECA", "Vertebral": "VA", "MCA": "M1"}
_YOUNG, _OLD, _SHOWN, _SAMPLES = 30, 75, 12, 128
_YOUNG_PERIOD_S = 0.885  # of the waveform of Ford et al.
_FIRST_PEAK, _SECOND_PEAK = (0.0, 0.45), (0.62, 0.95)  # windows, as shares of the ejection
_REPEATED_SUBJECTS, _REPEATS = 40, 50


def describe_beats(results: Results, trial: Trial) -> None:
    """Keep twelve random subjects' beats at two ages, and measure their shapes in many more."""
    older = published_shape()
    published = {
        _YOUNG: (carotid_inflow().harmonics(15), _YOUNG_PERIOD_S),
        _OLD: (np.r_[1, older], SHAPE_PERIOD_S),
    }
    beats = []
    for age, (shape, period) in published.items():
        study = trial.study(f"beats at {age}", WELL, np.full(trial.size, float(age)))
        _measure_shapes(results, study, age)
        few = replace(trial, size=_SHOWN).study(f"beats at {age}", WELL, np.full(_SHOWN, age))
        periods = MINUTE / few.subjects.heart_rate_bpm[:, 0]
        envelopes = zip(_ARTERIES, few.envelopes(*_ARTERIES.values()), strict=True)
        shown = {name: each.harmonics[:, 0] / CM for name, each in envelopes}
        flow = solve_subjects(few.subjects, trial.measurement.harmonics, at=both("ICA1")).velocity
        shown["ICA flow"] = flow[:, 0] / flow[:, 0, :1].real
        for artery, harmonics in shown.items():
            beats += [_beat(age, artery, str(n), harmonics[n], periods[n]) for n in range(_SHOWN)]
        beats.append(_beat(age, "ICA flow", "published", shape, period))
        arm = waveform(solve(patient(age)).pressure("L_brachial")) / MMHG
        results.number(f"patient_systolic_pressure_at_{age}", arm.max(), "mmHg")
        results.number(f"patient_diastolic_pressure_at_{age}", arm.min(), "mmHg")
    results.tables["calibration_beats"] = pd.concat(beats)
    results.number("calibration_shape_gap", abs(ica_shape(trial.values, len(older)) - older).max())


def describe_scan_errors(results: Results, trial: Trial) -> None:
    """Scan healthy subjects' CCAs again and again with one operator, and once with no error."""
    (truth,) = replace(trial, size=_REPEATED_SUBJECTS).study("repeats", WELL).envelopes("CCA")
    repeats = truth[np.tile(np.arange(len(truth)), _REPEATS)]
    one_operator = trial.measurement.with_errors(shared_gain=0)
    for end, errors in (("", one_operator), ("_fixed_gain", one_operator.with_errors(gain=0))):
        read = measure(repeats, None, errors, np.random.default_rng(trial.seed)).readings()
        for name, values in {"mean": read.mean, "psv": read.psv, "edv": read.edv}.items():
            spread = variation(values.reshape(_REPEATS, -1), ddof=1)
            results.number(f"repeated_{name}_variation{end}", np.median(spread))
    exact = replace(trial, measurement=trial.measurement.without_errors())
    share = share_of_even_controls(exact, *exact.study("controls", WELL).scan("CCA"))
    results.number("controls_under_1_3_without_errors", share.value)


def _measure_shapes(results: Results, study: Study, age: int) -> None:
    """Measure the CCA's late systolic velocity over its first peak, and how often it reverses."""
    drawn, beats = study.subjects, waveform(study.envelopes("CCA")[0].harmonics, _SAMPLES)
    ejections = np.arange(_SAMPLES) / _SAMPLES * (MINUTE / drawn.heart_rate_bpm)[..., None]
    ejections /= drawn.ejection_s[..., None]

    def highest(start: float, end: float) -> Floats:
        within = (start <= ejections) & (ejections <= end)
        return np.asarray(beats.max(axis=-1, where=within, initial=-np.inf))

    ratio = highest(*_SECOND_PEAK) / highest(*_FIRST_PEAK)
    for name, percentile in (("low", 5), ("median", 50), ("high", 95)):
        results.number(f"second_peak_{name}_at_{age}", np.percentile(ratio, percentile))
    results.number(f"second_peak_higher_at_{age}", (ratio > 1).mean())
    results.number(f"cca_reversed_at_{age}", (beats.min(axis=-1) < 0).mean())


def _beat(age: int, artery: str, subject: str, harmonics: Complexes, period: float) -> pd.DataFrame:
    """Sample a beat, with time counted from its steepest rise."""
    beat, lead = waveform(harmonics, _SAMPLES), _SAMPLES // 8
    beat = np.roll(beat, lead - (np.roll(beat, -1) - beat).argmax())
    time = (np.arange(_SAMPLES) - lead) / _SAMPLES * period
    names = {"age": age, "artery": artery, "subject": subject}
    return pd.DataFrame(names | {"time_s": time, "value": beat})
