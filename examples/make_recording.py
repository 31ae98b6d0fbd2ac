"""Writes the synthetic `recording.csv` beside this file: python examples/make_recording.py"""

from pathlib import Path

import numpy as np

from willisecho.localiser.measurement import with_gain_error
from willisecho.localiser.simulated import simulated
from willisecho.localiser.sites import SITES
from willisecho.localiser.synthetic import synthetic_trace
from willisecho.settings.layers import shipped
from willisecho.studies.clinical.settings import ClinicalSettings
from willisecho.units import CM

SEED = 0  # neither the training nor the held-out subjects have it

clinical, rng = ClinicalSettings(**shipped()["clinical"]), np.random.default_rng(SEED)
site = SITES.named(["L_ICA_terminus"]).scenarios
subject = simulated(clinical.population, clinical.measurement, SEED, 1, site)
truth = with_gain_error(subject.envelope, clinical.measurement.gain, rng)
recording = clinical.recording.model_copy(update={"seconds": 10, "sampling_hz": 100})
left, right = (
    synthetic_trace(harmonics, rate, recording, clinical.measurement.noise, rng)
    for harmonics, rate in zip(truth.harmonics[0], truth.heart_rate_bpm[0], strict=True)
)
np.savetxt(
    Path(__file__).with_name("recording.csv"),
    np.column_stack([left.time, left.velocity / CM, right.velocity / CM]),
    fmt=("%.2f", "%.1f", "%.1f"),
    delimiter=",",
    header="# Synthetic: a simulated subject with the left ICA terminus occluded\n"
    "time_s,left_cm_s,right_cm_s",
    comments="",
)
