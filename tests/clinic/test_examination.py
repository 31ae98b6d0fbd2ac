import hashlib
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from willisecho import __version__, api
from willisecho.api import InputError, InputWarning, Readings, Trace, localise
from willisecho.clinic.examination import measure_pair
from willisecho.localiser.cache import SHIPPED
from willisecho.project import ROOT

DATA = Path(__file__).parents[1] / "data"
LEFT, RIGHT = api.read_recording(ROOT / "examples/recording.csv")
SLOW, USUAL, ALSO_USUAL = Readings(0.55, 0.07), Readings(0.75, 0.2), Readings(0.72, 0.19)
ICAS = Readings(0.35, 0.06), Readings(0.65, 0.22)


@pytest.fixture(autouse=True)
def _read_the_model_once(localiser, monkeypatch):
    monkeypatch.setattr("willisecho.clinic.examination.cached_localiser", lambda: localiser)


def scaled(trace, factor):
    return replace(trace, velocity=factor * trace.velocity)


def slip(name):
    return api.read_recording(DATA / "examinations" / f"{name}.csv")


def cautions(*arguments, **keywords):
    return " ".join(localise(*arguments, **keywords).cautions)


@pytest.mark.parametrize(
    ("sides", "keywords", "used"),
    [
        ((LEFT, RIGHT), {}, ("CCA traces",)),
        (
            (LEFT, RIGHT),
            {"ica": (scaled(LEFT, 0.5), scaled(RIGHT, 0.9))},
            ("CCA traces", "ICA traces"),
        ),
        ((SLOW, USUAL), {}, ("CCA readings",)),
        ((SLOW, USUAL), {"ica": ICAS}, ("CCA readings", "ICA readings")),
        (
            (replace(SLOW, mean=0.19), replace(USUAL, mean=0.37)),
            {},
            ("CCA readings", "mean velocities"),
        ),
        (
            (SLOW, USUAL),
            {
                "weak_side": "right",
                "neck": {"left": "clear"},
                "age": 70,
                "radii": {"L_CCA": 0.0033},
            },
            ("CCA readings", "weak side", "neck findings", "age", "diameters"),
        ),
    ],
)
def test_each_combination_finds_the_slow_side_and_names_its_inputs(sides, keywords, used):
    found = localise(*sides, **keywords)
    assert (found.inputs_used, found.side) == (used, "left")
    assert found.lvo_probability > found.lvo_prevalence
    assert json.loads(json.dumps(found.as_dict(), allow_nan=False))["inputs_used"] == list(used)


def test_the_answer_names_its_version_and_model():
    answer = localise(SLOW, USUAL).as_dict()
    assert answer["version"] == __version__
    assert answer["model_checksum"] == hashlib.sha256(SHIPPED.read_bytes()).hexdigest()


def test_a_trace_beside_typed_readings_is_reduced_to_its_own_readings():
    with pytest.warns(InputWarning, match="reduced to readings: the right CCA"):
        mixed = localise(LEFT, USUAL)
    read = api.readings(LEFT)
    typed = localise(Readings(read.psv, read.edv), USUAL)
    assert mixed.inputs_used == ("CCA readings",)
    assert mixed.lvo_probability == pytest.approx(typed.lvo_probability)


def test_the_readings_are_those_of_each_trace_alone():
    answer = localise(LEFT, RIGHT).as_dict()
    for side, read in (("left", api.readings(LEFT)), ("right", api.readings(RIGHT))):
        shown = [answer[side][key] for key in ("psv_cm_s", "edv_cm_s", "pi")]
        assert shown == pytest.approx([100 * read.psv, 100 * read.edv, read.pi], rel=1e-12)


@pytest.mark.parametrize(
    ("arguments", "keywords"),
    [
        ((RIGHT, RIGHT), {}),
        ((RIGHT, Trace(RIGHT.time[50:] + 3, -RIGHT.velocity[50:])), {}),
        ((api.readings(RIGHT), api.readings(RIGHT)), {}),
        ((LEFT, RIGHT), {"ica": (LEFT, scaled(RIGHT, 0.9))}),
    ],
)
def test_one_trace_given_twice_is_refused(arguments, keywords):
    with pytest.raises(InputError, match="given twice"):
        localise(*arguments, **keywords)


@pytest.mark.parametrize(
    ("left", "cause"),
    [
        (None, "left CCA is missing"),
        ((0.6, 0.1), "Trace or Readings, not a tuple"),
        (Readings(0.1, 0.6), "EDV of 60 cm/s, which is not below its PSV of 10"),
        (Readings(0.006, 0.001), "m/s given as cm/s"),
        (Readings(60, 10), "60 m/s, which no artery does"),
        (Readings(0.6, 0.1, 0.7), "mean velocity of 70 cm/s"),
        (Readings(0.6, -0.5), "Check its sign"),
        (Readings(0, 0), "blocked common carotid"),
        (Readings(6, 1), "readings are unlike any in training"),
    ],
)
def test_impossible_readings_are_refused(left, cause):
    with pytest.raises(InputError, match=cause):
        localise(left, USUAL)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"weak_side": "both"}, "left or right"),
        ({"ica": ICAS[:1]}, "takes two"),
        ({"ica": USUAL}, "takes two"),
        ({"ica": (Readings(0.1, 0.5), USUAL)}, "left ICA has an EDV"),
        ({"ica": (Readings(0.0035, 0.0006), Readings(0.0065, 0.002))}, "m/s given as cm/s"),
    ],
)
def test_a_bad_weak_side_or_ica_is_refused(keywords, cause):
    with pytest.raises(InputError, match=cause):
        localise(SLOW, USUAL, **keywords)


@pytest.mark.parametrize(
    ("sides", "remark"),
    [
        ((Readings(-0.55, -0.07), USUAL), "turned over"),
        ((replace(SLOW, mean=0.2), USUAL), "the right CCA has none"),
        ((replace(SLOW, mean=0.1), replace(USUAL, mean=0.21)), "TAMAX"),
        ((replace(SLOW, mean=0.002), replace(USUAL, mean=0.37)), "left CCA is near or below"),
    ],
)
def test_readings_that_are_changed_get_a_note(sides, remark):
    with pytest.warns(InputWarning, match=remark):
        found = localise(*sides)
    assert found.as_dict() == localise(SLOW, USUAL).as_dict()


@pytest.mark.parametrize(
    ("ica", "cause"),
    [
        (None, "left ICA is missing"),
        (Trace(LEFT.time, LEFT.velocity / 200), "left ICA trace is flat"),
        (Readings(6.5, 2), "beyond any stenosis"),
    ],
)
def test_an_unusable_ica_leaves_the_answer_of_the_ccas_with_a_caution(ica, cause):
    with pytest.warns(InputWarning, match=cause):
        found = localise(LEFT, RIGHT, ica=(ica, scaled(RIGHT, 0.9)))
    assert found.lvo_probability == localise(LEFT, RIGHT).lvo_probability
    assert "may be too low" in " ".join(found.cautions)


def test_an_ica_with_no_flow_is_evidence_and_keeps_the_other_traces_whole():
    other, neck = scaled(RIGHT, 0.9), {"left": "occlusion"}
    answers = [
        localise(LEFT, RIGHT, ica=(silent, other), neck=neck)
        for silent in (Readings(0, 0), scaled(LEFT, 0), None)
    ]
    assert answers[0].inputs_used[:2] == ("CCA traces", "ICA traces")
    assert answers[0].neck_disease_probabilities["left"] > 0.9
    assert answers[0].as_dict() == answers[1].as_dict() == answers[2].as_dict()


def test_an_ica_that_barely_flows_is_answered_as_one_with_no_flow():
    trickle = localise(SLOW, USUAL, ica=(Readings(0.02, 0.02), ICAS[1]))
    assert (
        trickle.lvo_probability
        == localise(SLOW, USUAL, ica=(Readings(0, 0), ICAS[1])).lvo_probability
    )
    assert localise(SLOW, USUAL, ica=(Readings(0.01, 0), Readings(0, 0))).ica_readings
    assert "PSV is only 2 cm/s" in " ".join(trickle.cautions)


def test_the_weak_side_points_to_the_other_side_of_the_brain():
    def odds_of_left(weak_side):
        shares = localise(USUAL, ALSO_USUAL, weak_side=weak_side).class_probabilities
        return shares["L_M1"] / shares["R_M1"]

    assert odds_of_left("right") == pytest.approx(odds_of_left(None) * 0.95 / 0.05, rel=1e-4)
    assert odds_of_left("left") == pytest.approx(odds_of_left(None) * 0.05 / 0.95, rel=1e-4)


def test_a_weak_side_that_contradicts_the_scans_gets_a_caution():
    neck = {"left": "clear", "right": "clear"}
    assert "not swapped" in cautions(SLOW, USUAL, neck=neck, weak_side="left")
    assert "not swapped" not in cautions(SLOW, USUAL, neck=neck, weak_side="right")


def test_the_side_is_in_doubt_until_its_neck_is_clear_or_the_weakness_agrees():
    assert "side is in doubt" in cautions(SLOW, USUAL, neck={"left": "stenosis"})
    assert "side is in doubt" not in cautions(SLOW, USUAL, neck={"left": "clear"})
    assert "in doubt" not in cautions(SLOW, USUAL, neck={"left": "stenosis"}, weak_side="right")


def test_symmetric_readings_get_no_caution_unless_they_may_be_a_slip():
    assert not cautions(USUAL, ALSO_USUAL)
    assert "copied" in cautions(USUAL, USUAL)
    assert "EDV is only 0.2 cm/s" in cautions(replace(USUAL, edv=0.002), USUAL)


def test_an_external_carotid_and_unequal_heart_rates_get_cautions():
    assert "external carotid" in cautions(*slip("eca_as_cca"))
    assert "external carotid" not in cautions(Readings(0.4, 0.04), USUAL)  # too slow for one
    assert "109 and 71 bpm" in cautions(*slip("rates_110_70"))
    assert "heart rates" not in cautions(LEFT, RIGHT)


@pytest.mark.parametrize("name", ["thump", "no_flow"])
def test_the_refusal_of_a_side_with_no_flow_says_that_it_may_be_blocked(name):
    with pytest.raises(InputError, match="blocked carotid can look like this"):
        localise(*slip(name))


def test_the_bedside_rules_get_readings_that_the_model_refuses():
    assert measure_pair(*slip("thump")).edv_difference > 0.1


@pytest.mark.parametrize(
    ("angles", "cause"),
    [
        ((0, 60), "0° on the left and 60° on the right. A carotid cannot"),
        ((0, 0), "uncorrected"),
        ((30, 60), "such different angles"),
        ((None, -70), "70° on the right. Above 60°"),
        ((52, 60), None),
        ((120, None), None),
    ],
)
def test_doubtful_doppler_angles_get_a_caution(angles, cause):
    said = cautions(*(replace(t, angle_deg=a) for t, a in zip((LEFT, RIGHT), angles, strict=True)))
    assert cause in said if cause else "angle" not in said


def test_python_gets_the_note_on_two_beats():
    end = np.searchsorted(LEFT.time, 3.1 * 60 / api.readings(LEFT).heart_rate_bpm)
    with pytest.warns(InputWarning, match="left trace: only 2 whole beats"):
        localise(Trace(LEFT.time[:end], LEFT.velocity[:end]), RIGHT)


@pytest.mark.parametrize(
    ("sides", "keywords"),
    [
        ((SLOW, USUAL), {}),
        ((LEFT, RIGHT), {"weak_side": "left"}),
        ((LEFT, RIGHT), {"ica": (scaled(LEFT, 0.5), scaled(RIGHT, 0.9))}),
    ],
)
def test_a_model_of_the_last_release_refuses_the_new_inputs(sides, keywords):
    with pytest.raises(InputError, match="trained without"):
        localise(*sides, localiser=api.read_localiser(DATA / "d08beed/localiser.json"), **keywords)
