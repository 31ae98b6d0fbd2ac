import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from checkout import QUICK
from toy_study import Toy

MODULE = "src/willisecho/studies/toy/word.py"
TABLE = "results-quick/tables/part-l.txt"
# Makes the job write half of its table, under the final name, and stall while `stall` exists.
STALL = f"""
import os, pathlib, time
if os.path.exists("stall"):
    pathlib.Path("{TABLE}").write_text("half")
    while os.path.exists("stall"):
        time.sleep(0.05)
"""


@pytest.fixture
def toy(tmp_path):
    return Toy(tmp_path / "project")


@contextmanager
def stalled_run(checkout, program="willisecho"):
    (checkout.folder / "stall").touch()
    arguments = ["reproduce"] * (program == "willisecho") + [TABLE, *QUICK]
    with checkout.start(*arguments, program=program) as run:
        try:
            while not (checkout.folder / TABLE).exists():
                assert run.poll() is None, run.stdout.read()
                time.sleep(0.05)
            yield run
        finally:
            (checkout.folder / "stall").unlink()
            run.communicate()


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_an_interrupted_run_resumes_to_the_same_result(toy, interruption):
    with toy.edited(MODULE, lambda text: text + STALL):
        toy.run(TABLE, *QUICK, program="snakemake")
        whole = (toy.folder / TABLE).read_bytes()
        (toy.folder / TABLE).unlink()
        with stalled_run(toy) as run:
            os.killpg(run.pid, interruption)
            assert run.wait(60) != 0
        toy.run("reproduce", TABLE, *QUICK)
    assert (toy.folder / TABLE).read_bytes() == whole


def test_a_kill_stops_a_run_that_was_started_in_the_background(toy):
    # A shell starts a background command deaf to Ctrl-C.
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with toy.edited(MODULE, lambda text: text + STALL), stalled_run(toy) as run:
            run.terminate()
            time.sleep(1)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert run.returncode != 0


def test_it_never_unlocks_a_folder_that_another_run_is_using(toy):
    with toy.edited(MODULE, lambda text: text + STALL), stalled_run(toy, "snakemake") as run:
        assert "Another run is using" in toy.run("reproduce", TABLE, *QUICK, fails=True)
        assert any((toy.folder / ".snakemake/locks").iterdir())
    assert run.returncode == 0


def test_a_failed_job_shows_its_cause_and_its_log(toy):
    with toy.edited(MODULE, lambda text: text + "1 / 0\n"):
        output = toy.run("reproduce", TABLE, *QUICK, fails=True)
    log = "results-quick/logs/toy/toy_part_l.log"
    assert "failed: ZeroDivisionError" in output[-700:]
    assert f"Its log is {log}" in output[-700:]
    assert "1 / 0" in (toy.folder / log).read_text()


def test_without_latex_all_but_the_pdf_is_built(fresh, monkeypatch):
    for program in ("bash", "sh", "which"):
        (fresh.folder / program).symlink_to(shutil.which(program))
    monkeypatch.setenv("PATH", str(fresh.folder))
    planned = fresh.planned()
    assert {"gather_numbers", "gather_provenance", "draw_network"} <= planned
    assert "typeset_paper" not in planned
    assert "apt-get install" in fresh.run("--dry-run", *QUICK, program="snakemake")


def test_a_bad_config_stops_the_run_before_any_job(fresh):
    output = fresh.run("reproduce", "--config", "model={viscocity_pa_s: 0.004}", fails=True)
    assert "unknown key 'model.viscocity_pa_s'. Did you mean 'viscosity_pa_s'?" in output
    assert "Traceback" not in output
    assert not (fresh.folder / "results").exists()


def test_a_call_without_arguments_reads_the_config_too(toy):
    with toy.edited("config/config.yaml", lambda text: text + "outdri: x\n"):
        assert "unknown key 'outdri'" in toy.run("reproduce", fails=True)


def test_jobs_start_when_the_path_of_python_holds_a_space(toy):
    (environment := toy.folder / "my python").symlink_to(sys.prefix)
    python = environment / "bin/python"
    own_source = os.environ | {"PYTHONPATH": str(toy.folder / "src")}
    command = [python, "-m", "snakemake", TABLE, *QUICK]
    subprocess.run(command, cwd=toy.folder, env=own_source, check=True)
    assert (toy.folder / TABLE).exists()
