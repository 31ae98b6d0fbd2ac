"""Finding the beat in a record of flow, which may hold one beat or several."""

from collections.abc import Callable

import numpy as np

from willisecho.arrays import Floats
from willisecho.units import MINUTE

SAMPLES = 2048
LONGEST_USUAL_BEAT_S = 2.5
_SHORTEST_BEAT_S = 0.1
_LOW, _HIGH = 0.35, 0.65  # of the range of flows; an upstroke passes both
_LONGEST_OVER_TYPICAL = 1.45
_LEAST_LIKENESS = 0.9


def implied_period(times: Floats, flows: Floats) -> float:
    """A last row that repeats the first flow closes the beat. Otherwise one more step does."""
    steps = np.diff(times)
    closed, one_more = float(times[-1]), float(times[-1] + np.median(steps))
    gap, last_change = abs(flows[-1] - flows[0]), abs(flows[-1] - flows[-2])
    rounding = 1e-6 * np.ptp(flows)
    if max(gap, last_change) <= rounding and np.ptp(steps) < 0.1 * steps.min():
        # Even samples of a flat diastole fit both readings. People choose round periods or rates.
        return min(closed, one_more, key=lambda beat: min(_digits(beat), _digits(MINUTE / beat)))
    return closed if gap <= max(rounding, last_change / 10) else one_more


def _digits(value: float) -> int:
    return len(f"{value:.5e}".partition("e")[0].replace(".", "").rstrip("0"))


def upstrokes(times: Floats, flows: Floats) -> Floats:
    """When each beat rises, if the record repeats itself. Empty if it is one beat.

    Two humps that are unlike each other, as in a coronary artery, are one beat.
    """
    low, high = flows.min() + np.ptp(flows) * np.array([_LOW, _HIGH])
    decided = np.flatnonzero((flows < low) | (flows > high))
    at = decided[1:][np.diff((flows[decided] > high).astype(int)) > 0]
    share = (high - flows[at - 1]) / (flows[at] - flows[at - 1])
    rises = np.asarray(times[at - 1] + share * (times[at] - times[at - 1]))
    if len(rises) < 2 or (typical := np.median(np.diff(rises))) < _SHORTEST_BEAT_S:
        return np.empty(0)
    earlier = np.linspace(max(times[0] - rises[0], -0.3 * typical), 0.6 * typical, 128)
    earlier = earlier + rises[:-1, None]
    later = earlier + np.diff(rises)[:, None]
    both = later <= times[-1]
    first, second = (np.interp(moments[both], times, flows) for moments in (earlier, later))
    alike = np.square(first - second).mean() < 2 * (1 - _LEAST_LIKENESS) * first.var()
    # What lies outside the beats must be too short to be a diastole that follows two humps.
    spare = max(rises[0] - times[0], times[-1] - rises[-1])
    is_long = len(rises) > 2 and times[-1] - times[0] > LONGEST_USUAL_BEAT_S
    return rises if is_long or (alike and spare < _LONGEST_OVER_TYPICAL * typical) else np.empty(0)


def averaged_beat(
    rises: Floats, duration: float, curve: Callable[[Floats], Floats]
) -> tuple[float, Floats, int]:
    """The mean period, even samples of the mean beat, and the number of whole beats in it.

    The record starts at time 0, and so does the beat. Each is stretched to the mean period.
    """
    periods = np.append(np.diff(rises), np.diff(rises).mean())
    starts = rises - rises[0]
    whole = starts + 0.97 * periods <= duration
    usual = whole & (abs(np.log(periods / np.median(periods))) < np.log(_LONGEST_OVER_TYPICAL))
    whole = usual if usual.any() else starts == 0
    phases = np.arange(SAMPLES) / SAMPLES
    moments = np.minimum(starts[whole, None] + phases * periods[whole, None], duration)
    return float(periods[whole].mean()), curve(moments).mean(axis=0), int(whole.sum())
