"""What the localiser sees of two traces, and of a subject's age and diameters."""

import numpy as np

from willisecho.arrays import Floats, Integers
from willisecho.doppler.readings import Traces, root_mean_square
from willisecho.network.ageing import USUAL_AGE
from willisecho.units import MM

_PAIRED = ("CCA", "ECA", "ICA1", "M1", "A1", "A2", "PCoA", "P1", "P2", "VA")
VESSELS = (*(f"{side}_{name}" for name in _PAIRED for side in "LR"), "ACoA", "BA")
"""The segments whose diameters the localiser can use."""
_ABSENT_AS = 0.3 * MM


def beat_features(traces: Traces, highest: int) -> Floats:
    """The sum of the two sides' values, then their difference.

    A side's values are its size, its heart rate, and its mean and harmonics over its size. Time
    starts at the crest of that side's own first harmonic, so no shared clock is needed, and a gain
    error reaches the size alone.
    """
    harmonics = traces.harmonics[..., : highest + 1]
    size = root_mean_square(harmonics)[..., None]
    turned = np.exp(-1j * np.arange(highest + 1) * np.angle(harmonics[..., 1:2])) * harmonics / size
    rate = traces.heart_rate_bpm[..., None]
    values = np.concatenate(
        [np.log(size), np.log(rate), turned.real, turned.imag[..., 2:]], axis=-1
    )
    return np.hstack([values[:, 0] + values[:, 1], values[:, 0] - values[:, 1]])


def feature_groups(highest: int) -> tuple[list[str], Integers]:
    """Names for the parts of the evidence, and the part to which each feature belongs."""
    names = ["size", "heart rate", "mean", *(f"harmonic {n}" for n in range(1, highest + 1))]
    one_side = [*range(len(names)), *range(names.index("harmonic 1") + 1, len(names))]
    return names, np.array(2 * one_side)


def age_features(age: Floats) -> Floats:
    """From years, or NaN where the age is not known."""
    known = np.isfinite(age)
    return np.column_stack([known, np.where(known, age - USUAL_AGE, 0)])


def diameter_features(diameters: Floats, typical: Floats) -> Floats:
    """From a column in metres for each of `VESSELS`: NaN if not measured, 0 if absent."""
    known = np.isfinite(diameters)
    ratio = np.log(np.maximum(np.where(known, diameters, typical), _ABSENT_AS) / typical)
    left, right = ratio[:, 0 : 2 * len(_PAIRED) : 2], ratio[:, 1 : 2 * len(_PAIRED) : 2]
    return np.hstack([left + right, left - right, ratio[:, 2 * len(_PAIRED) :], known])
