"""Content decides what reruns and what `verify` accepts. Times and places decide nothing."""

import json
import os
import random
import re
import shutil
import subprocess
import time

import pytest
from checkout import rules_in
from toy_study import OUTPUTS, Toy

from willisecho.audit.provenance import load
from willisecho.audit.verify import check_folder, list_unchecked, problems
from willisecho.pipeline import record
from willisecho.pipeline.build import BUILD_RECORD

pytestmark = pytest.mark.xdist_group("toy")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    toy = Toy(tmp_path_factory.mktemp("toy") / "a {project}")
    assert toy.build() == {"toy_part", "toy_own", "toy_whole"}
    return toy


@pytest.fixture
def toy(original, tmp_path):
    return Toy(tmp_path / "project", original)


def faults(toy):
    return {(kind, name) for kind, name, _ in problems(load(toy.results), toy.folder)}


def shuffle_times(toy, rng):
    """Results may also land in the future. A source may not: Snakemake would refuse it aloud."""
    seed = rng.random()
    for path in sorted(toy.folder.rglob("*")):
        rng = random.Random(f"{seed}{path.relative_to(toy.folder)}")  # whatever else lies there
        when = time.time() + rng.uniform(-1e6, 1e6 * path.is_relative_to(toy.results))
        if path.is_file() and path.suffix != ".pyc":
            os.utime(path, (when, when))


def test_a_copy_without_times_or_snakemakes_folder_reruns_nothing(toy):
    shutil.rmtree(toy.folder / ".snakemake")
    for place, name in enumerate(OUTPUTS):
        os.utime(toy.results / name, (1e8 + place,) * 2)
    assert toy.build() == set()
    assert faults(toy) == set()


def test_a_changed_setting_reruns_without_snakemakes_folder(toy):
    shutil.rmtree(toy.folder / ".snakemake")
    assert toy.build("--dry-run", "--config", "toy={size: 2}") == {"toy_part", "toy_whole"}
    assert "Stale: the setting toy.size was 1000 and is now 2." in toy.said


def test_an_older_file_moved_over_the_users_own_is_seen(toy):
    toy.write("../own.txt", "own1")
    assert faults(toy) == {("stale", "results/tables/own.txt"), ("stale", "results/whole.txt")}
    assert toy.build("--dry-run") == {"toy_own", "toy_whole"}
    (toy.folder / "../own.txt").unlink()
    assert list_unchecked(load(toy.results)) == ["../own.txt"]


def test_an_edited_result_is_remade_and_the_edit_is_kept(toy, original):
    toy.write("results/tables/own.txt", "mine")
    assert faults(toy) == {("edited", "results/tables/own.txt")}
    assert toy.build() == {"toy_own", "toy_whole"}
    assert "results/tables/own.txt was edited" in toy.said
    assert toy.made() == original.made()
    assert (toy.folder / re.search(r"is kept as (\S+)\.", toy.said)[1]).read_text() == "mine"


def test_a_forced_job_reruns_what_follows_it(toy):
    assert toy.build("--dry-run", "--forcerun", "toy_own") == {"toy_own", "toy_whole"}


def test_results_behind_a_link_keep_their_names(toy, tmp_path):
    (toy.results / "tables").rename(tmp_path / "disk")
    (toy.results / "tables").symlink_to(tmp_path / "disk")
    (toy.results / "tables/own.txt").unlink()
    assert toy.build() == {"toy_own", "toy_whole"}
    assert faults(toy) == set()


def test_a_link_to_the_results_leaves_a_checkout_clean(tmp_path, monkeypatch):
    monkeypatch.setattr(record, "ROOT", tmp_path)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init",), (*identity, "commit", "--allow-empty", "--message", "Test")):
        subprocess.run(["git", *step], cwd=tmp_path, check=True, capture_output=True)
    (tmp_path / "out").symlink_to(tmp_path.parent)
    assert record.git_state(tmp_path / "out")["clean"] is True
    assert record.git_state(tmp_path / "other")["clean"] is False


def test_two_outside_files_of_one_name_are_both_recorded(tmp_path):
    files = [str(tmp_path / folder / "data.csv") for folder in "ab"]
    assert len(record.name_files(files, tmp_path / "results")) == 2


def test_records_of_the_first_release_or_damaged_vouch_for_nothing(toy):
    path = toy.results / "records/toy/toy_own.json"
    first_release = json.loads(path.read_text())
    del first_release["params"], first_release["located"]
    path.write_text(json.dumps(first_release))
    (toy.results / "records/toy/toy_part_l.json").write_text('{"format_ver')
    assert toy.build("--dry-run") == {"toy_own", "toy_part", "toy_whole"}


def test_a_result_with_no_record_is_remade_even_if_it_is_dated_in_the_future(toy):
    (toy.results / "records/toy/toy_part_r.json").unlink()
    os.utime(toy.results / "tables/part-r.txt", (time.time() + 1e5,) * 2)
    assert toy.build() == {"toy_part", "toy_whole"}


def next_version(toy, name, prefix):
    now = re.search(rf"{prefix}(\d+)", (toy.folder / name).read_text())
    toy.replace(name, now[0], f"{prefix}{int(now[1]) + 1}")


def move(toy, rng):
    toy.folder = toy.folder.rename(toy.folder.with_name(f"moved {{to{rng.getrandbits(32)}}}"))


def any_result(toy, rng):
    return toy.results / rng.choice(OUTPUTS)


def any_record(toy, rng):
    return rng.choice(sorted(toy.results.glob("records/toy/*")))


HARMLESS = [
    move,
    shuffle_times,
    lambda toy, rng: shutil.rmtree(toy.folder / ".snakemake", ignore_errors=True),
    lambda toy, rng: any_result(toy, rng).touch(),
]
HARMFUL = [
    lambda toy, rng: next_version(toy, "config/toy.txt", "data"),
    lambda toy, rng: next_version(toy, "../own.txt", "own"),
    lambda toy, rng: next_version(toy, "src/willisecho/studies/toy/word.py", "word"),
    lambda toy, rng: next_version(toy, "config/config.yaml", "toy: {size: "),
    lambda toy, rng: next_version(toy, "rules/toy.smk", "literal="),
    lambda toy, rng: toy.write(f"config/extras/{rng.getrandbits(32)}.txt", "more"),
    lambda toy, rng: toy.write(any_result(toy, rng), "edited"),
    lambda toy, rng: any_result(toy, rng).unlink(missing_ok=True),
    lambda toy, rng: any_record(toy, rng).unlink(),
]


def clean_build(toy):
    clean = toy.folder.with_name("clean")
    shutil.rmtree(clean, ignore_errors=True)
    toy.run(clean / "whole.txt", "--config", f"outdir={clean}", program="snakemake")
    return {name: (clean / name).read_text() for name in OUTPUTS}


@pytest.mark.parametrize(
    ("seed", "rounds"), [(0, 2), *(pytest.param(s, 8, marks=pytest.mark.slow) for s in (1, 2, 3))]
)
def test_random_edits_moves_and_touches_end_as_a_clean_build_does(toy, seed, rounds):
    rng = random.Random(seed)
    for _ in range(rounds):
        for change in rng.sample(HARMFUL, rng.randint(1, 2)) + rng.sample(HARMLESS[:3], 2):
            change(toy, rng)
        assert toy.build()
        assert faults(toy) == set()
        assert toy.made() == clean_build(toy)
    for change in HARMLESS:
        change(toy, rng)
    assert toy.build() == set()


def test_another_directory_gets_its_report_even_with_braces_in_its_name(toy, tmp_path):
    elsewhere = shutil.copytree(toy.results, tmp_path / "run {1}/results")
    said = toy.run("reproduce", "--directory", elsewhere.parent)
    assert rules_in(said) == {"gather_provenance", "write_report"}
    assert "all 4 results were intact and current" in (elsewhere / "report.html").read_text()


def test_a_folder_is_judged_under_the_settings_of_its_last_run(toy):
    toy.run("results/tables/part-l.txt", "--config", "toy={size: 2}", program="snakemake")
    for _ in ("as recorded", "as the last release left it, with no record of the run"):
        state = check_folder(toy.results)
        assert state.settings["toy.size"] == 2
        assert state.current == {"results/tables/part-l.txt", "results/tables/own.txt"}
        (toy.results / BUILD_RECORD).unlink(missing_ok=True)


def test_a_job_is_stale_once_a_later_one_has_had_other_code(toy):
    next_version(toy, "src/willisecho/studies/toy/word.py", "word")
    assert check_folder(toy.results).problems == []
    toy.run("results/tables/part-l.txt", program="snakemake")
    _, file, cause = check_folder(toy.results).problems[0]
    assert (file, cause.endswith("toy/word.py")) == ("results/tables/part-r.txt", True)
