"""`verify` fails exactly when a dry run, given what the build was given, has work to do."""

import json
import os
import signal
import time

import pytest
from toy_study import Toy

from willisecho.audit.verify import check_folder
from willisecho.pipeline import packages
from willisecho.pipeline.build import BUILD_RECORD

pytestmark = pytest.mark.xdist_group("verify")
GIVEN = ("--configfile", "../mine.yaml")
# Holds up the job that imports it, for as long as the file `stall` exists.
STALL = """
import os, pathlib, time
pathlib.Path("stalled").touch()
while os.path.exists("stall"):
    time.sleep(0.02)
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    toy = Toy(tmp_path_factory.mktemp("verify") / "project")
    toy.write("../mine.yaml", "toy: {size: 7}\n")
    toy.run(*GIVEN, "--cores", "2", program="snakemake")
    return toy


@pytest.fixture
def toy(original, tmp_path):
    toy = Toy(tmp_path / "project", original)
    toy.write("../mine.yaml", "toy: {size: 7}\n")
    return toy


def both_say(toy, *arguments, work):
    """Check that a dry run and `verify` agree on this, and return what `verify` printed."""
    plan = toy.run("--dry-run", *arguments, program="snakemake")
    assert ("Nothing to be done" not in plan) == work, plan
    return toy.run("verify", fails=work)


def install(toy, package, version):
    """The checkout's `src` comes first on the path, so this hides the real package's version."""
    metadata = f"Metadata-Version: 2.1\nName: {package}\nVersion: {version}\n"
    toy.write(f"src/{package}-{version}.dist-info/METADATA", metadata)


CHANGES = {
    "a file that a rule finds by a pattern": (
        lambda toy: toy.write("config/extras/1.txt", "more"),
        "the inputs, params or outputs of toy_whole have changed",
    ),
    "a rule": (
        lambda toy: toy.replace("rules/toy.smk", "literal=100", "literal=101"),
        "stale   results/whole.txt",
    ),
    "a caption": (
        lambda toy: toy.write("workflow/report/claims.rst", "Other words."),
        "stale   results/report.html: workflow/report/claims.rst has changed",
    ),
    "the report": (
        lambda toy: toy.write("results/report.html", "damaged"),
        "edited  results/report.html",
    ),
    "a package": (
        lambda toy: install(toy, "pydantic", "99.0"),
        "the package pydantic was 2.",
    ),
    "the user's config file": (
        lambda toy: toy.write("../mine.yaml", "toy: {size: 8}\n"),
        "the setting toy.size was 7 and is now 8",
    ),
    "a lost record": (
        lambda toy: (toy.results / "records/toy/toy_own.json").unlink(),
        "nothing records how results/tables/own.txt was made",
    ),
}


@pytest.mark.parametrize(("change", "words"), CHANGES.values(), ids=CHANGES)
def test_both_see_a_change_to(toy, change, words):
    change(toy)
    assert words in both_say(toy, *GIVEN, work=True)


def test_neither_minds_what_changes_no_result(toy):
    toy.replace("rules/toy.smk", "rule toy:", "# A remark.\nrule toy:")
    toy.replace("config/config.yaml", "size: 1000", "size: 1001")  # which the user's file overrides
    install(toy, "pydicom", "99.0")  # which no job imported
    dropped = json.loads((toy.results / "records/toy/toy_own.json").read_text())
    dropped |= {"rule": "gone", "finished": "9999", "outputs": {"results/gone.txt": "0"}}
    toy.write("results/records/toy/gone.json", json.dumps(dropped))
    times = {path: path.stat().st_mtime_ns for path in toy.results.rglob("*")}
    assert "6 of 6 results are intact and current" in toy.run("verify")
    assert times == {path: path.stat().st_mtime_ns for path in toy.results.rglob("*")}
    assert "Nothing to be done" in toy.run("--dry-run", *GIVEN, program="snakemake")


def test_rules_that_cannot_be_read_fail_verify(toy):
    toy.replace("rules/toy.smk", "literal=100", "litteral=100")
    assert "cannot plan this build: Rule toy_whole" in toy.run("verify", fails=True)


def test_a_damaged_report_is_seen_in_a_copy_of_the_results(toy):
    toy.write("results/report.html", "damaged")
    assert [problem.file for problem in check_folder(toy.results).problems] == [
        "results/report.html"
    ]


def start_stalled(toy, *arguments):
    toy.write("src/willisecho/studies/toy/word.py", f"WORD = 'word'{STALL}")
    toy.write("stall", "")
    run = toy.start(*arguments, "--cores", "1", program="snakemake")
    while not (toy.folder / "stalled").exists():
        assert run.poll() is None, run.stdout.read()
        time.sleep(0.02)
    return run


def test_a_setting_that_is_edited_during_a_build_is_stale(tmp_path):
    toy = Toy(tmp_path / "project")
    parts = ("results/tables/part-l.txt", "results/tables/part-r.txt")
    with start_stalled(toy, *parts) as run:
        toy.replace("config/config.yaml", "size: 1000", "size: 2")
        (toy.folder / "stall").unlink()
        run.communicate()
    assert run.returncode == 0
    assert [job["overrides"] for job in check_folder(toy.results).provenance.jobs] == [{}, {}]
    assert "0 of 2 results" in both_say(toy, *parts, work=True)


def test_a_first_build_that_was_killed_is_incomplete(tmp_path):
    toy = Toy(tmp_path / "project")
    toy.run("results/tables/own.txt", program="snakemake")
    assert "Only these targets were asked for: results/tables/own.txt" in toy.run("verify")
    with start_stalled(toy) as run:
        os.killpg(run.pid, signal.SIGKILL)
    assert "These targets are incomplete: audit, toy." in both_say(toy, work=True)
    assert check_folder(toy.results).incomplete == ["audit", "toy"]


def test_a_package_is_recorded_under_its_own_name_when_its_module_has_another():
    import PIL
    import yaml

    found = packages.imported_packages()
    assert (found["pillow"], found["pyyaml"]) == (PIL.__version__, yaml.__version__)
    assert list(packages.changed_packages(found)) == []
    assert len(list(packages.changed_packages({"python": "3.1.0", "absent": "1"}))) == 2


def test_a_full_build_of_the_last_release_is_still_whole_after_a_partial_rerun(toy):
    (toy.results / BUILD_RECORD).unlink()
    toy.run("results/tables/own.txt", "--config", "toy={size: 2}", program="snakemake")
    assert "stale   results/whole.txt" in both_say(toy, "--config", "toy={size: 2}", work=True)


def test_a_full_build_ends_with_one_line_on_the_published_results(toy):
    """The toy has no numbers, so the line says that it could not be compared."""
    said = toy.run(*GIVEN, program="snakemake")
    assert "Nothing to be done" in said
    assert "published results" in said.splitlines()[-1]
    assert "published results" not in toy.run("toy", *GIVEN, program="snakemake")
