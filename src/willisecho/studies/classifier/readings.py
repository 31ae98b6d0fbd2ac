"""Other readings of the source's jitter and noise, under the second pass's model.

The cohorts are small, so compare each reading with `as_set` here and not with the main results.
None is adopted: one picked by its agreement would make every classifier claim a fitted one.
"""

from typing import Any

import numpy as np
import pandas as pd

from willisecho.arrays import Floats
from willisecho.cohort.jitter_settings import Jitter
from willisecho.cohort.jittered import VARIANTS
from willisecho.pipeline.results import Results
from willisecho.studies.classifier.accuracy import accuracies, confusion_counts, true_positive_rates
from willisecho.studies.classifier.robustness import (
    QUOTED_VARIANTS,
    NoiseReading,
    leads_over_raw,
    score_on_variants,
    score_under_noise,
)
from willisecho.studies.classifier.settings import Noise, PerceptronSettings, Sensitivity, Splits
from willisecho.studies.classifier.trials import ClassifierStudy, Cohort
from willisecho.studies.cohorts.settings import CohortSize
from willisecho.studies.inference.settings import InferredRipple
from willisecho.studies.model.source_model import SourceModel

_MLP_SPLITS = 2
_JITTER_SCALES = {"as_set": 1.0, "no_jitter": 0.0, "tenth_jitter": 0.1}
_NOISE_QUOTED = ("clean_trained_noise2", *(f"augmented_noise{level}" for level in (0, 2, 20)))


def classifier_readings(
    inferred_model: SourceModel,
    jitter: Jitter,
    sizes: dict[str, CohortSize],
    ripple: InferredRipple,
    splits: Splits,
    mlp: PerceptronSettings,
    noise: Noise,
    sensitivity: Sensitivity,
) -> Results:
    """Score small cohorts under other interpretations of the source's jitter and noise."""
    splits = splits.model_copy(update={"count": sensitivity.splits})
    per_class = sensitivity.readings_per_class
    study = ClassifierStudy(inferred_model, ripple.periods_hz, splits, ripple.form)
    band = ripple.band_hz
    mlp = mlp.model_copy(update={"splits": _MLP_SPLITS})
    counts = {"A": per_class, "B": -(-per_class // len(VARIANTS)), "C": per_class}
    small = {name: sizes[name].model_copy(update={"per_class": n}) for name, n in counts.items()}
    changes: dict[str, dict[str, Any]] = {
        name: {key: scale * getattr(jitter, key) for key in ("harmonic_gain_sd", "beat_shift_sd")}
        for name, scale in _JITTER_SCALES.items()
    }
    changes["separate_inlets"] = {"separate_inlets": True}

    found: dict[str, dict[str, float]] = {}
    for name, change in changes.items():
        read = jitter.model_copy(update=change)
        a, b, c = (study.simulated(cohort, size, read, band) for cohort, size in small.items())
        found[name] = _score_without_noise(study, a, b, c, mlp)
        if name == "as_set":
            as_set = a
    for name, reading in {
        "as_set": NoiseReading(),
        "pulse_rms": NoiseReading(on_beat=_pulse_share(as_set)),
        "clean_spectrum": NoiseReading(on_spectrum=0),
        "tested_levels": NoiseReading(copies_at_tested_levels=True),
    }.items():
        scores = score_under_noise(study, as_set, noise, reading, tested=(0, 2, 20))
        found.setdefault(name, {}).update({id: scores.mean(id) for id in _NOISE_QUOTED})

    rows = [(name, id, value) for name, values in found.items() for id, value in values.items()]
    results = Results()
    results.tables["classifier_readings"] = pd.DataFrame(rows, columns=["reading", "id", "value"])
    for name, id, value in rows:
        results.number(f"{id}_reading_{name}", value)
    return results


def _score_without_noise(
    study: ClassifierStudy,
    a: Cohort,
    b: Cohort,
    c: Cohort,
    mlp: PerceptronSettings,
) -> dict[str, float]:
    guided, raw = (confusion_counts(study, a, a.features[name], a.labels) for name in ("pg", "raw"))
    variants = score_on_variants(study, a, b, c)
    return {
        "lda_pg": accuracies(guided).mean(),
        "lda_raw": accuracies(raw).mean(),
        "mlp_pg": float(np.mean(study.mlp_accuracies(a, a.labels, mlp))),
        "tpr_stenosis50": true_positive_rates(guided)[study.label("L_M1_stenosis_50")].mean(),
        **{id: variants.mean(id) for id in QUOTED_VARIANTS},
        "variants_pg_wins": (leads_over_raw(variants) > 0).sum(),
    }


def _pulse_share(a: Cohort) -> Floats:
    """Return each subject's RMS velocity without its mean, over that with it (by Parseval)."""
    power = (np.abs(a.measured.harmonics) ** 2).sum(axis=1)
    pulse = power[:, 1:].sum(axis=1) / 2
    return np.asarray(np.sqrt(pulse / (power[:, 0] + pulse)))
