"""The archive of a build that read a file of the user's, from a folder of its own."""

import hashlib
import json
import shutil
import sys
import zipfile

import pytest
from command_line import willisecho
from rocrate.rocrate import ROCrate
from toy_study import Toy

from willisecho.audit.archive import write_archive
from willisecho.errors import InputError

pytestmark = pytest.mark.xdist_group("archive")
PRIVATE = "words that only the user's file holds"


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    """The checkout, the user's files and the results each lie in another place."""
    home = tmp_path_factory.mktemp("chez-zoé")
    toy = Toy(home / "project")
    toy.replace("src/willisecho/studies/toy/whole.py", "own.read_text()", "own.read_text()[:4]")
    toy.write(home / "clinic/patient.txt", PRIVATE)
    toy.write("config/notes.txt", PRIVATE)
    settings = {"outdir": str(home / "out"), "toy": {"own": str(home / "clinic/patient.txt")}}
    toy.write("config/mine.json", json.dumps(settings))
    given = ("--configfile", "config/mine.json", "--config", "toy={size: 3}")
    toy.run("archive", *given, program="snakemake")
    return toy


@pytest.fixture(scope="module")
def archive(toy):
    return toy.folder.parent / "out/archive.crate.zip"


@pytest.fixture
def unpacked(archive, tmp_path):
    shutil.unpack_archive(archive, tmp_path / "crate")
    return tmp_path / "crate"


def test_it_is_a_workflow_run_crate_that_describes_each_of_its_files(unpacked):
    crate = ROCrate(unpacked)
    assert "https://w3id.org/ro/wfrun/workflow/0.6" in [
        p.id for p in crate.root_dataset["conformsTo"]
    ]
    (run,) = crate.root_dataset["mentions"]
    assert (run.type, run["instrument"].id) == ("CreateAction", "Snakefile")
    assert run["instrument"] is crate.mainEntity
    assert run["startTime"] <= run["endTime"]
    assert {"results/whole.txt", "results/provenance.json"} <= {file.id for file in run["result"]}
    size = next(value for value in run["object"] if value["name"] == "toy.size")
    assert (size["value"], size["exampleOfWork"] in crate.mainEntity["input"]) == ("3", True)
    found = {
        path.relative_to(unpacked).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in unpacked.rglob("*")
        if path.is_file() and path.name != "ro-crate-metadata.json"
    }
    assert {file.id: file["sha256"] for file in crate.data_entities} == found
    assert {"envs/requirements.lock", "rules/toy.smk", "settings.yaml", "LICENSE"} <= found.keys()


def test_it_names_no_folder_and_holds_the_users_file_only_as_a_checksum(toy, archive):
    with zipfile.ZipFile(archive) as zipped:
        for name in zipped.namelist():
            content = zipped.read(name)
            for secret in ("chez-zo", PRIVATE, "mine.json", sys.prefix):
                assert secret.encode() not in content, (secret, name)
        digest = hashlib.sha256(PRIVATE.encode()).hexdigest()
        assert digest.encode() in zipped.read("ro-crate-metadata.json")
        assert zipped.getinfo("reproduce").external_attr >> 16 & 0o111


def test_once_unpacked_it_passes_verify_and_answers_why(unpacked):
    done = willisecho("verify", cwd=unpacked)
    assert done.returncode == 0, done.stdout
    assert "outside/patient.txt cannot be found from here" in done.stdout
    assert "6 of 6 results" in done.stdout
    assert "toy_whole" in willisecho("why", "results/whole.txt", cwd=unpacked).stdout
    (unpacked / "src/willisecho/studies/toy/word.py").write_text("WORD = 'other'")
    assert willisecho("verify", cwd=unpacked).returncode == 1


def test_with_the_users_file_put_back_its_own_workflow_has_nothing_to_do(unpacked):
    crate = Toy.__new__(Toy)
    crate.folder = unpacked
    crate.write("outside/patient.txt", PRIVATE)
    plan = crate.run("--dry-run", "--configfile", "settings.yaml", program="snakemake")
    assert "Nothing to be done" in plan


def test_a_result_that_names_a_folder_is_refused(archive, tmp_path):
    results = shutil.copytree(archive.parent, tmp_path / "results")
    (results / "whole.txt").write_text(f"read {results}/whole.txt")
    with pytest.raises(InputError, match=r"whole\.txt names the folder"):
        write_archive(results / "provenance.json", results / "report.html", [], tmp_path / "a.zip")
