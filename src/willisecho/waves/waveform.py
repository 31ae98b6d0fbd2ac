"""Between one beat's samples and its harmonics, along the last axis."""

import numpy as np

from willisecho.arrays import Complexes, Floats
from willisecho.errors import InputError


def waveform(harmonics: Complexes, samples: int = 2048) -> Floats:
    """Re Σ cₙ exp(2πi n k / samples) for k = 0 … samples − 1."""
    harmonics = np.asarray(harmonics)
    highest = harmonics.shape[-1] - 1
    if samples <= 2 * highest:
        raise InputError(f"Harmonic {highest} needs more than {2 * highest} samples a beat.")
    scaled = harmonics * (samples / 2)
    scaled[..., 0] *= 2
    return np.asarray(np.fft.irfft(scaled, samples), dtype=np.float64)


def harmonics_of(beat: Floats, highest: int) -> Complexes:
    """The inverse of `waveform`, from even samples of exactly one beat."""
    if beat.shape[-1] <= 2 * highest:
        raise InputError(f"Harmonic {highest} needs more than {2 * highest} samples a beat.")
    harmonics = np.fft.rfft(beat)[..., : highest + 1] * (2 / beat.shape[-1])
    harmonics[..., 0] /= 2
    return np.asarray(harmonics, dtype=np.complex128)
