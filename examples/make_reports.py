"""Writes `study/reports.csv`: the duplex reports of simulated subjects, with no scan at all."""

from pathlib import Path

import numpy as np
import pandas as pd

from willisecho.cohort.case import FINDINGS
from willisecho.cohort.draws import Draws
from willisecho.localiser.findings import draw_neck_findings, draw_weak_side
from willisecho.localiser.simulated import simulate_patients
from willisecho.localiser.sites import SIDES, SITES
from willisecho.settings.layers import read_shipped
from willisecho.studies.clinical.settings import ClinicalSettings
from willisecho.units import CM

SUBJECTS = 200
SEED = 0  # neither the training nor the held-out subjects have it
NOTICE = (
    "# Synthetic: simulated subjects. The clinical score is invented, and models no real scale."
)

clinical, rng = ClinicalSettings(**read_shipped()["clinical"]), np.random.default_rng(SEED)
settings, draws = clinical.localiser, Draws(SEED, range(SUBJECTS))
subjects = simulate_patients(clinical.population, clinical.measurement, draws, settings.priors)
has_lvo = SITES.in_group("lvo")[subjects.label]

table = {"subject": [f"R{number:03}" for number in range(1, SUBJECTS + 1)], "age": subjects.age}
scans = subjects.scanned_with_icas(clinical.measurement, rng)
for artery, traces in zip(("", "_ica"), scans, strict=True):
    readings = traces.readings()
    for at, side in enumerate(SIDES):
        table[f"{side}{artery}_psv_cm_s"] = readings.psv[:, at] / CM
        table[f"{side}{artery}_edv_cm_s"] = readings.edv[:, at] / CM
findings = np.array(FINDINGS)[draw_neck_findings(subjects.findings, settings.neck_error, rng)]
table["left_neck"], table["right_neck"] = findings.T
weak_side = draw_weak_side(subjects.stroke_side, settings.weak_side, rng)
table["weak_side"] = np.array([*SIDES, "none"])[weak_side]
table["clinical_score"] = rng.binomial(9, np.where(has_lvo, 0.5, 0.3))
table["truth"] = [SITES[label].name for label in subjects.label]

text = pd.DataFrame(table).to_csv(index=False, float_format="{:z.0f}".format, lineterminator="\n")
(Path(__file__).parent / "study/reports.csv").write_text(f"{NOTICE}\n{text}", encoding="utf-8")
