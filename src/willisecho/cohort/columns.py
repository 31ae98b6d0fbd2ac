"""Arteries' complex velocities as real columns of a table, and back."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from willisecho.arrays import Complexes, Floats
from willisecho.errors import InputError, argument
from willisecho.units import CM, MM

SIDES = ("left", "right")  # in a column's name, these stand for the common carotids
PULSATILITY = [f"{side}_pulsatility_index" for side in SIDES]


def harmonic_columns(velocity: Complexes, arteries: Sequence[str] = SIDES) -> dict[str, Floats]:
    """Turn m/s as (subject, artery, harmonic from 0) into `left_h1_re_cm_s` and so on."""
    return _columns(velocity, arteries, [f"h{n}" for n in range(velocity.shape[-1])])


def spectrum_columns(velocity: Complexes, frequencies: Sequence[float]) -> dict[str, Floats]:
    """Turn m/s as (subject, side, frequency) into `left_f2.25_re_cm_s` and so on."""
    return _columns(velocity, SIDES, [f"f{hertz:.12g}" for hertz in frequencies])


def artery_columns(velocity: Complexes, area: Floats, names: Sequence[str]) -> dict[str, Floats]:
    """Return the area and the harmonics of each artery that is measured beside the carotids."""
    columns = {}
    for at, name in enumerate(names):
        columns[f"{name}_area_mm2"] = area[:, at] / MM**2
        columns |= harmonic_columns(velocity[:, at, None], [name])
    return columns


def side_index(artery: str) -> int:
    """Return 1 for an artery that has the right side's heart rate, and 0 for any other."""
    return int(artery == "right" or artery.startswith("R_"))


def arteries_in(cohort: pd.DataFrame) -> list[str]:
    """Return the arteries whose harmonics a table holds, with the common carotids first."""
    matches = (re.fullmatch(r"(.+)_h0_re_cm_s", str(name)) for name in cohort.columns)
    return list(dict.fromkeys([*SIDES, *(match[1] for match in matches if match)]))


def harmonics_in(cohort: pd.DataFrame, arteries: Sequence[str] = SIDES) -> Complexes:
    """Return the harmonics that `harmonic_columns` stored."""
    return _read_columns(cohort, arteries, "h", "The table holds no carotid harmonics.")[1]


def spectrum_in(cohort: pd.DataFrame) -> tuple[Floats, Complexes]:
    """Return the frequencies and the spectra that `spectrum_columns` stored."""
    complaint = f"The cohort has no dense spectra: make it with {argument('spectrum')}."
    return _read_columns(cohort, SIDES, "f", complaint)


def _names(arteries: Sequence[str], points: Sequence[str]) -> list[str]:
    return [f"{a}_{p}_{part}_cm_s" for a in arteries for p in points for part in ("re", "im")]


def _columns(
    velocity: Complexes, arteries: Sequence[str], points: Sequence[str]
) -> dict[str, Floats]:
    names = _names(arteries, points)
    parts = np.ascontiguousarray(velocity).view(float).reshape(len(velocity), len(names))
    return dict(zip(names, np.divide(parts.T, CM, order="C"), strict=True))


def _read_columns(
    cohort: pd.DataFrame, arteries: Sequence[str], kind: str, complaint: str
) -> tuple[Floats, Complexes]:
    matches = (re.fullmatch(rf"left_{kind}(\d[^_]*)_re_cm_s", str(name)) for name in cohort.columns)
    points = sorted((match[1] for match in matches if match), key=float)
    if not points:
        raise InputError(complaint)
    names = _names(arteries, [kind + point for point in points])
    if missing := [name for name in names if name not in cohort]:
        raise InputError(f"The table has no column {missing[0]}.")
    parts = np.multiply(cohort[names].to_numpy(), CM, order="C").view(complex)
    return np.array(points, dtype=float), parts.reshape(len(cohort), len(arteries), len(points))
