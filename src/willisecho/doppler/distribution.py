"""The power at each Doppler shift through one beat, before any speckle or noise."""

from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Floats
from willisecho.doppler.profile import Lumen
from willisecho.doppler.settings import ScannerSettings

BINS = 256
_COLUMN_SECONDS = 0.005
_RINGS = 4096


@dataclass(frozen=True)
class Distribution:
    """`power` has a row for each instant, which sums to 1, and a column for each of `shifts`."""

    period: float
    shifts: Floats  # hertz, rising
    power: Floats
    least_prf: float  # below this pulse repetition frequency, the trace would alias


def shift_distribution(lumen: Lumen, scanner: ScannerSettings) -> Distribution:
    """One beat of a periodic flow."""
    instants = max(round(lumen.period / _COLUMN_SECONDS), 1)
    radii = rings(_RINGS, scanner)
    velocity = lumen.velocity(radii, np.arange(instants) / instants)
    return distribution_of(velocity, lumen.period, scanner)


def rings(count: int, scanner: ScannerSettings) -> Floats:
    """The middles of equally thick rings that fill the sample volume, in vessel radii."""
    return (np.arange(count) + 0.5) / count * scanner.sample_volume


def distribution_of(velocity: Floats, seconds: float, scanner: ScannerSettings) -> Distribution:
    """`velocity` has a row for each of evenly spaced instants, and a column for each of `rings`.

    Each ring of blood counts by its area and by the beam's intensity on it. Pulses sample the
    echo, so shifts that differ by the repetition frequency look the same.
    """
    radii = rings(velocity.shape[1], scanner)
    weight = radii * np.exp(-((radii / scanner.beam_width) ** 2))
    step, zero = scanner.prf_hz / BINS, round(scanner.baseline * BINS)
    bins = (np.rint(velocity * scanner.hertz_per_m_s / step).astype(np.intp) + zero) % BINS
    cells = bins + BINS * np.arange(len(bins))[:, None]
    power = np.bincount(cells.ravel(), np.tile(weight, len(bins)), len(bins) * BINS) / weight.sum()
    shifts = (np.arange(BINS, dtype=np.float64) - zero) * step
    return Distribution(seconds, shifts, power.reshape(-1, BINS), least_prf(velocity, scanner))


def least_prf(velocity: Floats, scanner: ScannerSettings) -> float:
    """The lowest pulse repetition frequency at which these velocities do not alias."""
    # The window's main lobe widens the trace, and that must stay on the scale too.
    lobe = 2 / scanner.window_pulses
    above, below = 1 - scanner.baseline - lobe, scanner.baseline - lobe
    lowest, highest = np.array([velocity.min(), velocity.max()]) * scanner.hertz_per_m_s
    return float(max(highest / above, -lowest / below))
