"""How the beats of one sweep differ: breathing, ectopic beats and atrial fibrillation.

A beat is the subject's periodic one, with its own length, its own height above the velocity at the
start of ejection, and its own level at the end of diastole. The laws here are our assumptions.
"""

from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Flags, Floats
from willisecho.localiser.settings import MeasurementSettings
from willisecho.units import MINUTE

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


def drawn_rhythm(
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


def played(beat: Floats, rhythm: Rhythm, clock: Floats) -> Floats:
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
