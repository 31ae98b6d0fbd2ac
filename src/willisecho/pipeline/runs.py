"""A run of Snakemake: how it starts, the locks that show it is alive, and why it failed.

Snakemake's lock is a file, which outlives a kill. So every run and every job also holds an
operating-system lock, which cannot outlive its process.
"""

import fcntl
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from willisecho.errors import InputError
from willisecho.project import ROOT

SURVEY = "WILLISECHO_SURVEY"
"""The environment variable that names the file to which the Snakefile writes for `verify`."""
# `python -m snakemake`, with less of its start and end spent on looking for reference cycles.
_SNAKEMAKE = (
    "import atexit, gc, sys; gc.set_threshold(200_000); atexit.register(gc.freeze); "
    "sys.argv[0] = 'snakemake'; from snakemake.cli import main; main()"
)
RUN_LOCK = Path(".snakemake/willisecho-run.lock")
JOB_LOCK = Path(".snakemake/willisecho-job.lock")
_SNAKEMAKE_LOCKS = Path(".snakemake/locks")
_FAILURE_MARK = "\nFAILED: "


def snakemake_command(arguments: list[str]) -> list[str]:
    """Return the command that runs Snakemake on this workflow, in this Python."""
    snakefile = ["--snakefile", str(ROOT / "Snakefile")]
    return [sys.executable, "-c", _SNAKEMAKE, *snakefile, "--rerun-incomplete", *arguments]


def ask_snakemake(arguments: list[str], settings: Mapping[str, Any], **environment: str) -> None:
    """Run Snakemake silently for something that starts no job, and raise its words if it fails."""
    with TemporaryDirectory() as scratch:
        config = Path(scratch, "settings.json")
        config.write_text(json.dumps(settings, default=str), "utf-8")
        # A profile of the user's is for running jobs, and the project's takes a while to read.
        plain = ["--profile", "none", "--workflow-profile", "none", "--nolock"]
        plain += ["--scheduler", "greedy", "--rerun-triggers", "mtime", "--cores", "1"]
        done = subprocess.run(
            snakemake_command([*arguments, *plain, "--quiet", "--configfile", str(config)]),
            env=os.environ | environment,
            capture_output=True,
            errors="replace",
        )
    if done.returncode:
        raise InputError(" ".join((done.stdout + done.stderr).strip().splitlines()[-6:]))


def hold_lock(lock: Path) -> None:
    """Show, until this process ends, that it is using the folder."""
    lock.parent.mkdir(exist_ok=True)
    with suppress(OSError):  # some cluster file systems have no locks
        fcntl.flock(os.open(lock, os.O_RDWR | os.O_CREAT, 0o666), fcntl.LOCK_SH)


def clear_abandoned_lock() -> None:
    """Remove Snakemake's lock if, and only if, the run that took it has ended."""
    if any(_SNAKEMAKE_LOCKS.glob("*")):
        require_no_other_run()
        print("The last run was killed. Resuming once its jobs have ended.", file=sys.stderr)
        with RUN_LOCK.open("a") as runs, JOB_LOCK.open("a") as jobs:
            for lock in (runs, jobs):
                fcntl.flock(lock, fcntl.LOCK_EX)
            shutil.rmtree(_SNAKEMAKE_LOCKS)


def require_no_other_run() -> None:
    """Refuse to go on while another run in this folder is alive."""
    if RUN_LOCK.exists():
        with RUN_LOCK.open("a") as runs:
            try:
                fcntl.flock(runs, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                message = "Another run is using this folder. Wait for it, or stop it."
                raise InputError(message) from None


def log_failure(rule: str, cause: str, log: Path) -> str:
    """End the log with the cause, and return the message."""
    message = f"Rule {rule} failed: {cause}\nIts log is {log}"
    with log.open("a", encoding="utf-8") as text:
        text.write(f"{_FAILURE_MARK}{message}\n")
    return message


def read_failures(started: float, logs: Path) -> Iterator[str]:
    """Yield the cause of each job that failed after the time `started`."""
    for log in sorted(logs.glob("*/*.log")):
        if log.stat().st_mtime >= started:
            _, failed, message = log.read_text("utf-8", "replace").rpartition(_FAILURE_MARK)
            if failed:
                yield message
