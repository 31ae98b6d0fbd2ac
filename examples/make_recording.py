"""Writes the synthetic `recording.csv` beside this file: python examples/make_recording.py"""

from pathlib import Path

import numpy as np

from willisecho.cohort.draws import Draws
from willisecho.doppler.settings import ScannerSettings
from willisecho.localiser.simulated import simulate_patients
from willisecho.localiser.sites import SITES
from willisecho.settings.layers import read_shipped
from willisecho.studies.clinical.settings import ClinicalSettings
from willisecho.studies.clinical.sweeps import record_sweeps
from willisecho.units import CM

SEED = 0  # neither the training nor the held-out subjects have it

clinical, rng = ClinicalSettings(**read_shipped()["clinical"]), np.random.default_rng(SEED)
scanner = ScannerSettings(**read_shipped()["doppler"]["scanner"])
mix = np.array([site.name == "L_carotid_T" for site in SITES], dtype=float)
subject = simulate_patients(clinical.population, clinical.measurement, Draws(SEED, range(1)), mix)
recording = clinical.recording.model_copy(update={"seconds": 10, "sampling_hz": 100})
left, right = record_sweeps(subject, 0, clinical.measurement, recording, scanner, rng)
np.savetxt(
    Path(__file__).with_name("recording.csv"),
    np.column_stack([left.time, left.velocity / CM, right.velocity / CM]),
    fmt=("%.2f", "%.1f", "%.1f"),
    delimiter=",",
    header="# Synthetic: a simulated subject with a left carotid-T occlusion\n"
    "time_s,left_cm_s,right_cm_s",
    comments="",
)
