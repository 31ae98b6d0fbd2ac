import json

from command_line import refusal, willisecho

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
