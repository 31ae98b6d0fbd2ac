"""From a simulated carotid velocity to what a scanner would record."""

from functools import cache

import numpy as np

from willisecho.arrays import Complexes, Floats
from willisecho.cohort.noise import SAMPLES
from willisecho.doppler.profile import Lumen
from willisecho.localiser.settings import MeasurementSettings
from willisecho.localiser.traces import Traces, root_mean_square
from willisecho.network.blood import Blood
from willisecho.units import MINUTE
from willisecho.waves.waveform import harmonics_of, waveform

_RADII = np.linspace(0, 0.95, 14)
_ALPHA_STEP, _ALPHA_STEPS = 0.02, 5000
_SAMPLES_PER_HARMONIC = 4
_SUBJECTS_IN_CACHE = 64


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


def measured(truth: Traces, settings: MeasurementSettings, rng: np.random.Generator) -> Traces:
    """Each side with a clock, a gain error and noise of its own."""
    noisy = with_white_noise(with_gain_error(truth, settings.gain, rng), settings.noise, rng)
    turns = rng.random((len(truth), 2, 1)) * np.arange(truth.harmonics.shape[-1])
    return Traces(noisy.harmonics * np.exp(2j * np.pi * turns), truth.heart_rate_bpm)


def with_gain_error(truth: Traces, sd: float, rng: np.random.Generator) -> Traces:
    gain = np.exp(sd * rng.standard_normal((len(truth), 2, 1)))
    return Traces(truth.harmonics * gain, truth.heart_rate_bpm)


def with_white_noise(traces: Traces, level: float | Floats, rng: np.random.Generator) -> Traces:
    """The noise of `cohort.noise.noisy_beat`, drawn directly as its harmonics."""
    noise = complex_normal(traces.harmonics.shape, rng) * np.sqrt(2 / SAMPLES)
    noise[..., 0] = noise[..., 0].real / np.sqrt(2)
    size = level * root_mean_square(traces.harmonics)
    return Traces(traces.harmonics + noise * size[..., None], traces.heart_rate_bpm)


def complex_normal(shape: tuple[int, ...], rng: np.random.Generator) -> Complexes:
    """The real and the imaginary parts each have an SD of 1."""
    return np.asarray(rng.standard_normal((*shape, 2)).view(complex)[..., 0])
