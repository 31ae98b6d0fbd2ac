"""The pages' own commands run, and show what the pages say that they show."""

import json
import os
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from command_line import willisecho

from willisecho import api
from willisecho.project import ROOT


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(line):
    program, *arguments = shlex.split(line)
    done = willisecho(*arguments, env=os.environ | {"XDG_CACHE_HOME": str(Path.cwd())})
    assert (program, done.returncode) == ("willisecho", 0), f"{line}\n{done.stderr}"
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


def test_the_python_of_the_reference(folder):
    follow("own-data.md")
    assert len(pd.read_csv("bifurcation.csv")) == 5


def test_the_page_on_the_python_api(folder, capsys):
    follow("python-api.md")
    page = (ROOT / "docs/python-api.md").read_text(encoding="utf-8")
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", page)
    assert [name for name in api.__all__ if f"`{name}" not in page] == []


@pytest.mark.slow
def test_the_tutorial(folder):
    first, _, _, *scans, _, words, answer, exported, again = follow("tutorial.md")
    healthy, blocked = (pd.read_csv(f"{n}.csv", index_col=[0, 1]) for n in ("healthy", "blocked"))
    mean = healthy["flow_ml_s"].xs(0, level="harmonic")
    assert mean["L_A1"] > mean["R_A1"] > 0 < mean["ACoA"]
    ratios = (blocked / healthy)["flow_ml_s"]["L_CCA"][:5]
    assert ratios.max() - ratios.min() > 0.2
    before, after = ({k: float(v) for k, v in re.findall(r"(EDV|PI) (\S+)", s)} for s in scans)
    assert after["EDV"] < before["EDV"]
    assert after["PI"] > before["PI"]
    assert pd.read_parquet("cohort.parquet")["label"].value_counts().tolist() == [100] * 9
    assert "diagnosis" in words
    assert 0 <= json.loads(answer)["lvo_probability"] <= 1
    assert exported.strip() in (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    assert again.splitlines()[1:] == first.splitlines()[1:]
    assert len(list(folder.glob("*.png"))) == 5


@pytest.mark.slow
def test_the_commands_beside_the_examples(folder):
    lines = re.findall(r"`(willisecho solve .*?)`", (folder / "examples/README.md").read_text())
    assert len(lines) == 4
    assert all("mean flow" in run(line) for line in lines)
