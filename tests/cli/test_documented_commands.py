"""The pages' own commands run, and show what the pages say that they show."""

import re
import shlex
import shutil

import matplotlib
import pandas as pd
import pytest
from command_line import in_process
from drawn_screens import needs_ocr
from matplotlib import pyplot

from willisecho import api
from willisecho.project import ROOT


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    with matplotlib.rc_context({"backend": "agg"}):
        yield tmp_path
        pyplot.close("all")


def run(line):
    program, *arguments = shlex.split(line, comments=True)
    done = in_process(*arguments)
    assert (program, done.exit_code) == ("willisecho", 0), f"{line}\n{done.stderr}"
    return done.stdout


def follow(page):
    """Run the page's shell and Python blocks in order. Returns what each command printed."""
    text, printed = (ROOT / "docs" / page).read_text(encoding="utf-8"), []
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, {})
        else:
            printed += map(run, code.replace("\\\n", "").splitlines())
    return printed


def test_the_first_results_of_a_modeller_and_a_hospital(folder):
    page = (ROOT / "README.md").read_text(encoding="utf-8").split("**A modeller**")[1]
    *_, answer, scores = map(run, re.findall(r"^willisecho .*", page, re.MULTILINE))
    assert "Its side, if there is one: left" in answer
    assert "Subjects: 200" in scores


def test_the_page_on_own_data(folder):
    original, _, exported = follow("own-data.md")
    assert exported.splitlines()[1:] == original.splitlines()[1:]
    assert len(pd.read_csv("bifurcation.csv")) == 5


def test_the_page_on_the_python_api(folder, capsys):
    follow("python-api.md")
    page = (ROOT / "docs/python-api.md").read_text(encoding="utf-8")
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", page)
    assert [name for name in api.__all__ if f"`{name}" not in page] == []


def test_the_python_on_the_page_on_cohorts(folder):
    page = (ROOT / "docs/cohorts.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"## In Python\s+```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert names["cohort"]["label"][names["slowest"]] == "L_M1"


def test_the_tutorial(folder):
    _, _, scans, _, unsure, sure, _, m1, _, m2, scores = follow("tutorial.md")
    left, right = map(float, re.findall(r"EDV (\S+)", scans))
    assert 4.5 < right / left < 5.5

    def lvo_and_likeliest(answer):
        found = re.search(r"M1\): [<> ]*(\d+) %\n.*?\n\n(.*?)  ", answer, re.DOTALL)
        return int(found[1]), found[2]

    assert 78 < lvo_and_likeliest(unsure)[0] < 92
    assert re.search("Caution:.* in the neck", unsure)
    assert lvo_and_likeliest(sure)[0] > 95
    assert lvo_and_likeliest(m1) == (pytest.approx(67, abs=7), "L M1")
    assert lvo_and_likeliest(m2)[1] == "Healthy"
    assert "Subjects: 30" in scores


def test_the_page_on_localising(folder):
    *_, typed = follow("localising.md")
    assert "Inputs used: CCA readings, ICA readings" in typed
    page = (ROOT / "docs/localising.md").read_text(encoding="utf-8")
    answer = api.localise(*api.read_recording("examples/recording.csv")).as_dict()
    assert [key for key in (*answer, *answer["left"]) if f"`{key}`" not in page] == []


@needs_ocr
def test_the_page_on_scans(folder):
    drawn, read = (re.findall(r"(?:PSV|EDV) (\S+)", text) for text in follow("scans.md"))
    assert [*map(float, read)] == pytest.approx([*map(float, drawn)], abs=2)


def test_the_page_on_evaluating(folder):
    scores, review = follow("evaluating.md")
    assert "Subjects: 200" in scores
    assert "Scans: 60" in review
    page = (ROOT / "docs/evaluating.md").read_text(encoding="utf-8")
    metrics = pd.read_csv("scores/metrics.csv").query("~metric.str.startswith('called_lvo_in')")
    assert [
        name
        for name in {*metrics["method"], *metrics["metric"]} - {"localiser"}
        if f"`{name}`" not in page
    ] == []


def test_the_commands_beside_the_examples(folder):
    lines = re.findall(r"`(willisecho solve .*?)`", (folder / "examples/README.md").read_text())
    assert len(lines) == 4
    assert all("mean flow" in run(line) for line in lines)
