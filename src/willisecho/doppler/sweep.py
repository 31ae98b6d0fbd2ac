"""A sweep of any flow, regular or not, through the scanner as a sonographer would set it."""

from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline

from willisecho.arrays import Floats
from willisecho.doppler.distribution import distribution_of, least_prf, rings
from willisecho.doppler.envelope import envelope
from willisecho.doppler.settings import ScannerSettings
from willisecho.doppler.spectrogram import Spectrogram, spectrogram
from willisecho.doppler.trace import Trace

RADII = np.sqrt(np.linspace(0, 1, 12))  # where a caller gives the velocity, in vessel radii
_RINGS = 64
_HEADROOM = 1.3  # of the scale over the fastest flow
_LEAST_PRF_HZ = 2000.0


def sweep(
    velocity: Floats, step_s: float, scanner: ScannerSettings, rng: np.random.Generator
) -> Spectrogram:
    """`velocity` has a row for each step in time and a column for each of `RADII`.

    The scale is set to fit the flow, so `scanner.prf_hz` and `scanner.beats` are not used.
    """
    heard = velocity @ _onto_rings(scanner)
    prf = max(_HEADROOM * least_prf(heard, scanner), _LEAST_PRF_HZ)
    fitted = scanner.model_copy(update={"prf_hz": prf, "beats": 1})
    return spectrogram(distribution_of(heard, len(heard) * step_s, fitted), fitted, rng)


def swept_trace(
    velocity: Floats, step_s: float, scanner: ScannerSettings, rng: np.random.Generator
) -> Trace:
    """The envelope of `sweep`."""
    picture = sweep(velocity, step_s, scanner, rng)
    return Trace(picture.times, envelope(picture, scanner))


@cache
def _onto_rings(scanner: ScannerSettings) -> Floats:
    """A profile is smooth in r², so a few costly Bessel functions serve many rings."""
    spline = CubicSpline(RADII**2, np.eye(len(RADII)))
    return np.asarray(spline(rings(_RINGS, scanner) ** 2).T)
