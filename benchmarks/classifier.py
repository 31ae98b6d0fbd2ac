"""CPU time of the cohorts and the classifier experiments at full size, beside the source's.

It builds them from nothing in a temporary folder, and counts Snakemake, every job's start-up and
the figures. The sensitivity studies, which the source lacks, are built and counted apart.
"""

import os
import subprocess
import sys
import tempfile

from willisecho.api import cow26
from willisecho.project import ROOT
from willisecho.waves.kernel.batch import Kernel

SOURCE_SECONDS, BUDGET_SECONDS = 2501, 125
REPLICATION = [f"draw_classifier_{name}" for name in ("features", "accuracy", "robustness")]


def cpu_seconds(targets, outdir):
    before = os.times()
    command = [sys.executable, "-m", "snakemake", *targets, "--cores", "1"]
    done = subprocess.run(
        [*command, "--config", f"outdir={outdir}"], cwd=ROOT, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(done.stderr)
    after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


if __name__ == "__main__":
    kernel = Kernel(cow26())
    kernel.solve(kernel.nominal(1), 60, [])  # compiles, if it is not cached
    with tempfile.TemporaryDirectory() as outdir:
        seconds = cpu_seconds(REPLICATION, outdir)
        print(
            f"Cohorts and classifiers: {seconds:.0f} CPU s of a budget of {BUDGET_SECONDS}; "
            f"1/{SOURCE_SECONDS / seconds:.0f} of the {SOURCE_SECONDS} s that the source reports "
            "from its own machine."
        )
        print(f"Sensitivity studies: {cpu_seconds(['classifier'], outdir):.0f} CPU s.")
