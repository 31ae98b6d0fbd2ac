"""The real svSolver on a tiny case, if its programs are on the PATH."""

import os
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from jet_cases import ITERATION, TINY

from willisecho.errors import InputError
from willisecho.solvers.jet.svsolver_deck import write_deck
from willisecho.solvers.jet.svsolver_results import read_frames

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("svpre", "svsolver", "svpost", "mpiexec"))),
    reason="svSolver is not on the PATH",
)
CASE, GRID, SCHEDULE = TINY


def prepare(folder, case=CASE, schedule=SCHEDULE):
    write_deck(case, GRID, schedule, ITERATION, folder / "deck")


def run(folder, ranks=1):
    command = ["sh", "deck/run.sh", str(ranks)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def misspell(folder, key):
    inputs = folder / "deck/solver.inp"
    inputs.write_text(inputs.read_text().replace(key, key.lower() + "s"))


@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_run_cut_off_while_writing_resumes_to_the_same_flow(tmp_path, ranks):
    prepare(tmp_path)
    assert run(tmp_path, ranks).returncode == 0
    whole = read_frames(tmp_path / "steps", *TINY)

    saved = tmp_path / "work" / ("2-procs_case" if ranks == 2 else "")
    for late in [*saved.glob("*.20*"), *(tmp_path / "steps").iterdir()]:
        late.unlink()
    for half_written in ("restart.15.1", "numstart.dat"):
        (saved / half_written).write_text("")
    resumed = run(tmp_path, ranks=3 - ranks)
    assert f"Resuming at step 10 of 20, with ranks: {ranks}." in resumed.stdout
    frames = read_frames(tmp_path / "steps", *TINY)
    np.testing.assert_allclose(frames.profile, whole.profile, atol=1e-3 * whole.profile.max())
    np.testing.assert_allclose(frames.pressure, whole.pressure, rtol=1e-3)


def test_more_beats_continue_a_run_and_other_changes_start_it_again(tmp_path):
    prepare(tmp_path)
    run(tmp_path)
    longer = replace(SCHEDULE, beats=2)
    prepare(tmp_path, schedule=longer)
    assert "Resuming at step 15 of 40" in run(tmp_path).stdout
    assert len(read_frames(tmp_path / "steps", CASE, GRID, longer).times) == 8
    prepare(tmp_path, replace(CASE, mean_flow=2e-6))
    assert "Starting from rest" in run(tmp_path).stdout


def test_divergence_fails_the_run(tmp_path):
    prepare(tmp_path, replace(CASE, mean_flow=0.1))
    failed = run(tmp_path)
    assert failed.returncode == 1
    assert "svSolver stopped after saving step" in failed.stderr


def test_an_outlet_that_svsolver_ignored_is_caught(tmp_path):
    prepare(tmp_path)
    misspell(tmp_path, "Number of RCR Surfaces")
    assert run(tmp_path).returncode == 0
    with pytest.raises(InputError, match="Windkessel"):
        read_frames(tmp_path / "steps", *TINY)


def test_inside_a_slurm_job_mpi_does_not_call_srun(tmp_path, monkeypatch):
    """The stand-in fails at once, where an image that has no srun would hang."""
    (tmp_path / "srun").write_text(f"#!/bin/sh\ntouch {tmp_path}/called; kill $PPID\n")
    (tmp_path / "srun").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    slurm = {"JOBID": "1", "NODELIST": "localhost", "NNODES": "1", "TASKS_PER_NODE": "1"}
    for name, value in slurm.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    monkeypatch.setenv("HYDRA_BOOTSTRAP", "slurm")
    prepare(tmp_path)
    assert run(tmp_path).returncode == 0
    assert not (tmp_path / "called").exists()
