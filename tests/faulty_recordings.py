"""A recording of many beats, some of them faulty, for the tests of finding beats."""

from typing import NamedTuple

import numpy as np

from willisecho.arrays import Complexes
from willisecho.cohort.noise import SAMPLES, noisy_beat
from willisecho.doppler.trace import Trace
from willisecho.units import MINUTE
from willisecho.waves.waveform import waveform

_FIXED_SHARE = 0.5  # of the mean beat; a change of rhythm stretches only the rest
_EARLY_BEAT = 0.65


class RecordingSettings(NamedTuple):
    seconds: float
    sampling_hz: float
    rhythm: float  # the SD of the logarithm of a beat's length
    strength: float  # and of its height
    bad_share: float


def synthetic_trace(
    harmonics: Complexes,
    heart_rate_bpm: float,
    settings: RecordingSettings,
    noise: float,
    rng: np.random.Generator,
) -> Trace:
    """`harmonics` are timed from the start of ejection. `noise` is white, as a share of the RMS.

    A bad beat comes early and is weak, or fades as if the probe had slipped, or has a spike.
    """
    period = MINUTE / heart_rate_bpm
    count = int(2 * settings.seconds / period) + 4
    fault = np.where(rng.random(count) < settings.bad_share, rng.integers(3, size=count), -1)
    periods = period * np.exp(settings.rhythm * rng.standard_normal(count))
    periods[:-1] *= np.where(fault[1:] == 0, _EARLY_BEAT, 1)
    starts = np.cumsum([0, *periods[:-1]]) - rng.random() * periods[0]
    knees = starts + np.minimum(_FIXED_SHARE * period, 0.9 * periods)
    time = np.arange(round(settings.seconds * settings.sampling_hz)) / settings.sampling_hz
    beats = np.arange(count)
    elapsed = np.interp(
        time, np.column_stack([starts, knees]).ravel(), (beats[:, None] + [0, _FIXED_SHARE]).ravel()
    )
    beat, phase = elapsed.astype(int), elapsed % 1

    shape = waveform(harmonics, SAMPLES)
    strength = np.exp(settings.strength * rng.standard_normal(count)) * np.where(fault == 0, 0.6, 1)
    # Scaling about the value at the start of ejection keeps the trace continuous.
    pulse = np.interp(phase, np.arange(SAMPLES) / SAMPLES, shape, period=1) - shape[0]
    velocity = shape[0] + strength[beat] * pulse
    velocity *= 1 - 0.7 * (fault[beat] == 1) * np.sin(np.pi * phase)
    spike = np.exp(-np.square((phase - rng.random(count)[beat]) / 0.03))
    velocity += (fault[beat] == 2) * spike * np.ptp(shape)
    return Trace(time, noisy_beat(velocity, noise, rng))
