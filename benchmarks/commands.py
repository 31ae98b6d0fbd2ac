"""Each command from start to answer, beside a Python that only imports SciPy's sparse solver.

Give a folder with a full build, if it is not `results/`, for `diff` and `why`.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from willisecho.project import ROOT

REPEATS = 5
PROGRAM = Path(sys.executable).with_name("willisecho")
RESULTS = Path(sys.argv[1] if sys.argv[1:] else ROOT / "results").resolve()
COMMANDS = {
    "solve cow26": ["solve", "cow26"],
    "doppler cow26": ["doppler", "cow26", "--out", "scan.png"],
    "localise": ["localise", ROOT / "examples/recording.csv"],
}
AUDITS = {
    "diff": ["diff", RESULTS],
    "diff of two": ["diff", RESULTS, RESULTS],
    "why a number": ["why", "lda_pg", "--results", RESULTS],
    "why a setting": ["why", "model.viscosity_pa_s", "--results", RESULTS],
}


def wall_seconds(command, folder, cwd=None):
    environment = os.environ | {"XDG_CACHE_HOME": folder}
    started = time.perf_counter()
    done = subprocess.run(command, cwd=cwd or folder, env=environment, capture_output=True)
    if not done.stdout:  # `diff` exits with 1 when it has a difference to show
        done.check_returncode()
    return time.perf_counter() - started


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        floor = [sys.executable, "-c", "import scipy.sparse.linalg"]
        peer = min(wall_seconds(floor, folder) for _ in range(REPEATS))
        print(f"{'import SciPy':14} {peer:.2f} s")
        for name, arguments in COMMANDS.items():
            first, *later = (wall_seconds([PROGRAM, *arguments], folder) for _ in range(REPEATS))
            best = min(later)
            print(f"{name:14} {best:.2f} s, {best / peer:.1f} times that; first call {first:.1f} s")
        solve = [PROGRAM, *COMMANDS["solve cow26"]]
        for name, arguments in AUDITS.items():
            # In turns, so that a busy machine slows both alike.
            pairs = [
                (wall_seconds([PROGRAM, *arguments], folder, ROOT), wall_seconds(solve, folder))
                for _ in range(REPEATS)
            ]
            best, peer = map(min, zip(*pairs, strict=True))
            print(f"{name:14} {best:.2f} s, {best / peer:.1f} times solve")
