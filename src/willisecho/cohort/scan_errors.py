"""From an artery's true velocity to what a scanner would record: the one model of a scan's error.

A scan has a gain error of its own, one that all of the subject's scans share, and an error of shape
in each harmonic. `benchmarks/scan_error.py` derives the last from five repeated real scans.

The beats of one sweep differ through breathing, ectopic beats and atrial fibrillation. A beat is
the subject's periodic one, with its own length, its own height above the velocity at the start of
ejection, and its own level at the end of diastole. These laws are our assumptions.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from willisecho.arrays import Complexes, Flags, Floats, Integers
from willisecho.cohort.draws import Draws
from willisecho.cohort.population_settings import MeasurementSettings
from willisecho.doppler.readings import Traces, root_mean_square
from willisecho.network.blood import Blood
from willisecho.units import MINUTE
from willisecho.waves.profile import Lumen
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
        # With the radius outermost in memory too, the extremes across it are found much faster.
        beats = waveform(np.ascontiguousarray(across), _SAMPLES_PER_HARMONIC * count)
        forward, backward = beats.max(axis=0), beats.min(axis=0)
        envelope[rows] = harmonics_of(np.where(forward >= -backward, forward, backward), count - 1)
    return Traces(envelope, area_mean.heart_rate_bpm)


def measure(
    truth: Traces,
    fibrillating: Flags | None,
    settings: MeasurementSettings,
    rng: np.random.Generator,
) -> Traces:
    """Scan each artery once: the mean of the usable beats in its sweep, with the scan's errors.

    `truth` has any number of arteries for each subject, and is timed from the start of ejection.
    This is the quick stand-in, on harmonics, for playing each sweep out and finding its beats.
    The random draws do not depend on the sizes of the errors, so a sweep of them is paired.
    """
    return measure_pairs([truth], fibrillating, settings, rng)[0]


def measure_pairs(
    truths: Sequence[Traces],
    fibrillating: Flags | None,
    settings: MeasurementSettings,
    rng: np.random.Generator,
) -> list[Traces]:
    """Scan several sets of the same subjects' arteries, which share one operator's gain."""
    shared = _draw_gain(settings.shared_gain, (len(truths[0]), 1), rng)
    irregular = np.zeros(len(shared), bool) if fibrillating is None else fibrillating
    return [
        _add_own_errors(*_average_beats(truth, irregular, settings, rng), shared, settings, rng)
        for truth in truths
    ]


def add_scan_errors(
    truth: Traces, beats: Integers | int, settings: MeasurementSettings, rng: np.random.Generator
) -> Traces:
    """Add the errors of gain and shape to a mean of so many beats, and leave the rhythm alone."""
    shared = _draw_gain(settings.shared_gain, (len(truth), 1), rng)
    return _add_own_errors(truth, beats, shared, settings, rng)


def _average_beats(
    truth: Traces, fibrillating: Flags, settings: MeasurementSettings, rng: np.random.Generator
) -> tuple[Traces, Integers]:
    """Draw a sweep of each artery. Return the mean of its usable beats, and its length in beats."""
    fewest, most = settings.beats
    beats = rng.integers(fewest, most + 1, truth.heart_rate_bpm.shape)
    rhythm = draw_rhythm(truth.heart_rate_bpm, fibrillating[:, None], most, settings, rng)
    usable = ~rhythm.ectopic & (abs(np.log(rhythm.length)) < np.log(_LONGEST_KEPT))
    weight = (np.arange(most) < beats[..., None]) * (usable + 1e-9)
    length, height, level = (
        np.average(each, axis=-1, weights=weight)
        for each in (rhythm.length, rhythm.height, rhythm.level)
    )
    harmonics = truth.harmonics * height[..., None]
    harmonics[..., 0] += (level - height) * truth.harmonics.real.sum(axis=-1)
    return Traces(harmonics, truth.heart_rate_bpm / length), beats


def _add_own_errors(
    truth: Traces,
    beats: Integers | int,
    shared_gain: Floats,
    settings: MeasurementSettings,
    rng: np.random.Generator,
) -> Traces:
    """Add an error to each harmonic, as large as between repeated scans, and apply the gains."""
    harmonics, listed = truth.harmonics, len(settings.harmonic_error) + 1
    spread = settings.later_error * abs(harmonics)
    spread[..., :listed] = root_mean_square(harmonics)[..., None] * [0, *settings.harmonic_error]
    error = complex_normal(harmonics.shape, rng) / np.sqrt(2)
    share = settings.averaging_share
    left = np.sqrt(1 - share + share * _BEATS_OF_THE_REAL_SCANS / np.asarray(beats))[..., None]
    gain = shared_gain * _draw_gain(settings.gain, harmonics.shape[:2], rng)
    return Traces((harmonics + error * spread * left) * gain, truth.heart_rate_bpm)


def _draw_gain(spread: float, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    return np.exp(spread * rng.standard_normal((*shape, 1)))


def complex_normal(shape: tuple[int, ...], rng: np.random.Generator) -> Complexes:
    """The real and the imaginary parts each have an SD of 1."""
    return np.asarray(rng.standard_normal((*shape, 2)).view(complex)[..., 0])


_BREATH_S = 4.0
_EARLY, _PAUSE = 0.65, 1.35  # the beat that an ectopic one cuts short, and the ectopic one
_FILLING = 0.8  # a beat's height goes as this power of the beat before it (Frank and Starling)
_RUN_OFF = 0.5  # its last velocity goes as this power of its height over its length
_FIXED_SHARE = 0.5  # of the usual beat; a change of rhythm stretches only the rest


@dataclass(frozen=True)
class Rhythm:
    """Each is relative to the periodic beat. The last axis runs over the beats."""

    length: Floats
    height: Floats
    level: Floats
    ectopic: Flags


def draw_fibrillation(stroke: Flags, settings: MeasurementSettings, draws: Draws) -> Flags:
    """Draw who is in atrial fibrillation, which is more common in strokes than in mimics."""
    shares = settings.fibrillation
    chance = np.where(stroke, shares.stroke_share, shares.mimic_share)
    return np.asarray(draws.uniform("fibrillation") < chance)


def draw_rhythm(
    heart_rate_bpm: Floats,
    fibrillating: Flags,
    beats: int,
    settings: MeasurementSettings,
    rng: np.random.Generator,
) -> Rhythm:
    """A sweep for each heart rate. `fibrillating` broadcasts against them."""
    shape, irregular = (*heart_rate_bpm.shape, beats + 1), fibrillating[..., None]
    spread = np.where(irregular, settings.fibrillation.rhythm, settings.rhythm)
    length = np.exp(spread * rng.standard_normal(shape))
    ectopic = (rng.random(shape) < settings.ectopic_share) & ~irregular
    length *= np.where(ectopic, _PAUSE, 1) * np.where(np.roll(ectopic, -1, axis=-1), _EARLY, 1)
    time = np.cumsum(length[..., :-1], axis=-1) * MINUTE / heart_rate_bpm[..., None]
    breath = np.sin(2 * np.pi * (time / _BREATH_S + rng.random((*shape[:-1], 1))))
    height = length[..., :-1] ** _FILLING * (1 + settings.breathing * breath)
    height *= np.exp(settings.strength * rng.standard_normal(height.shape))
    return Rhythm(length[..., 1:], height, (height / length[..., 1:]) ** _RUN_OFF, ectopic[..., 1:])


def play_sweep(beat: Floats, rhythm: Rhythm, clock: Floats) -> Floats:
    """One sweep at the times `clock`, in usual beats from the start of the first ejection.

    `beat` has even samples of the periodic beat along its first axis, from the start of ejection,
    and a column for each place at which the velocity is wanted.
    """
    count, starts = np.arange(len(rhythm.length)), np.cumsum(rhythm.length) - rhythm.length
    knees = starts + np.minimum(_FIXED_SHARE, 0.9 * rhythm.length)
    knots = np.column_stack([starts, knees]).ravel()
    elapsed = np.interp(clock, knots, (count[:, None] + [0, _FIXED_SHARE]).ravel())
    sample = np.rint(elapsed % 1 * len(beat)).astype(np.intp) % len(beat)
    level = np.interp(elapsed, count + 1, rhythm.level)[:, None]
    height = rhythm.height[elapsed.astype(np.intp), None]
    return np.asarray(level * beat[0] + height * (beat[sample] - beat[0]))
