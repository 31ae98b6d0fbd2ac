import numpy as np
import pytest

from willisecho.clinic.accuracy import auc
from willisecho.clinic.rivals import RIVALS, read_rivals, shipped_rivals, write_rivals
from willisecho.doppler.readings import PairedReadings, Readings
from willisecho.localiser.sites import LEFT, LVO


@pytest.fixture(scope="module")
def traces(unseen, recipe):
    return unseen.scanned(recipe.measurement, np.random.default_rng(0))


@pytest.mark.parametrize("name", RIVALS)
def test_each_shipped_rival_finds_an_lvo_and_its_side(name, unseen, traces):
    answer, has_lvo = shipped_rivals().predict(name, traces.readings(), traces), LVO[unseen.label]
    assert auc(answer.probability[has_lvo], answer.probability[~has_lvo]).low > 0.6
    assert ((answer.evidence_for_left > 0) == LEFT[unseen.label])[has_lvo].mean() > 0.8


def test_a_rival_is_silent_for_just_the_subjects_who_lack_its_inputs(traces):
    readings = traces[:2].readings()
    readings.mean[0, 1] = np.nan
    silent = [np.isnan(shipped_rivals().predict(name, readings).probability) for name in RIVALS]
    assert np.array(silent).tolist() == [[False, False], [True, False], [True, True]]


def test_stopped_or_reversed_diastolic_flow_raises_the_probability():
    for name in ("logistic_psv_edv", "logistic_readings"):
        even, stopped, reversed_ = (
            shipped_rivals().predict(name, PairedReadings.of(left, Readings(0.7, 0.17, 0.33)))
            for left in (
                Readings(0.7, 0.17, 0.33),
                Readings(0.6, 0, 0.15),
                Readings(0.6, -0.1, 0.1),
            )
        )
        assert even.probability < 0.12 < min(stopped.probability, reversed_.probability)
        assert stopped.evidence_for_left > 0


def test_stored_rivals_give_the_same_answers(traces, tmp_path):
    write_rivals(shipped_rivals(), tmp_path / "rivals.json")
    stored, readings = read_rivals(tmp_path / "rivals.json"), traces.readings()
    for name in RIVALS:
        expected = shipped_rivals().logits(name, readings, traces)
        assert stored.logits(name, readings, traces) == pytest.approx(expected)
