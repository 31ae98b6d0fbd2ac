from dataclasses import replace

import numpy as np
import pytest

from willisecho.api import InputError, cow26
from willisecho.network.scenario import SCENARIOS, Scenario
from willisecho.solvers.beat import Beat
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.validation import measures
from willisecho.studies.validation.comparison import compare_engines
from willisecho.studies.validation.figures import draw_validation
from willisecho.studies.validation.measures import Harmonics, tabulate_beats
from willisecho.waves.waveform import waveform

SOURCE_MODEL = SourceModel(cow26(), SCENARIOS, 25)


def lines_as_beats(source_model, engine="nonlinear"):
    lines = measures.solve_linear(measures.scenario_networks(source_model), 72, 25)
    signals = zip(
        *(waveform(h, 128) for h in (lines.flow, lines.pressure, lines.area)), strict=True
    )
    return [Beat(engine, source_model.healthy.names, 60 / 72, *each, 1, 0.0) for each in signals]


def compared(source_model, beats):
    table = tabulate_beats(source_model, beats)
    results = compare_engines(source_model, table, table, table.assign(engine="svzerod"), 72)
    numbers = {id: float(v) for id, (v, unit, _) in results.numbers.items() if unit != "text"}
    return numbers, results


def test_the_table_holds_the_harmonics():
    beats = lines_as_beats(SOURCE_MODEL)
    read, direct = (
        Harmonics.from_table(tabulate_beats(SOURCE_MODEL, beats)),
        Harmonics.of(beats, 25),
    )
    for name in ("flow", "pressure", "area"):
        expected = getattr(direct, name)
        assert np.abs(getattr(read, name) - expected).max() < 1e-12 * np.abs(expected).max()


def test_known_distortions_are_measured_as_they_are():
    beats = [
        replace(beat, flow=0.9 * beat.flow, pressure=1.02 * beat.pressure, area=1.2 * beat.area)
        for beat in lines_as_beats(SOURCE_MODEL)
    ]
    numbers, _ = compared(SOURCE_MODEL, beats)
    expected = {
        "mean_flow_error": 10,
        "inlet_pressure_error": 2,
        "harmonic_ratio_min": 0.9,
        "harmonic_ratio_max": 0.9,
        "distension": 1.2,
        "waveform_error": 10,
        "waveform_error_uncorrected": 25,
        "signature_occlusions_velocity_kept_min": 1,
        "signature_stenoses_flow_likeness_min": 1,
        "signature_occlusions_flow_matched": 8,
    }
    assert {id: numbers[id] for id in expected} == pytest.approx(expected)


def test_a_solver_that_ignores_a_lesion_keeps_none_of_its_signature():
    beats = lines_as_beats(SOURCE_MODEL)
    beats[1] = replace(beats[1], flow=0.999 * beats[0].flow + 0.001 * beats[1].flow)
    row = compared(SOURCE_MODEL, beats)[1].tables["validation_signatures"].iloc[0]
    assert (row["scenario"], row["nearest_linear"]) == ("L_M1", "healthy")
    assert abs(row["kept"]) < 0.002


def test_the_claims_name_the_engine_that_ran():
    _, results = compared(SOURCE_MODEL, lines_as_beats(SOURCE_MODEL, "svonedsolver"))
    assert results.numbers["harmonic_ratio_min"][2] == "svonedsolver"
    assert results.numbers["validation_solver"][0] == "svOneDSolver"


@pytest.mark.parametrize(
    "others",
    [
        (),
        (
            Scenario("cca", "CCA $", "occlusion", "R_CCA"),
            Scenario("va", "VA", "stenosis", "L_VA", 50),
        ),
    ],
)
def test_a_users_scenarios_are_compared_and_drawn(others):
    source_model = SourceModel(cow26(), (*others, SCENARIOS[0]), 25)
    numbers, results = compared(source_model, lines_as_beats(source_model))
    assert numbers["harmonic_ratio_max"] == pytest.approx(1)
    tables = results.tables
    ratios = tables["validation_ratios"]
    draw_validation(tables["validation_waveform"], ratios).draw_without_rendering()


def test_a_healthy_scenario_is_needed():
    with pytest.raises(InputError, match="healthy scenario"):
        measures.healthy_row(SourceModel(cow26(), SCENARIOS[1:], 25))
