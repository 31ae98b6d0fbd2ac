"""Other folders, users, installations and machines give the same results. All slow."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from checkout import QUICK, Checkout, differing_files

from willisecho.project import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("built")]
NOBODY = 65534


def run(*command, **options):
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"} | options.pop(
        "env", {}
    )
    done = subprocess.run(command, env=environment, capture_output=True, text=True, **options)
    assert done.returncode == 0, (done.stdout + done.stderr)[-6000:]
    return done.stdout


def works(*command, **options):
    try:
        return subprocess.run(command, capture_output=True, **options).returncode == 0
    except OSError:
        return False


def test_one_core_in_another_folder_gives_the_same_bytes(built, fresh):
    for compiled in list(fresh.folder.rglob("*.nb[ci]")):  # a new compilation must agree too
        compiled.unlink()
    fresh.run("reproduce", "--cores", "1", *QUICK)
    assert differing_files(fresh.results, built.results) == []


def test_shards_on_a_real_slurm_give_the_same_numbers(built, fresh):
    if not works("sinfo"):
        pytest.skip("no Slurm controller answers")
    site = [] if works("sacct") else ["--slurm-status-command", "squeue", "--slurm-no-account"]
    site += ["--slurm-init-seconds-before-status-checks", "3"]
    shards = ("--config", "cohorts={shard_subjects: 200}")
    assert "SLURM jobid" in fresh.run(
        "reproduce", "--profile", "profiles/slurm", *site, *QUICK, *shards
    )
    for table in ("numbers.tsv", "claims.tsv"):
        assert (fresh.results / table).read_bytes() == (built.results / table).read_bytes()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_builds_the_paper_in_an_empty_folder(built, tmp_path, source):
    project, empty = Checkout(tmp_path / "project").folder, tmp_path / "empty"
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=project)
        package = next(project.glob("dist/*.whl"))
    else:
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for step in (("init",), ("add", "."), (*identity, "commit", "--message", "Test")):
            run("git", *step, cwd=project)
        package = f"git+{project.as_uri()}"
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    pip, command = tmp_path / "venv/bin/pip", tmp_path / "venv/bin/willisecho"
    run(pip, "install", "--no-deps", "--requirement", ROOT / "envs/requirements.lock")
    run(pip, "install", "--no-build-isolation", package)
    shutil.rmtree(project)
    empty.mkdir()

    run(command, "reproduce", *QUICK, cwd=empty)
    assert differing_files(empty / "results-quick", built.results) == []
    assert "willisecho reproduce" in run(
        command, "why", "lda_pg", "--results", "results-quick", cwd=empty
    )
    for line in (
        "verify --results results-quick",
        "export cow33 --out network.csv",
        "solve network.csv",
        "doppler cow26 --out scan.png",
        "cohort cow33 --subjects 90 --out cohort.parquet",
    ):
        run(command, *line.split(), cwd=empty)


def test_an_ordinary_user_sets_up_and_then_builds_offline(built):
    if os.geteuid() != 0 or not works("unshare", "--net", "setpriv", "--version"):
        pytest.skip("changing user and cutting the network need root, unshare and setpriv")
    become = ("setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups")
    probe = "import ensurepip, sys; sys.exit(sys.version_info < (3, 11))"
    pythons = [p for p in (sys.executable, "/usr/bin/python3") if works(*become, p, "-c", probe)]
    if not pythons:
        pytest.skip("no Python that an ordinary user may run")
    with tempfile.TemporaryDirectory() as home:
        checkout = Checkout(Path(home, "mes études"))
        run("chown", "-R", f"{NOBODY}:{NOBODY}", home)
        options = {"cwd": checkout.folder, "env": {"HOME": home, "PYTHON": pythons[0]}}
        run(*become, "./reproduce", "--dry-run", **options)
        run("unshare", "--net", *become, "./reproduce", *QUICK, **options)
        assert differing_files(checkout.results, built.results) == []
