"""What the release d08beed stored still opens, and still means the same."""

import json
from pathlib import Path

import numpy as np
import pytest

from willisecho import api
from willisecho.pipeline.stored_runs import Label

STORED = Path(__file__).parent / "data/d08beed"
ANSWERS = json.loads((STORED / "localiser-answers.json").read_text())
VELOCITIES = json.loads((STORED / "patient-velocities.json").read_text())


@pytest.mark.parametrize("case", ANSWERS)
def test_a_stored_model_gives_its_old_answers(case):
    sides = api.read_recording(STORED.parent / "recording-format-1.csv")
    model = api.read_localiser(STORED / "localiser.json")
    now = api.localise(*sides, localiser=model, **ANSWERS[case]["arguments"]).as_dict()
    then = ANSWERS[case]["answer"]
    assert set(then) <= set(now)
    assert now["side"] == then["side"]
    for key in ("lvo_probability", "class_probabilities", "evidence", "novelty"):
        assert now[key] == pytest.approx(then[key], rel=1e-6, abs=1e-9), key


@pytest.mark.parametrize("name", VELOCITIES)
def test_an_exported_patient_solves_as_it_did(name):
    solution = api.solve(api.read_network(STORED / name), 70)
    for segment, parts in VELOCITIES[name].items():
        then = np.array(parts) @ [1, 1j]
        np.testing.assert_allclose(solution.velocity(segment)[:4], then, rtol=1e-8)


def test_a_cohort_of_patients_opens():
    cohort = api.read_cohort(STORED / "patient-cohort.parquet")
    assert len(cohort) == 6
    assert cohort.filter(like="_h0_re_cm_s").shape[1] == 2


def test_the_label_of_a_stored_run_opens():
    label = Label.model_validate_json((STORED / "stored-run.json").read_bytes())
    assert (label.solver, label.commit[:7]) == ("svonedsolver", "c4b8aac")
