import json
import os

import pytest
from command_line import refusal, willisecho

from willisecho.localiser.cache import cache_path, shipped_recipe
from willisecho.localiser.localiser_file import write_localiser
from willisecho.project import ROOT

RECORDING, DIAMETERS = ROOT / "examples/recording.csv", ROOT / "examples/diameters.csv"


@pytest.fixture
def cached(localiser, recipe, tmp_path, monkeypatch):
    """The small localiser stands where the full one would be, to spare its training."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    path = cache_path(shipped_recipe())
    path.parent.mkdir()
    write_localiser(localiser, recipe, path)


@pytest.mark.usefixtures("cached")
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


@pytest.mark.usefixtures("cached")
def test_a_short_recording_gets_one_line_and_no_picture(tmp_path):
    short = tmp_path / "short.csv"
    short.write_text("".join(RECORDING.read_text().splitlines(keepends=True)[:200]))
    message = refusal("localise", short, "--plot", tmp_path / "page.png")
    assert "too few beats" in message
    assert "Not for diagnosis" in message
    assert not (tmp_path / "page.png").exists()


@pytest.mark.slow
def test_first_use_trains_and_the_second_does_not(tmp_path):
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    first, second = (willisecho("localise", RECORDING, "--json", env=environment) for _ in range(2))
    assert "Training: 50 %" in first.stderr
    assert second.stderr == ""
    answers = [json.loads(done.stdout) for done in (first, second)]
    assert answers[0]["lvo_probability"] == pytest.approx(answers[1]["lvo_probability"], rel=1e-9)
    assert answers[0]["lvo_probability"] > 0.9
