"""The numbers that the localiser's perceptrons read: from scans, the age and diameters.

Each quantity of a scan appears twice: as the sum of the two sides' values, and as their difference.
A feature that the scans do not give is NaN.
"""

from functools import cache

import numpy as np

from willisecho.arrays import Flags, Floats, Integers
from willisecho.doppler.readings import PairedReadings, Traces, root_mean_square
from willisecho.network.ageing import USUAL_AGE
from willisecho.units import CM, MM

Scans = Traces | PairedReadings
"""Both sides of one artery, as whole beats or as typed readings."""

_PAIRED = ("CCA", "ECA", "ICA1", "M1", "A1", "A2", "PCoA", "P1", "P2", "VA")
VESSELS = (*(f"{side}_{name}" for name in _PAIRED for side in "LR"), "ACoA", "BA")
"""The segments whose diameters the localiser can use."""
FORMS = ("traces", "readings", "readings without the mean")
COMBINATIONS = tuple((form, with_icas) for with_icas in (False, True) for form in FORMS)
"""The kinds of scan that the localiser takes. Each has its own perceptron and calibration."""

_ABSENT_DIAMETER = 0.3 * MM
_FLOOR = 5 * CM  # about the slowest flow that a scanner shows; it keeps logarithms finite
_READINGS = ("PSV", "EDV", "EDV", "mean velocity", "mean velocity")


def beat_features(traces: Traces, highest: int) -> Floats:
    """Describe each side by its size, its heart rate, and its mean and harmonics over its size.

    Time starts at the crest of that side's own first harmonic, so no shared clock is needed, and a
    gain error reaches the size alone.
    """
    size, shape = _size_and_shape(traces, highest, floor=0.0)
    return _sum_and_difference(size, np.log(traces.heart_rate_bpm[..., None]), shape)


def reading_features(readings: PairedReadings) -> Floats:
    """Describe each side by its PSV, EDV and mean, and by the last two over the PSV."""
    # A report gives reversed flow as 0, so the model must not rely on its size.
    psv, edv, mean = (
        np.maximum(velocity, 0)[..., None] + _FLOOR
        for velocity in (readings.psv, readings.edv, readings.mean)
    )
    return _sum_and_difference(np.log(psv), np.log(edv), edv / psv, np.log(mean), mean / psv)


def as_readings(scans: Scans) -> PairedReadings:
    """Return the readings of the scans, measuring them first if the scans are traces."""
    return scans.readings() if isinstance(scans, Traces) else scans


def scan_features(cca: Scans, ica: Scans | None, highest: int) -> Floats:
    """Join the features of the CCAs' beats and readings, then those of the ICAs."""
    blocks = [np.full((len(cca), len(names)), np.nan, np.float64) for names in _blocks(highest)]
    blocks[1] = reading_features(as_readings(cca))
    if isinstance(cca, Traces) and not isinstance(ica, PairedReadings):
        blocks[0] = beat_features(cca, highest)
    if ica is not None:
        read = as_readings(ica)
        seen = read.psv >= _FLOOR  # a scanner's wall filter hides slower flow, so it counts as none
        mean = np.where(seen, read.mean, 0)
        blocks[3] = reading_features(PairedReadings(read.psv * seen, read.edv * seen, mean))
        if isinstance(cca, Traces) and isinstance(ica, Traces):
            beats = Traces(ica.harmonics[..., : highest + 1] * seen[..., None], ica.heart_rate_bpm)
            blocks[2] = _sum_and_difference(*_size_and_shape(beats, highest, _FLOOR))
    features = np.hstack(blocks)
    # The model knows of means only where every artery has one.
    means, given = _columns(highest)[1], ~_columns(highest)[2] | (ica is not None)
    lacking = np.isnan(features[:, means & given]).any(axis=1, keepdims=True)
    features[lacking & means] = np.nan
    return features


def feature_names(highest: int) -> list[str]:
    """Name the part of the evidence to which each column of `scan_features` belongs."""
    cca_beats, cca_readings, *ica = _blocks(highest)
    return [*cca_beats, *cca_readings, *["ICAs"] * sum(map(len, ica))]


@cache
def hidden_columns(highest: int) -> Flags:
    """Mark, for each of `COMBINATIONS`, the columns of `scan_features` that it does not give."""
    beats, means, icas = _columns(highest)
    by_form = dict(zip(FORMS, (np.zeros_like(beats), beats, beats | means), strict=True))
    return np.array([by_form[form] | (icas & (not with_icas)) for form, with_icas in COMBINATIONS])


def combination_of(features: Floats, highest: int) -> Integers:
    """Find each subject's place in `COMBINATIONS`, from the features that are missing."""
    no_beats, no_mean, no_icas = (
        np.isnan(features[:, columns]).all(axis=1) for columns in _columns(highest)
    )
    return np.asarray(len(FORMS) * ~no_icas + no_beats + no_mean, dtype=np.intp)


def combination_features(combination: Integers) -> Floats:
    """Tell the perceptron which inputs are missing, as it sees averages in their place."""
    return np.eye(len(COMBINATIONS))[combination]


def age_features(age: Floats) -> Floats:
    """Describe ages in years, which are NaN where they are not known."""
    known = np.isfinite(age)
    return np.column_stack([known, np.where(known, age - USUAL_AGE, 0)])


def diameter_features(diameters: Floats, typical: Floats) -> Floats:
    """Describe a column in metres for each of `VESSELS`: NaN if not measured, 0 if absent."""
    known = np.isfinite(diameters)
    ratio = np.log(np.maximum(np.where(known, diameters, typical), _ABSENT_DIAMETER) / typical)
    left, right = ratio[:, 0 : 2 * len(_PAIRED) : 2], ratio[:, 1 : 2 * len(_PAIRED) : 2]
    return np.hstack([left + right, left - right, ratio[:, 2 * len(_PAIRED) :], known])


def _size_and_shape(traces: Traces, highest: int, floor: float) -> tuple[Floats, Floats]:
    harmonics = traces.harmonics[..., : highest + 1]
    size = root_mean_square(harmonics)[..., None] + floor
    turned = np.exp(-1j * np.arange(highest + 1) * np.angle(harmonics[..., 1:2])) * harmonics / size
    return np.log(size), np.concatenate([turned.real, turned.imag[..., 2:]], axis=-1)


def _sum_and_difference(*parts: Floats) -> Floats:
    left, right = np.concatenate(parts, axis=-1).swapaxes(0, 1)
    return np.hstack([left + right, left - right])


def _blocks(highest: int) -> list[list[str]]:
    """Name the columns of the CCAs' beats and readings, then of the ICAs' beats and readings."""
    harmonics = [f"harmonic {n}" for n in range(1, highest + 1)]
    shape = ["mean", *harmonics, *harmonics[1:]]
    sides = (["size", "heart rate", *shape], _READINGS, ["size", *shape], _READINGS)
    return [[*names, *names] for names in sides]


def _columns(highest: int) -> tuple[Flags, Flags, Flags]:
    """Mark the columns that need whole beats, those that need the mean, and those of the ICAs."""
    blocks = _blocks(highest)
    block = np.repeat(range(len(blocks)), [len(names) for names in blocks])
    return block % 2 == 0, np.concatenate(blocks) == "mean velocity", block >= 2
