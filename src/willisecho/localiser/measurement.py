"""From a simulated carotid velocity to what a scanner would record."""

from functools import cache

import numpy as np

from willisecho.arrays import Complexes, Flags, Floats, Integers
from willisecho.doppler.profile import Lumen
from willisecho.localiser.rhythm import drawn_rhythm
from willisecho.localiser.settings import MeasurementSettings
from willisecho.localiser.traces import Traces, root_mean_square
from willisecho.network.blood import Blood
from willisecho.units import MINUTE
from willisecho.waves.waveform import harmonics_of, waveform

_RADII = np.linspace(0, 0.95, 14)
_ALPHA_STEP, _ALPHA_STEPS = 0.02, 5000
_SAMPLES_PER_HARMONIC = 4
_SUBJECTS_IN_CACHE = 64
_BEATS_OF_THE_REAL_SCANS = 5
_LONGEST_KEPT = 1.45  # as when beats are found in a recording


@cache
def _profiles() -> Complexes:
    """Velocity over its area mean: Womersley number, radius. Bessel functions are slow."""
    alpha = np.linspace(0, _ALPHA_STEP * _ALPHA_STEPS, _ALPHA_STEPS + 1)
    return np.ascontiguousarray(Lumen(1.0, np.ones(len(alpha), complex), alpha).profile(_RADII).T)


def envelope_of(area_mean: Traces, area: Floats, viscosity: Floats) -> Traces:
    """The fastest velocity across the lumen at each instant, with its sign."""
    harmonics = area_mean.harmonics
    count = harmonics.shape[-1]
    omega = 2 * np.pi * area_mean.heart_rate_bpm[..., None] / MINUTE * np.arange(count)
    alpha = np.sqrt(area[..., None] / np.pi * omega * Blood().density / viscosity[:, None, None])
    nearest = np.minimum(np.rint(alpha / _ALPHA_STEP), _ALPHA_STEPS).astype(np.intp)
    envelope = np.empty_like(harmonics)
    for first in range(0, len(harmonics), _SUBJECTS_IN_CACHE):
        rows = slice(first, first + _SUBJECTS_IN_CACHE)
        across = np.moveaxis(_profiles()[nearest[rows]], -1, 0) * harmonics[rows]
        beats = waveform(across, _SAMPLES_PER_HARMONIC * count)
        forward, backward = beats.max(axis=0), beats.min(axis=0)
        envelope[rows] = harmonics_of(np.where(forward >= -backward, forward, backward), count - 1)
    return Traces(envelope, area_mean.heart_rate_bpm)


def measured(
    truth: Traces, fibrillating: Flags, settings: MeasurementSettings, rng: np.random.Generator
) -> Traces:
    """The mean of the usable beats in each side's sweep, with that scan's own errors.

    `truth` is timed from the start of ejection. This is the quick stand-in, on harmonics, for
    playing each sweep out and finding its beats. `studies/clinical/sweeps.py` compares the two.
    """
    fewest, most = settings.beats
    beats = rng.integers(fewest, most + 1, truth.heart_rate_bpm.shape)
    rhythm = drawn_rhythm(truth.heart_rate_bpm, fibrillating[:, None], most, settings, rng)
    usable = ~rhythm.ectopic & (abs(np.log(rhythm.length)) < np.log(_LONGEST_KEPT))
    weight = (np.arange(most) < beats[..., None]) * (usable + 1e-9)
    length, height, level = (
        np.average(each, axis=-1, weights=weight)
        for each in (rhythm.length, rhythm.height, rhythm.level)
    )
    harmonics = truth.harmonics * height[..., None]
    harmonics[..., 0] += (level - height) * truth.harmonics.real.sum(axis=-1)
    return with_scan_errors(Traces(harmonics, truth.heart_rate_bpm / length), beats, settings, rng)


def with_scan_errors(
    truth: Traces, beats: Integers | int, settings: MeasurementSettings, rng: np.random.Generator
) -> Traces:
    """A gain error, and an error in each harmonic as large as between real scans of one artery."""
    harmonics, listed = truth.harmonics, len(settings.harmonic_error) + 1
    spread = settings.later_error * abs(harmonics)
    spread[..., :listed] = root_mean_square(harmonics)[..., None] * [0, *settings.harmonic_error]
    error = complex_normal(harmonics.shape, rng) / np.sqrt(2)
    # The real scans were timed from the first harmonic's crest, so its error is in size alone.
    error[..., 1] = np.sqrt(2) * error[..., 1].real * np.exp(1j * np.angle(harmonics[..., 1]))
    share = settings.averaging_share
    left = np.sqrt(1 - share + share * _BEATS_OF_THE_REAL_SCANS / np.asarray(beats))[..., None]
    gain = np.exp(settings.gain * rng.standard_normal((len(truth), 2, 1)))
    return Traces((harmonics + error * spread * left) * gain, truth.heart_rate_bpm)


def complex_normal(shape: tuple[int, ...], rng: np.random.Generator) -> Complexes:
    """The real and the imaginary parts each have an SD of 1."""
    return np.asarray(rng.standard_normal((*shape, 2)).view(complex)[..., 0])
