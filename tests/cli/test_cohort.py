"""`willisecho cohort`, run as a user would."""

import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from command_line import refusal, willisecho
from small_cohorts import jittered

from willisecho.cohort.storage import simulate


def test_it_writes_the_subjects_of_the_workflow(tmp_path):
    out = tmp_path / "my cohort.parquet"
    done = willisecho("cohort", "cow26", "--subjects", 30, "--seed", 1, "--spectrum", "--out", out)
    assert done.returncode == 0, done.stderr
    assert "30 of 30" in done.stderr
    assert pd.read_parquet(out).equals(simulate(jittered(), 1, range(30)))


def test_a_removed_site_loses_its_class(tmp_path):
    out = tmp_path / "cohort.parquet"
    done = willisecho("cohort", "cow26", "--remove", "R_A1", "--subjects", 22, "--out", out)
    assert "left out, as their site is absent: R_A1." in done.stderr
    cohort = pd.read_parquet(out)
    assert cohort["label"].value_counts().tolist() == [2] * 11
    assert set(cohort["anatomy"]) == {"custom"}
    assert "left_f2_re_cm_s" not in cohort


def test_a_table_may_take_its_mean_flow_from_the_inflow_file(tmp_path):
    willisecho("export", "cow33", "--out", "own.csv", cwd=tmp_path)
    table = pd.read_csv(tmp_path / "own.csv")
    table.drop(columns="inflow_ml_s").to_csv(tmp_path / "own.csv", index=False)
    options = ("--inflow", "own_inflow.csv", "--subjects", 12, "--out", "a.parquet")
    done = willisecho("cohort", "own.csv", *options, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert len(pd.read_parquet(tmp_path / "a.parquet")) == 12


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--subjects 0 --out a.parquet", "--subjects"),
        ("--subjects 5 --seed -1 --out a.parquet", "--seed"),
        ("--subjects 5 --out a.csv", ".parquet"),
        ("--subjects 5 --remove L_CCA --out a.parquet", "L_CCA"),
    ],
)
def test_bad_input_gets_one_line(arguments, cause, tmp_path):
    assert cause in refusal("cohort", "cow26", *arguments.split(), cwd=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_keeps_the_old_file_and_leaves_no_other(stop, tmp_path):
    out = tmp_path / "cohort.parquet"
    out.write_text("old")
    program = Path(sys.executable).with_name("willisecho")
    with subprocess.Popen(
        [program, "cohort", "cow26", "--subjects", "120000", "--out", out],
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would otherwise hand on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        assert "of 120,000" in run.stderr.readline()
        assert len(list(tmp_path.iterdir())) == 2
        run.send_signal(stop)
        assert "Traceback" not in run.stderr.read()
    assert run.returncode == 128 + stop
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [(out.name, "old")]
