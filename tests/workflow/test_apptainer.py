"""Both SimVascular solvers through the workflow, under a real Apptainer. All slow.

Each test wraps the programs on the PATH in an image, and then takes them off the PATH.
"""

import hashlib
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from checkout import QUICK

from willisecho.api import cow26, solve
from willisecho.project import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("apptainer")]
SHELL = "bash sh cat cp date dirname head mkdir mv rm sha256sum tail"
# As root, Apptainer asks for every capability, and a test machine may lack one.
APPTAINER = ("--sdm", "apptainer", "--apptainer-args=--no-privs")
SMALL_JET = (
    "stenosis={engine: svsolver, svsolver_ranks: %d, svsolver: {radial_cells: 3, edge_mm: 5, "
    "throat_edge_mm: 1.25, frames_per_beat: 25, at_75: {steps_per_beat: 100}}}"
)
FRAMES = "results-quick/stenosis/jet75_svsolver.parquet"


def find(names):
    paths = [shutil.which(name) for name in names.split()]
    if not all(paths):
        pytest.skip(f"the PATH lacks one of: {names}")
    return list(map(Path, paths))


def apptainer(*arguments):
    done = subprocess.run(["apptainer", *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def build_image(folder, programs):
    """Wrap the programs with the shipped definition, on a base of this machine's libraries."""
    find("apptainer")
    root, supplied, shell = folder / "root", folder / "programs", find(SHELL)
    for each in (root / "bin", root / "etc", root / "tmp", supplied):
        each.mkdir(parents=True)
    for path in shell:
        shutil.copy(path, root / "bin" / path.name)
    for path in programs:
        shutil.copy(path, supplied / path.name)
    linked = subprocess.run(["ldd", *shell, *programs], capture_output=True, text=True).stdout
    for library in set(re.findall(r"(/\S+) \(0x", linked)):
        copy = root / library.lstrip("/")
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(library, copy)
    base, image = folder / "base", folder / "solver.sif"
    apptainer("build", "--sandbox", base, root)
    values = {"programs": supplied, "bootstrap": "localimage", "base": base}
    flags = [word for key, value in values.items() for word in ("--build-arg", f"{key}={value}")]
    apptainer("build", *flags, image, ROOT / "envs/solver.def")
    return image


def hide(program, monkeypatch):
    kept = [folder for folder in os.get_exec_path() if not Path(folder, program.name).exists()]
    monkeypatch.setenv("PATH", os.pathsep.join(kept))


def assert_recorded(checkout, record, program):
    solvers = json.loads((checkout.results / f"records/{record}.json").read_text())["solvers"]
    assert hashlib.sha256(program.read_bytes()).hexdigest() in "".join(solvers.values())


def test_svonedsolver_agrees_with_the_linear_model(fresh, tmp_path, monkeypatch):
    (solver,) = find("OneDSolver")
    image = build_image(tmp_path, [solver])
    hide(solver, monkeypatch)
    rows = (ROOT / "config/scenarios.tsv").read_text().splitlines(keepends=True)
    (fresh.folder / "two.tsv").write_text("".join(rows[:3]))
    table = "results-quick/tables/validation_svonedsolver.tsv"
    settings = "validation={engine: svonedsolver}", f"containers={{svonedsolver: {image}}}"
    settings += ("model={scenarios: two.tsv}",)
    fresh.run("reproduce", table, *APPTAINER, *QUICK, "--config", *settings)
    assert_recorded(fresh, "validation/run_svonedsolver_source_model_1", solver)
    healthy = pd.read_csv(fresh.folder / table, sep="\t").query("scenario == 'healthy'")
    flows, linear = healthy.set_index(["station", "harmonic"])["flow_ml_s"], solve(cow26(), 72)
    for artery in ("R_CCA", "L_M1", "BA"):
        assert flows[artery, 0] == pytest.approx(1e6 * linear.flow(artery)[0].real, rel=0.02)
    # The source found 0.94, and the coarse steps here damp a little more.
    assert 0.85 < flows["R_CCA", 1] / abs(1e6 * linear.flow("R_CCA")[1]) < 1


@pytest.fixture(scope="module")
def svsolver_image(tmp_path_factory):
    programs = find("svsolver svpre svpost mpiexec hydra_pmi_proxy")
    return build_image(tmp_path_factory.mktemp("svsolver"), programs)


@pytest.mark.parametrize("where", ["here", "slurm"])
def test_svsolver_conserves_the_flow(fresh, svsolver_image, monkeypatch, where):
    ranks, site = 1, []
    if where == "slurm":
        if subprocess.run(find("sinfo"), capture_output=True).returncode:
            pytest.skip("no Slurm controller answers")
        ranks, site = (
            2,
            ["--profile", "profiles/slurm", "--set-resources", "run_svsolver:mem_mb=2000"],
        )
        site += ["--slurm-status-command", "squeue", "--slurm-no-account"]
        site += ["--slurm-init-seconds-before-status-checks", "3"]
    (solver,) = find("svsolver")
    hide(solver, monkeypatch)
    settings = SMALL_JET % ranks, f"containers={{svsolver: {svsolver_image}}}"
    output = fresh.run("reproduce", FRAMES, *site, *APPTAINER, *QUICK, "--config", *settings)
    assert ("SLURM jobid" in output) == (where == "slurm")
    assert_recorded(fresh, "stenosis/run_svsolver_75", solver)
    log = (fresh.results / "logs/stenosis/run_svsolver_75.log").read_text()
    assert f"with ranks: {ranks}." in log
    split = fresh.results / "svsolver/jet75/work/2-procs_case"
    assert split.is_dir() == (ranks == 2)
    frames = pd.read_parquet(fresh.folder / FRAMES)
    means = frames.groupby("z_m")["flow_m3_s"].mean()
    np.testing.assert_allclose(means.iloc[[0, -1]], 2.97e-6, rtol=0.03)
