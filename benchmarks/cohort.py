"""`willisecho cohort` at three sizes: time, memory, and the ratio to the plain solver.

The target is a million subjects under 1 GB, in linear time, and in 60 s on two cores for `cow26`.
It needs 3 GB of temporary disk space. Give other sizes as arguments.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

from willisecho.api import cow26, patient
from willisecho.waves.solver import solve

PROGRAM = str(Path(sys.executable).with_name("willisecho"))
BYTES_IN_MAXRSS = 1 if sys.platform == "darwin" else 1024


def run(name, subjects, out):
    """Wall and CPU seconds, and peak bytes."""
    arguments = [PROGRAM, "cohort", name, "--subjects", str(subjects), "--out", str(out)]
    silence = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    started = time.perf_counter()
    _, status, usage = os.wait4(
        os.posix_spawn(PROGRAM, arguments, os.environ, file_actions=silence), 0
    )
    if status:
        sys.exit(f"This failed: {' '.join(arguments)}")
    wall = time.perf_counter() - started
    return wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * BYTES_IN_MAXRSS


def plain_seconds(network, repeats=100):
    solve(network, 65)
    started = time.process_time()
    for _ in range(repeats):
        solve(network, 65)
    return (time.process_time() - started) / repeats


def report(name, network, sizes, out):
    plain = plain_seconds(network)
    run(name, 1, out)  # compiles the kernel, if it is not cached
    _, start_up, _ = run(name, 1, out)
    print(f"{name}: start-up {start_up:.1f} CPU s; plain solver {plain * 1e3:.2f} ms a subject.")
    for subjects in sizes:
        wall, cpu, peak = run(name, subjects, out)
        each = (cpu - start_up) / subjects
        print(
            f"{subjects:>9,} subjects {wall:6.1f} s {cpu:6.1f} CPU s   "
            f"{each * 1e6:5.1f} µs each, 1/{plain / each:.0f} of the plain solver   "
            f"peak {peak / 1e6:.0f} MB   file {out.stat().st_size / 1e6:.0f} MB"
        )
        out.unlink()


if __name__ == "__main__":
    sizes = list(map(int, sys.argv[1:])) or [100_000, 300_000, 1_000_000]
    with tempfile.TemporaryDirectory() as folder:
        for name, network in {"cow26": cow26(), "patient": patient()}.items():
            report(name, network, sizes, Path(folder, "cohort.parquet"))
