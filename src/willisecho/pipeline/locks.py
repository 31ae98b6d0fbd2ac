"""Tells a lock that a killed run left behind from one that a live run holds.

Snakemake's lock is a file, which outlives a kill. So every run and every job also holds an
operating-system lock, which cannot outlive its process.
"""

import fcntl
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from willisecho.errors import InputError

RUN_LOCK = Path(".snakemake/willisecho-run.lock")
JOB_LOCK = Path(".snakemake/willisecho-job.lock")
_SNAKEMAKE_LOCKS = Path(".snakemake/locks")


def hold(lock: Path) -> None:
    """Show, until this process ends, that it is using the folder."""
    lock.parent.mkdir(exist_ok=True)
    with suppress(OSError):  # some cluster file systems have no locks
        fcntl.flock(os.open(lock, os.O_RDWR | os.O_CREAT, 0o666), fcntl.LOCK_SH)


def clear_abandoned() -> None:
    """Remove Snakemake's lock if, and only if, the run that took it has ended."""
    if any(_SNAKEMAKE_LOCKS.glob("*")):
        require_no_other_run()
        print("The last run was killed. Resuming once its jobs have ended.", file=sys.stderr)
        with RUN_LOCK.open("a") as runs, JOB_LOCK.open("a") as jobs:
            for lock in (runs, jobs):
                fcntl.flock(lock, fcntl.LOCK_EX)
            shutil.rmtree(_SNAKEMAKE_LOCKS)


def require_no_other_run() -> None:
    if RUN_LOCK.exists():
        with RUN_LOCK.open("a") as runs:
            try:
                fcntl.flock(runs, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                message = "Another run is using this folder. Wait for it, or stop it."
                raise InputError(message) from None
