"""Derive the scan's errors of shape from five repeated real scans of one common carotid.

python benchmarks/scan_error.py FOLDER

FOLDER holds the screens of `CA_images`, in Fyodir/vascular_data_manipulation on GitHub
(A. Smith, 2019). They state no licence, so they are not part of this project.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.stats import variation

from willisecho.api import read_scan
from willisecho.doppler.beats import find_beats
from willisecho.doppler.readings import Traces, root_mean_square

HARMONICS, LISTED = 15, 6
SHIFTS = np.linspace(-0.1, 0.1, 2001)  # shares of a beat


def align(harmonics):
    """Shift each beat in time to fit the mean of them all, because a shift changes no reading."""
    shifted = harmonics[:, None] * np.exp(2j * np.pi * np.outer(SHIFTS, range(HARMONICS + 1)))
    for _ in range(10):
        misfit = np.square(abs(shifted - harmonics.mean(axis=0))).sum(axis=-1)
        harmonics = shifted[range(len(harmonics)), misfit.argmin(axis=1)]
    return harmonics


if __name__ == "__main__":
    paths = sorted(Path(sys.argv[1]).glob("RCCA_*.jpg"))
    scans = Traces.of(*(find_beats(read_scan(path), path.name) for path in paths))
    for name in ("mean", "psv", "edv"):
        spread = variation(getattr(scans.readings(), name)[0], ddof=1)
        print(f"Between the {len(paths)} scans, the {name} varies by {spread:.1%}.")
    harmonics = align(scans.harmonics[0, :, : HARMONICS + 1])
    shapes = harmonics / root_mean_square(harmonics)[:, None]  # the gain is a separate error
    error, size = shapes.std(axis=0, ddof=1), abs(shapes.mean(axis=0))
    print("harmonic_error:", error[1 : LISTED + 1].round(3).tolist())
    later = np.linalg.norm(error[LISTED + 1 :]) / np.linalg.norm(size[LISTED + 1 :])
    print(f"later_error: {later:.2f}")
