"""How far another processor's rounding moves each kind of number, beside the tolerances of `diff`.

Build `results/` first. This builds the same code into `results-rounding/` as a processor without
AVX2 or fused multiply-add would, which takes longer than a full build, and compares the two.
Give targets, such as `clinical`, to build less. It is for x86-64.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from willisecho.audit.compare import TOLERANCES, kinds_of_numbers
from willisecho.audit.snapshots import read_snapshot

SHOWN = 6
EXTENSIONS = np.show_config("dicts")["SIMD Extensions"].get("found", [])
OLDER_PROCESSOR = {
    "OPENBLAS_CORETYPE": "Sandybridge",
    "NPY_DISABLE_CPU_FEATURES": " ".join(EXTENSIONS),
    "NUMBA_CPU_NAME": "sandybridge",
    "NUMBA_CPU_FEATURES": "",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA",  # the C library's exp, log and sin
}


def build(folder, targets):
    program = Path(sys.executable).with_name("willisecho")
    targets = targets or [folder / "numbers.tsv"]
    command = [program, "reproduce", *targets, "--config", f"outdir={folder}"]
    subprocess.run(command, env=os.environ | OLDER_PROCESSOR, check=True)


def gaps_by_kind(usual, other):
    """For each kind, each number's gap as a share of its tolerance, with its id and values."""
    gaps = {kind: [] for kind in TOLERANCES}
    for id, kind in kinds_of_numbers(usual, other).items():
        old, new = usual.numbers[id]["value"], other.numbers[id]["value"]
        if old == new or usual.numbers[id]["unit"] == "text":
            share = 0 if old == new else np.inf
        else:
            a, b, (relative, absolute) = float(old), float(new), TOLERANCES[kind]
            share = abs(a - b) / max(relative * max(abs(a), abs(b)), absolute)
        gaps[kind].append((share, id, old, new))
    return gaps


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*")
    parser.add_argument("--usual", type=Path, default=Path("results"))
    parser.add_argument("--other", type=Path, default=Path("results-rounding"))
    parser.add_argument("--no-build", action="store_true", help="only compare the two folders")
    options = parser.parse_args()
    usual = read_snapshot(options.usual)
    if not options.no_build:
        build(options.other, options.targets)
    for kind, gaps in gaps_by_kind(usual, read_snapshot(options.other)).items():
        moved = sorted((gap for gap in gaps if gap[0]), reverse=True)
        outside = sum(share > 1 for share, *_ in moved)
        print(f"{kind}: {len(gaps)} numbers, {len(moved)} not identical, {outside} past tolerance")
        for share, id, old, new in moved[: SHOWN + outside]:
            print(f"  {share:8.2g} of its tolerance  {id}: {old} and {new}")
