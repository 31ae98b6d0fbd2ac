"""From a trace of many beats to one: find them, set the odd ones aside, and average the rest."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from willisecho.arrays import Flags, Floats, Integers
from willisecho.doppler.faults import check_levels, check_peak
from willisecho.doppler.trace import Trace
from willisecho.errors import InputError
from willisecho.units import MINUTE

MIN_BEATS = 2
ENOUGH_BEATS = 3  # to tell which is the odd one
MIN_SAMPLES_PER_BEAT = 14
MAX_SECONDS = 3600.0
SAMPLES = 256  # of the averaged beat
_STEP_S = 0.002
_SMOOTHING_S = 0.02
_SHORTEST_BEAT_S, _LONGEST_BEAT_S = 0.28, 2.0
_LONGEST_UPSTROKE_S = 0.3
_GAP_S = 0.1
_FINEST_CLICKS_S, _CLICKED_GAPS_S = 0.015, (0.45, 0.16)  # the gaps in diastole, and elsewhere
_LEAD_S, _SYSTOLE_S = 0.14, 0.3  # a beat starts this long before its upstroke; systole follows it
_LONGEST_OVER_TYPICAL = 1.45
_OUTLIER_OVER_TYPICAL, _NEVER_AN_OUTLIER = 2.5, 0.05
_LEAST_LIKENESS = 0.7


@dataclass(frozen=True)
class Beats:
    """A row for each whole beat that was found."""

    trace: Trace  # with forward flow positive
    inverted: bool  # whether it was recorded the other way up
    start: Floats
    end: Floats
    shapes: Floats  # each beat on the averaged beat's clock
    kept: Flags

    @property
    def period(self) -> float:
        return float((self.end - self.start)[self.kept].mean())

    @property
    def heart_rate_bpm(self) -> float:
        return MINUTE / self.period

    @property
    def average(self) -> Floats:
        return np.asarray(self.shapes[self.kept].mean(axis=0))


def find_beats(trace: Trace, side: str) -> Beats:
    """`side` names the trace in a refusal."""
    try:
        return _find_beats(trace)
    except InputError as complaint:
        raise InputError(f"The {side} trace {complaint}") from None


def _find_beats(given: Trace) -> Beats:
    _check_extent(given)
    inverted = bool(given.velocity.mean() < 0)
    trace = replace(given, velocity=-given.velocity) if inverted else given
    check_levels(trace)
    time, velocity, recorded = _resampled(trace)
    upstrokes = time[_upstrokes(velocity, recorded)]
    whole = upstrokes[:-1] - _LEAD_S >= time[0]
    if whole.sum() < ENOUGH_BEATS:  # a first beat may then borrow its lead from its own end
        whole[:] = True
    first, periods = upstrokes[:-1][whole], np.diff(upstrokes)[whole]
    _need_beats(len(first), "whole")
    typical = float(np.median(periods))
    if not _SHORTEST_BEAT_S <= typical <= _LONGEST_BEAT_S:
        raise InputError(f"has a pulse of {MINUTE / typical:.0f} a minute. Check the unit of time.")
    if typical / np.median(np.diff(trace.time)) < MIN_SAMPLES_PER_BEAT:
        raise InputError(f"has under {MIN_SAMPLES_PER_BEAT} samples a beat. Export it more finely.")

    start, end = first - _LEAD_S, first - _LEAD_S + periods
    missing = np.cumsum(~recorded)
    # The upstroke that ends a beat must have been seen too, or the edge of a gap passes for it.
    kept = np.interp(end + _LEAD_S + 2 * _SMOOTHING_S, time, missing) == np.interp(
        start, time, missing
    )
    kept &= abs(np.log(periods / typical)) < np.log(_LONGEST_OVER_TYPICAL)
    _need_beats(kept.sum(), "usable", len(kept))
    shapes = _on_one_clock(time, velocity, start, periods, kept)
    template = np.median(shapes[kept], axis=0)
    misfit = np.sqrt(np.square(shapes - template).mean(axis=1)) / np.ptp(template)
    kept &= misfit <= max(_OUTLIER_OVER_TYPICAL * np.median(misfit[kept]), _NEVER_AN_OUTLIER)
    _need_beats(kept.sum(), "usable", len(kept))
    if _likeness(shapes[kept]) < _LEAST_LIKENESS:
        raise InputError("has no pulse that repeats: its beats are unlike each other.")
    shapes = _on_one_clock(time, velocity, start, periods, kept)
    beats = Beats(trace, inverted, start, end, shapes, kept)
    check_peak(shapes[kept], beats.period)
    return beats


def _need_beats(count: int, kind: str, found: int = 0) -> None:
    """Two beats will do in a short record. Two out of many may agree by chance."""
    needed = MIN_BEATS if found <= 2 * MIN_BEATS else ENOUGH_BEATS
    if count < needed:
        raise InputError(
            f"has too few beats: {count} {kind}, and at least {needed} are needed. "
            "Record for longer."
        )


def _check_extent(trace: Trace) -> None:
    if (np.diff(trace.time) < 1e-9).any():
        raise InputError("has two samples under a nanosecond apart. Check the times.")
    seconds = float(np.ptp(trace.time)) if len(trace.time) else 0.0
    if seconds < MIN_BEATS * _SHORTEST_BEAT_S:
        raise InputError(f"has too few beats: it lasts {seconds:.2g} s. Record for longer.")
    if seconds > MAX_SECONDS:
        raise InputError(
            f"lasts {seconds:,.0f} s, over the limit of {MAX_SECONDS:,.0f}. Check the unit of time."
        )
    if (step := np.median(np.diff(trace.time))) > _GAP_S:
        raise InputError(f"has a sample only every {step:.2g} s. Check the unit of time.")


def _resampled(trace: Trace) -> tuple[Floats, Floats, Flags]:
    """Means over even steps, so that fine sampling lowers the noise; and where there are data."""
    clock = trace.time - trace.time[0]
    edges = np.arange(int(clock[-1] / _STEP_S + 1e-6) + 1) * _STEP_S
    time, steps = edges[:-1] + _STEP_S / 2, np.diff(clock)
    curve, longest = CubicSpline, np.full(len(steps), _GAP_S)
    usual = np.median(steps)
    if usual >= _FINEST_CLICKS_S and (abs(steps / usual - 1) > 0.2).mean() > 0.1:
        # Points clicked by hand lie far apart where little happens, and a spline would overshoot.
        slow = trace.velocity < np.percentile(trace.velocity, [2, 98]).mean()
        curve, longest = PchipInterpolator, np.where(slow[:-1] & slow[1:], *_CLICKED_GAPS_S)
    velocity = np.diff(curve(clock, trace.velocity).antiderivative()(edges)) / _STEP_S
    recorded = (steps <= longest)[np.searchsorted(clock, time) - 1]
    # A spline swings widely across a gap.
    return trace.time[0] + time, np.where(recorded, velocity, np.median(trace.velocity)), recorded


def _upstrokes(velocity: Floats, recorded: Flags) -> Integers:
    """Where the rise to each systolic peak is half done."""
    smooth = gaussian_filter1d(velocity, _SMOOTHING_S / _STEP_S, mode="nearest")

    def highest_within(seconds: float) -> Floats:
        return np.asarray(maximum_filter1d(smooth, 2 * round(seconds / _STEP_S) + 1))

    floor, top = np.median(smooth[recorded]), np.median(highest_within(0.75)[recorded])
    peaks = np.flatnonzero(
        (smooth == highest_within(_SHORTEST_BEAT_S)) & (smooth > (floor + top) / 2)
    )
    peaks = peaks[np.diff(peaks, prepend=-np.inf) > _SHORTEST_BEAT_S / _STEP_S]  # ties
    reach = np.maximum(peaks[:, None] - np.arange(round(_LONGEST_UPSTROKE_S / _STEP_S)), 0)
    back = smooth[reach]
    below = (back <= (back[:, :1] + back.min(axis=1, keepdims=True)) / 2).argmax(axis=1)
    whole = (back.argmin(axis=1) < peaks) & (peaks < len(smooth) - 1)
    return np.asarray((peaks - below)[whole])


def _on_one_clock(
    time: Floats, velocity: Floats, start: Floats, periods: Floats, kept: Flags
) -> Floats:
    """Stretch each beat to the mean period.

    A longer beat mostly has a longer diastole. How far systole stretches too is chosen so that the
    beats agree best.
    """
    period = periods[kept].mean()
    velocity = gaussian_filter1d(velocity, period / SAMPLES / _STEP_S / 2, mode="nearest")
    systole = min(_SYSTOLE_S, (period - _LEAD_S) / 2)
    clock = np.arange(SAMPLES) / SAMPLES * period - _LEAD_S
    into_diastole = np.maximum(clock - systole, 0) / (period - _LEAD_S - systole)
    trials = []
    for power in (0, 0.5, 1):
        stretch = (periods[:, None] / period) ** power
        rest = periods[:, None] - stretch * period
        moments = start[:, None] + _LEAD_S + clock * stretch + rest * into_diastole
        moments += periods[:, None] * (moments < time[0])
        trials.append(np.interp(moments, time, velocity))
    return np.asarray(min(trials, key=lambda shapes: shapes[kept].var(axis=0).sum()))


def _likeness(shapes: Floats) -> float:
    """The median correlation of a beat with the mean of the others."""
    each = shapes - shapes.mean(axis=1, keepdims=True)
    others = each.sum(axis=0) - each
    norms = np.linalg.norm(each, axis=1) * np.linalg.norm(others, axis=1)
    return float(np.median((each * others).sum(axis=1) / np.maximum(norms, 1e-300)))
