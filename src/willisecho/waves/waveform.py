"""Between one beat's samples and its harmonics, along the last axis."""

import numpy as np

from willisecho.arrays import Complexes, Floats
from willisecho.errors import InputError


def waveform(harmonics: Complexes, samples: int = 2048) -> Floats:
    """Turn harmonics into one beat: Re Σ cₙ exp(2πi n k / samples), for k from 0 to samples − 1.

    Parameters
    ----------
    harmonics : array of complex
        The mean and the harmonics along the last axis, as a Solution's methods return them.
    samples : int, default 2048
        Evenly spaced over the beat.

    Returns
    -------
    ndarray
        The beat along the last axis, in the unit of the harmonics.

    Raises
    ------
    InputError
        If there are no more than two samples for each period of the highest harmonic.

    Examples
    --------
    >>> api.waveform([1, 2], samples=4)
    array([ 3.,  1., -1.,  1.])
    """
    harmonics = np.asarray(harmonics)
    highest = harmonics.shape[-1] - 1
    if samples <= 2 * highest:
        raise InputError(f"Harmonic {highest} needs more than {2 * highest} samples a beat.")
    scaled = harmonics * (samples / 2)
    scaled[..., 0] *= 2
    return np.asarray(np.fft.irfft(scaled, samples), dtype=np.float64)


def harmonics_of(beat: Floats, highest: int) -> Complexes:
    """Return the harmonics of even samples of exactly one beat: the inverse of `waveform`."""
    if beat.shape[-1] <= 2 * highest:
        raise InputError(f"Harmonic {highest} needs more than {2 * highest} samples a beat.")
    harmonics = np.fft.rfft(beat)[..., : highest + 1] * (2 / beat.shape[-1])
    harmonics[..., 0] /= 2
    return np.asarray(harmonics, dtype=np.complex128)
