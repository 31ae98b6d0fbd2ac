"""Any recording, table of calibres, flow file or list gives a result or an `InputError`.

For a longer run, set WILLISECHO_FUZZ to the number of files to make of each sample.
"""

import io
import os
import random
import re

import numpy as np
import pytest
from scipy.io import savemat

from willisecho import api
from willisecho.doppler.beats import find_beats
from willisecho.files.subject_list import read_subject_list
from willisecho.project import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::willisecho.api.InputWarning")
FILES = int(os.environ.get("WILLISECHO_FUZZ", "20"))
SLIPS, NETWORK = ROOT / "tests/data/slips", api.cow33()
TRICKY = [
    *(b"", b"0", b"-1", b"1e99", b"1e-320", b"nan", b"1,234", b"-999", b"9" * 400, b"25:61:00"),
    *(b'"', b"\n", b"\0", b",", b";", b"\t", b" ", b"#", b"(", b"\xff", "−²١".encode()),
    *(b"time_s", b"left", b"Right (m/s)", b"side", b"unit", b"fs", b"patient", b"id", b"cm/s"),
    *(b"ChannelTitle=", b"10:15:00", b"L CCA", b"radius_mm", b"absent", b"period_s"),
]


def stored(name, rows=260):
    return b"".join((SLIPS / name).read_bytes().splitlines(keepends=True)[:rows])


def matlab(**options):
    file, time = io.BytesIO(), np.arange(12) / 100
    cell = np.array(["a", "bc"], object)
    savemat(
        file, {"s": {"t": time, "left": time, "c": cell}, "right": time + 1, "fs": 9}, **options
    )
    return file.getvalue()


def recording(*others, **flags):
    def read(path):
        traces = api.read_recording(path, *(SLIPS / "recordings" / n for n in others), **flags)
        return find_beats(traces[0], "left").average

    return read


def calibres(path):
    return [*api.read_radii(path, NETWORK, subject="2").values()]


def ages(path):
    return [entry.age or 0 for entry in read_subject_list(path, {"L_M1": "L M1"})]


VERSION_1 = b"""project name: a
blood: {rho: 1060, mu: 0.004}
network:
  - {label: a, sn: 1, tn: 2, L: 0.1, E: 5e5, Rp: 0.003, Rd: 0.002, phi: 0, outlet: wk2, R1: 2e9,
     Cc: 1e-10, inlet: Q, inlet file: tube_inlet.dat}
"""
BEAT = api.cow26().inflow
SAMPLES = {
    **{
        name: (stored(f"recordings/{name}"), recording())
        for name in ("two_clocks.csv", "clock.csv", "labchart.txt")
    },
    "long.csv": (stored("recordings/long.csv", 620), recording()),
    "bare.txt": (
        stored("recordings/digitised_l.csv"),
        recording("r_only.csv", velocity_unit="cm/s"),
    ),
    "rate.csv": (stored("recordings/single_l.csv"), recording("single_r.csv", sampling_hz=100)),
    "plain.mat": (matlab(), recording(velocity_unit="m/s")),
    "packed.mat": (matlab(do_compression=True), recording(velocity_unit="m/s")),
    **{
        name: (stored(f"anatomy/{name}"), calibres)
        for name in ("wide.csv", "side_columns.csv", "three_patients.csv")
    },
    **{
        name: (stored(f"inflow/{name}"), lambda path: api.read_inflow(path).harmonics(3))
        for name in ("two_beats.csv", "counts.flow")
    },
    "old.yml": (VERSION_1, lambda path: api.read_network(path, BEAT).segments[0].radius),
    "list.csv": (
        b"subject,left,right,age,left_neck,truth\na,l,r,70,clear,L_M1\nb,l,r,,,no\n",
        ages,
    ),
}


def damaged(content, rng):
    """Words are swapped for junk, mostly near the top; bytes change; lines move or are lost."""
    for _ in range(rng.randint(1, 3)):
        kind = rng.random() if content[:6] != b"MATLAB" else 0.6 + 0.2 * rng.random()
        if kind < 0.6:
            parts = re.split(rb"([,\t\n ])", content)
            at = rng.randrange(min(len(parts), rng.choice([8, 30, 10**6])))
            parts[at] = rng.choice(TRICKY if rng.random() < 0.8 else parts)
            content = b"".join(parts)
        elif kind < 0.8:
            at = rng.randrange(len(content) + 1)
            byte = rng.choice([0, 1, 2, 4, 8, 14, 15, 255, rng.randrange(256)])
            content = content[:at] + bytes([byte]) + content[at + 1 :]
        else:
            lines = content.splitlines(keepends=True)
            start, end = (rng.randrange(min(len(lines) + 1, rng.choice([4, 999]))) for _ in "ab")
            content = b"".join(lines[:start] + lines[end:] * rng.choice([0, 1, 1]))
    return content


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gives_numbers_or_one_line(tmp_path, name):
    (content, read), path, rng = SAMPLES[name], tmp_path / name, random.Random(name)
    for _ in range(FILES):
        path.write_bytes(damaged(content, rng))
        try:
            is_sound = np.isfinite(read(path)).all()
        except api.InputError as refusal:
            is_sound = str(refusal).isprintable() and len(str(refusal)) < 800
        assert is_sound, path.read_bytes()[:300]
