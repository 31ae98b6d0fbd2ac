import json

import numpy as np
import pytest
from command_line import in_process, refusal, willisecho

from willisecho import api
from willisecho.project import ROOT

RECORDING, DIAMETERS = ROOT / "examples/recording.csv", ROOT / "examples/diameters.csv"


def test_text_json_and_plot_give_one_answer(tmp_path):
    page = tmp_path / "page.svg"
    text = willisecho("localise", RECORDING, "--diameters", DIAMETERS, "--plot", page)
    answer = json.loads(
        willisecho("localise", RECORDING, "--diameters", DIAMETERS, "--json").stdout
    )
    assert text.returncode == 0
    assert "Training" not in text.stderr
    for output in (text.stdout, answer["notice"], page.read_text()):
        assert "trained on simulations only. Not for diagnosis" in output
    assert answer["side"] == "left"
    assert answer["lvo_probability"] > answer["lvo_prevalence"] == 0.12
    assert f"{answer['right']['psv_cm_s']:.1f}" in text.stdout
    assert "12 %" in text.stdout
    assert "R_PCoA" in answer["diameters_used"]


def test_a_short_recording_gets_one_line_and_a_picture_of_its_traces(tmp_path):
    short = tmp_path / "short.csv"
    short.write_text("".join(RECORDING.read_text().splitlines(keepends=True)[:200]))
    message = refusal("localise", short, "--plot", tmp_path / "page.svg")
    assert "too few beats" in message
    assert "Not for diagnosis" in message
    assert "too few beats" in (tmp_path / "page.svg").read_text()


def answer(*arguments):
    return json.loads(in_process("localise", *arguments, "--json").stdout)


def test_the_icas_and_the_weak_side_reach_the_library(tmp_path):
    ccas, files = api.read_recording(RECORDING), [tmp_path / "a.csv", tmp_path / "b.csv"]
    icas = [
        api.Trace(trace.time, factor * trace.velocity)
        for trace, factor in zip(ccas, (0.5, 0.9), strict=True)
    ]
    for trace, file in zip(icas, files, strict=True):
        columns = np.column_stack([trace.time, trace.velocity])
        np.savetxt(file, columns, delimiter=",", header="time_s,velocity_m_s", comments="")
    found = answer(RECORDING, "--ica", *files, "--weak-side", "R", "--plot", tmp_path / "page.svg")
    expected = api.localise(*ccas, ica=icas, weak_side="right")
    assert found["inputs_used"] == ["CCA traces", "ICA traces", "weak side"]
    assert found["lvo_probability"] == pytest.approx(expected.lvo_probability)
    assert "Right ICA" in (tmp_path / "page.svg").read_text()
    with pytest.raises(api.InputError, match="--weak-side is left or right, not 'arm'"):
        answer(RECORDING, "--weak-side", "arm")


def test_typed_readings_are_printed_and_drawn_and_a_flag_overrules_them(tmp_path):
    table = ROOT / "examples/subject.csv"
    text = in_process("localise", table, "--plot", tmp_path / "page.svg").stdout
    assert "Inputs used: CCA readings, ICA readings, mean velocities, weak side, age" in text
    assert "beats used" not in text
    assert "6 to 52" in (tmp_path / "page.svg").read_text()
    assert answer(table, "--weak-side", "none")["weak_side"] is None
