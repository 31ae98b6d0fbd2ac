"""The source paper's features, as far as a scan gives them, for the localiser's own perceptron."""

from functools import cache

import numpy as np
import pandas as pd

from willisecho.arrays import Floats
from willisecho.cohort.columns import PULSATILITY, harmonic_columns
from willisecho.doppler.readings import Traces, pulsatility_index
from willisecho.network.patient import patient
from willisecho.studies.classifier.features import HARMONICS, PhysicsGuidedFeatures
from willisecho.waves.waveform import waveform

_RATES_BPM = np.arange(20.0, 221)
_SAMPLES = 64
_LARGEST_PI = 20.0  # a mean near 0 would swamp the scaling of the inputs


def source_features(traces: Traces) -> Floats:
    """Each side's log amplitudes over the healthy model's at its heart rate, and its PI.

    The four ripple features are left out: they need a dense spectrum, which no pulse has.
    """
    nearest = np.minimum(np.searchsorted(_RATES_BPM, traces.heart_rate_bpm), len(_RATES_BPM) - 1)
    logs = np.log10(abs(traces.harmonics[..., 1 : HARMONICS + 1]))
    ratios = logs + _of_unit_amplitudes()[nearest, [0, 1]]
    index = np.minimum(pulsatility_index(waveform(traces.harmonics, _SAMPLES)), _LARGEST_PI)
    return np.hstack([ratios.reshape(len(traces), -1), index])


@cache
def _of_unit_amplitudes() -> Floats:
    """Rate, side, harmonic. The healthy model is then solved once a rate, not once a subject."""
    unit = harmonic_columns(np.ones((len(_RATES_BPM), 2, HARMONICS + 1), dtype=complex))
    table = pd.DataFrame({"heart_rate_bpm": _RATES_BPM, **unit, **dict.fromkeys(PULSATILITY, 0.0)})
    features = PhysicsGuidedFeatures(patient(), ripple=False).transform(table)
    return features[:, : 2 * HARMONICS].reshape(-1, 2, HARMONICS)
