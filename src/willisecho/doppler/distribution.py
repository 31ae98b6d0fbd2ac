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
    """Each ring of blood counts by its area and by the beam's intensity on it.

    Pulses sample the echo, so shifts that differ by the repetition frequency look the same.
    """
    instants = max(round(lumen.period / _COLUMN_SECONDS), 1)
    radii = (np.arange(_RINGS) + 0.5) / _RINGS
    weight = radii * np.exp(-((radii / scanner.beam_width) ** 2))
    step, zero = scanner.prf_hz / BINS, round(scanner.baseline * BINS)
    shift = lumen.velocity(radii, np.arange(instants) / instants) * scanner.hertz_per_m_s
    bins = (np.rint(shift / step).astype(np.intp) + zero) % BINS
    power = np.array([np.bincount(row, weight, BINS) for row in bins]) / weight.sum()
    # The window's main lobe widens the trace, and that must stay on the scale too.
    lobe = 2 / scanner.window_pulses
    above, below = 1 - scanner.baseline - lobe, scanner.baseline - lobe
    least_prf = float(max(shift.max() / above, -shift.min() / below))
    return Distribution(
        lumen.period, (np.arange(BINS, dtype=np.float64) - zero) * step, power, least_prf
    )
