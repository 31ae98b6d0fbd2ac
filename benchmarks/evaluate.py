"""`willisecho evaluate` on 500 subjects from tables, beside one `willisecho localise`."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from willisecho.project import ROOT

SUBJECTS = 500
PROGRAM = Path(sys.executable).with_name("willisecho")


def cpu_seconds(*command):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cpu_seconds(sys.executable, ROOT / "examples/make_study.py", SUBJECTS, folder)
        one = min(cpu_seconds(PROGRAM, "localise", ROOT / "examples/recording.csv") for _ in "abc")
        every = cpu_seconds(PROGRAM, "evaluate", folder / "list.csv", "--out", folder / "scores")
        print(f"localise, 1 subject: {one:.2f} s of CPU")
        print(f"evaluate, {SUBJECTS} subjects: {every:.1f} s of CPU, {every / one:.1f} times that")
