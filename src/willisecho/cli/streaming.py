"""Writing a cohort from the command line: with progress, and safe to interrupt."""

import os
import signal
import sys
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from willisecho.cohort.storage import Population, write_cohort

_MAX_THREADS = 4  # one thread writes, and it cannot keep up with more
_LOG_LINES = 10


def stream_cohort(path: Path, population: Population, seed: int, subjects: int) -> None:
    """Write the cohort with a progress bar, and leave no scratch file if it is interrupted."""
    # By default these signals end Python at once, and would leave the scratch file behind.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, lambda received, _: sys.exit(128 + received))
    console, done = Console(stderr=True), 0
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, disable=not console.is_terminal) as bar:
        task = bar.add_task("Subjects", total=subjects)

        def advance(count: int) -> None:
            nonlocal done
            before, done = done, done + count
            bar.advance(task, count)
            if bar.disable and done * _LOG_LINES // subjects > before * _LOG_LINES // subjects:
                print(f"{done:,} of {subjects:,} subjects", file=sys.stderr, flush=True)

        write_cohort(path, population, seed, range(subjects), _threads(), advance)


def _threads() -> int:
    """Return how many threads to use. A cluster may grant fewer cores than the machine has."""
    granted = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(granted or 1, _MAX_THREADS)
