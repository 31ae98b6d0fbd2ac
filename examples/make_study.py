"""Writes the synthetic `study/` beside this file, or as many subjects as you like elsewhere.

python examples/make_study.py [SUBJECTS FOLDER]
"""

import sys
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
LVO_WEIGHT = 4  # more LVOs than a clinic sees, so that a short list has some


def write_study(count, folder):
    clinical, rng = ClinicalSettings(**read_shipped()["clinical"]), np.random.default_rng(SEED)
    scanner = ScannerSettings(**read_shipped()["doppler"]["scanner"])
    mix = clinical.localiser.priors * np.where(SITES.in_group("lvo"), LVO_WEIGHT, 1)
    subjects = simulate_patients(
        clinical.population, clinical.measurement, Draws(SEED, range(count)), mix
    )
    (folder / "traces").mkdir(parents=True, exist_ok=True)
    rows = ["# Synthetic: simulated subjects, and no real person", "subject,recording,age,truth"]
    for at in range(count):
        name = f"S{at + 1:03}"
        left, right = record_sweeps(
            subjects, at, clinical.measurement, clinical.recording, scanner, rng
        )
        np.savetxt(
            folder / f"traces/{name}.csv",
            np.column_stack([1e3 * left.time, left.velocity / CM, right.velocity / CM]),
            fmt=("%g", "%.1f", "%.1f"),
            delimiter=",",
            header="time_ms,left_cm_s,right_cm_s",
            comments="",
        )
        truth = SITES[subjects.label[at]].name
        rows.append(f"{name},traces/{name}.csv,{subjects.age[at]:.0f},{truth}")
    (folder / "list.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")


if __name__ == "__main__":
    count, folder = sys.argv[1:] or (30, Path(__file__).with_name("study"))
    write_study(int(count), Path(folder))
