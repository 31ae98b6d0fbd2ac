"""A shell rule around a stand-in solver, through Snakemake itself."""

import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from willisecho.config import validated
from willisecho.errors import InputError
from willisecho.pipeline.receipts import record_receipts
from willisecho.solvers.container_settings import ContainersSettings
from willisecho.solvers.programs import Program

SOLVER = '#!/bin/sh\necho "solving"; cat "$1" > answer\n'
# Stand-ins that note their arguments, and run the command that they are given.
PODMAN = """#!/bin/sh
[ "$1" = image ] && { [ "$3" = present ]; exit; }
echo "$@" > "$0.called"; while [ "$1" != present ]; do shift; done; shift; exec "$@"
"""
APPTAINER = """#!/bin/sh
[ "$1" = --version ] && { echo apptainer version 1.3.0; exit; }
echo "$@" > "$0.called"; while [ "$1" != solver.sif ]; do shift; done; shift; exec "$@"
"""
SNAKEFILE = """
from willisecho.pipeline.outside import required
SOLVER = required("svonedsolver", config, workflow)
rule run_it:
    input: "ré sults/deck"
    output: receipt="ré sults/receipt.txt", answer="ré sults/answer"
    log: text="ré sults/logs/x/run_it.log", record="ré sults/records/x/run_it.json"
    container: SOLVER.container
    shell: SOLVER.shell("OneDSolver deck; echo on {threads} thread")
"""


@pytest.fixture
def programs(tmp_path, monkeypatch):
    folder = tmp_path / "bin"
    folder.mkdir()
    for name, text in {"OneDSolver": SOLVER, "podman": PODMAN, "apptainer": APPTAINER}.items():
        (folder / name).write_text(text)
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)
    return folder


def containers(image, command="podman run --rm --env HOME=${HOME}"):
    return {"command": command, "svonedsolver": image, "svsolver": None}


def snakemake(image, *arguments):
    Path("ré sults").mkdir()
    Path("ré sults/deck").write_text("42")
    Path("solver.sif").touch()
    Path("Snakefile").write_text(SNAKEFILE)
    Path("config.json").write_text(json.dumps({"containers": containers(image)}))
    command = [sys.executable, "-m", "snakemake", "-c1", *arguments, "--configfile", "config.json"]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("image", "arguments", "runtime"),
    [
        pytest.param(None, (), None, marks=pytest.mark.slow),
        ("present", (), "podman"),
        pytest.param("solver.sif", ("--sdm", "apptainer"), "apptainer", marks=pytest.mark.slow),
    ],
)
def test_a_shell_rule_runs_where_asked_and_gets_a_record(programs, image, arguments, runtime):
    run = snakemake(image, *arguments)
    assert run.returncode == 0, run.stderr
    assert Path("ré sults/answer").read_text() == "42"
    assert Path("ré sults/logs/x/run_it.log").read_text() == "solving\non 1 thread\n"
    assert [path.stem for path in programs.glob("*.called")] == ([runtime] if runtime else [])

    config = {"outdir": "ré sults", "containers": containers(image)}
    reader = SimpleNamespace(input={"receipt": "ré sults/receipt.txt"}, config=config)
    versions = record_receipts(reader, {"format_version": 1})
    record = json.loads(Path("ré sults/records/x/run_it.json").read_text())
    assert hashlib.sha256(SOLVER.encode()).hexdigest() in versions["svonedsolver"]
    assert (record["rule"], record["solvers"]) == ("run_it", versions)
    assert list(record["inputs"]) == ["results/deck"]
    assert set(record["outputs"]) == {"results/receipt.txt", "results/answer"}


def test_a_missing_image_ends_the_run_before_any_job(programs):
    run = snakemake("absent")
    assert run.returncode != 0
    assert "podman pull absent" in run.stderr
    assert not Path("ré sults/logs").exists()


@pytest.mark.parametrize(
    ("key", "image", "apptainer", "words"),
    [
        ("svonedsolver", None, False, "OneDSolver is not on the PATH.*Containerfile"),
        ("svsolver", None, False, "svsolver is not on the PATH.*Bioconda"),
        ("svonedsolver", "any", False, "podman is not installed"),
        ("svonedsolver", "any", True, "Apptainer is not installed"),
    ],
)
def test_a_missing_program_is_named_with_its_source(monkeypatch, key, image, apptainer, words):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match=words):
        Program(key, ContainersSettings(**containers(image)), apptainer).require()


@pytest.mark.parametrize("change", [{"command": "podman"}, {"svsolver": "--privileged"}])
def test_impossible_container_settings_are_refused(change):
    with pytest.raises(InputError, match="containers"):
        validated({"containers": change})
