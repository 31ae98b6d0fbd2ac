"""A shell rule around a stand-in solver, through Snakemake itself."""

import hashlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from willisecho.config import validate_settings
from willisecho.errors import InputError
from willisecho.pipeline.outside import Outside, require_solver
from willisecho.pipeline.receipts import Receipt, record_receipts
from willisecho.project import ROOT
from willisecho.solvers.programs import Program, for_apptainer
from willisecho.solvers.settings import ContainersSettings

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
from willisecho.pipeline.outside import require_solver
SOLVER = require_solver("svonedsolver", config, workflow)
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
    Path("config.json").write_text(json.dumps({"containers": containers(image), "outdir": "."}))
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
    assert "podman build --tag absent --file" in run.stderr
    assert "pull" not in run.stderr
    assert not Path("ré sults/logs").exists()


def test_a_dry_run_gives_its_plan_without_the_solver(programs):
    run = snakemake("absent.sif", "--dry-run", "--sdm", "apptainer")
    assert run.returncode == 0, run.stderr
    assert re.search(r"run_it +1", run.stdout)
    assert "cannot run here yet. svOneDSolver was asked for" in run.stderr


@pytest.mark.parametrize(
    ("key", "image", "apptainer", "words"),
    [
        ("svonedsolver", None, False, "OneDSolver is not on the PATH.*SimTK.*/usr/local/sv/"),
        ("svsolver", None, False, "svsolver is not on the PATH.*Bioconda"),
        ("svonedsolver", "any", False, "podman is not installed"),
        ("svonedsolver", "any", True, "Apptainer is not installed"),
        ("svonedsolver", "absent.sif", True, "absent.sif does not exist"),
        ("svonedsolver", "oci-archive:absent.tar", False, "absent.tar does not exist"),
        ("svonedsolver", sys.executable, False, "is a file: pass --sdm apptainer"),
    ],
)
def test_a_missing_program_is_named_with_its_source(monkeypatch, key, image, apptainer, words):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match=words):
        Program(key, ContainersSettings(**containers(image)), apptainer).require()


def test_only_a_published_image_is_to_be_pulled(programs):
    settings = ContainersSettings(**containers(None) | {"svsolver": "absent"})
    with pytest.raises(InputError, match="podman pull absent"):
        Program("svsolver", settings).require()


@pytest.mark.parametrize("change", [{"command": "podman"}, {"svsolver": "--privileged"}])
def test_impossible_container_settings_are_refused(change):
    with pytest.raises(InputError, match="containers"):
        validate_settings({"containers": change})


def program(image, apptainer=False):
    return Program("svonedsolver", ContainersSettings(**containers(image)), apptainer)


@pytest.mark.parametrize(
    ("image", "expected"),
    [
        ("quay.io/a/b:1", "docker://quay.io/a/b:1"),
        ("folder", "docker://folder"),
        ("oras://host/a:1", "oras://host/a:1"),
        ("docker-daemon:a:1", "docker-daemon:a:1"),
        ("solver.simg", "solver.simg"),
        ("sandbox", "sandbox"),
    ],
)
def test_apptainer_looks_in_a_registry_only_for_a_plain_name(programs, image, expected):
    Path("solver.simg").touch()
    Path("folder").mkdir()
    Path("sandbox/.singularity.d").mkdir(parents=True)
    assert for_apptainer(image) == expected


@pytest.mark.parametrize(
    ("kind", "file"),
    [("docker-archive", "image"), ("oci-archive", "image"), ("oci", "image/index.json")],
)
def test_an_archive_that_is_rebuilt_in_place_gets_a_new_name(programs, kind, file):
    Path(file).parent.mkdir(exist_ok=True)
    names = []
    for content in ("first", "first", "other"):
        Path(file).write_text(content)
        names.append(for_apptainer(f"{kind}:image:tag"))
    assert names[0] == names[1] != names[2]
    scheme, path, tag = names[2].split(":")
    assert (scheme, Path(path).resolve(), tag) == (kind, Path("image").resolve(), "tag")


def test_podman_gets_a_labelled_mount_and_an_archive_by_its_whole_path(programs):
    Path("a.tar").touch()
    archived = program("docker-archive:a.tar")
    archived.require()
    expected = f'"$PWD":/work:z --workdir /work docker-archive:{Path.cwd()}/a.tar sh'
    assert expected in archived.command("true")
    program("docker://present").require()


@pytest.mark.parametrize("outdir", ["results", "../disk", "link"])
def test_apptainer_is_shown_results_outside_the_working_folder(programs, monkeypatch, outdir):
    disk, work = Path("disk").resolve(), Path("work").resolve()
    for folder in (disk, work):
        folder.mkdir()
    (work / "link").symlink_to(disk)
    monkeypatch.chdir(work)
    for variable in ("APPTAINER_BIND", "SINGULARITY_BIND"):
        monkeypatch.setenv(variable, "/theirs")
    deployment = SimpleNamespace(deployment_method=[SimpleNamespace(name="APPTAINER")])
    config = {"outdir": outdir, "containers": containers("any")}
    require_solver("svonedsolver", config, SimpleNamespace(deployment_settings=deployment))
    expected = "/theirs" if outdir == "results" else f"/theirs,{disk}"
    assert os.environ["APPTAINER_BIND"] == os.environ["SINGULARITY_BIND"] == expected


def test_the_program_is_checksummed_and_not_the_script_that_starts_it(programs):
    (programs / "OneDSolver.bin").write_text("the program")
    (programs / "OneDSolver.bin").chmod(0o755)
    shell = Outside(program(None)).shell("true")
    subprocess.run(["sh", "-ec", re.sub(r"\{[\w.]+:q\}", "receipt", shell)], check=True)
    expected = hashlib.sha256(b"the program").hexdigest()
    assert Receipt.read(Path("receipt")).program_sha256 == expected


@pytest.mark.slow
def test_the_rules_of_both_solvers_fit_their_functions(programs):
    for name in ("svpre", "svsolver", "svpost", "mpiexec"):
        (programs / name).symlink_to(programs / "OneDSolver")
    engines = "validation={engine: svonedsolver}", "stenosis={engine: svsolver}"
    targets = "results/stored/svsolver.json", "results/stored/svonedsolver.json"
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "-n", *targets]
    settings = ["--config", *engines, "containers={svsolver: null}"]
    planned = subprocess.run([*command, *settings], capture_output=True, text=True)
    assert planned.returncode == 0, planned.stderr
    assert re.search(r"run_svonedsolver +12\b", planned.stdout)
    assert re.search(r"run_svsolver +2\b", planned.stdout)
