"""Both carotids' complex velocities as real columns of a table, and back."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from willisecho.arrays import Complexes, Floats
from willisecho.errors import InputError, argument
from willisecho.units import CM

SIDES = ("left", "right")
PULSATILITY = [f"{side}_pulsatility_index" for side in SIDES]


def harmonic_columns(velocity: Complexes) -> dict[str, Floats]:
    """From m/s as (subject, side, harmonic from 0), to `left_h1_re_cm_s` and so on."""
    return _columns(velocity, [f"h{n}" for n in range(velocity.shape[-1])])


def spectrum_columns(velocity: Complexes, frequencies: Sequence[float]) -> dict[str, Floats]:
    """From m/s as (subject, side, frequency), to `left_f2.25_re_cm_s` and so on."""
    return _columns(velocity, [f"f{hertz:.12g}" for hertz in frequencies])


def harmonics_in(cohort: pd.DataFrame) -> Complexes:
    """The inverse of `harmonic_columns`."""
    return _gathered(cohort, "h", "The table holds no carotid harmonics.")[1]


def spectrum_in(cohort: pd.DataFrame) -> tuple[Floats, Complexes]:
    """The frequencies, and the inverse of `spectrum_columns`."""
    complaint = f"The cohort has no dense spectra: make it with {argument('spectrum')}."
    return _gathered(cohort, "f", complaint)


def _names(points: Sequence[str]) -> list[str]:
    return [f"{s}_{point}_{part}_cm_s" for s in SIDES for point in points for part in ("re", "im")]


def _columns(velocity: Complexes, points: Sequence[str]) -> dict[str, Floats]:
    parts = np.ascontiguousarray(velocity).view(float).reshape(len(velocity), 4 * len(points))
    return dict(zip(_names(points), np.divide(parts.T, CM, order="C"), strict=True))


def _gathered(cohort: pd.DataFrame, kind: str, complaint: str) -> tuple[Floats, Complexes]:
    matches = (re.fullmatch(rf"left_{kind}(\d[^_]*)_re_cm_s", name) for name in cohort.columns)
    points = sorted((match[1] for match in matches if match), key=float)
    if not points:
        raise InputError(complaint)
    parts = np.multiply(cohort[_names([kind + p for p in points])].to_numpy(), CM, order="C")
    return np.array(points, dtype=float), parts.view(complex).reshape(len(cohort), 2, len(points))
