"""What spoils a sweep: peaks that the scale cuts off, no pulse, coarse pixels, and gaps in time."""

import numpy as np
from scipy.ndimage import binary_dilation, grey_closing

from willisecho.arrays import Flags, Floats
from willisecho.doppler.beats import Beats
from willisecho.doppler.digitiser.pixels import runs
from willisecho.errors import InputError
from willisecho.units import CM

NEARLY_STILL = 0.2  # of the peak velocity
_EDGE = 3  # rows
_FLAT_SHARE = 0.05  # of the sweep, at the very height of its highest peak
_LEAST_SWING, _MOST_SCATTER = 0.25, 0.14  # of the peak, and of that swing
_BRIDGED_S, _GAP_S = 0.05, 0.12
_BLUR_ROWS = 4  # the most that smoothing, compression and a drawn trace raised a test's outline
_EDV_WITHIN = 5 * CM  # about the worst on the real screens, which are typical and get no note


def refuse_aliasing(
    lit: Flags, reach: Floats, heights: Floats, slack: float, step_s: float
) -> None:
    """`reach` is the spectrum's height in each column. The strip may end anywhere in its slack.

    A peak near that end was cut off if it is flat, or if its tip shows at the opposite end.
    """
    room = heights[-1] - reach.max()
    if room > 2 * slack + _EDGE:
        return
    highest = reach >= reach.max() - 1
    around = binary_dilation(highest, iterations=max(round(0.02 / step_s), 1))
    opposite = lit[heights < min(heights[0] + 2 * slack + _EDGE, -_EDGE)].sum(axis=0) > 0
    wraps = not around.all() and opposite[around].mean() > opposite[~around].mean() + 0.35
    if room <= _EDGE or wraps or highest.mean() > _FLAT_SHARE:
        raise InputError(
            "its spectrum runs off the strip, so its peaks are aliased or cut off. "
            "Scan with a wider scale."
        )


def refuse_speckle(beats: Beats) -> None:
    """The outline of tissue or noise has bumps too, and a few may agree by chance."""
    beat, swing = beats.average, np.ptp(beats.average)
    scatter = np.sqrt(beats.shapes[beats.kept].var(axis=0, ddof=1).mean())
    if swing < _LEAST_SWING * beat.max() or scatter > _MOST_SCATTER * swing:
        raise InputError("its outline shows no clear pulse that repeats. Check the gain.")


def coarseness(per_row: float) -> list[str]:
    """A doubt, if the outline's blur is worth more at this scale than an EDV may be out by."""
    error = _BLUR_ROWS * per_row
    if error <= _EDV_WITHIN:
        return []
    return [
        f"one pixel spans {per_row / CM:.1f} cm/s, so the EDV may read some {error / CM:.0f} cm/s "
        "too high. Scan with a narrower scale, or export at the screen's own size."
    ]


def with_gaps(envelope: Floats, heard: Flags, glow: Floats, step_s: float) -> Floats:
    """The envelope, with NaN in the sweep's gaps. `glow` is each column's brightest grey.

    Where nothing is heard, blood is still if its flow faded away there in more beats than one.
    Time may jump at any other blank, so that is widened until no beat can be taken across it.
    """
    envelope, peak = envelope.copy(), np.percentile(envelope, 98)
    around = max(round(0.015 / step_s), 2)

    def fades(start: int, stop: int) -> bool:
        before, after = envelope[max(start - around, 0) : start], envelope[stop : stop + around]
        slow = start == 0 or abs(before).min() < NEARLY_STILL * peak
        return bool(slow and (not after.size or abs(after).min() < 2 * NEARLY_STILL * peak))

    blanks = runs(~heard)
    still = [blank for blank in blanks if fades(*blank)]
    if sum(start > 0 and stop < len(heard) for start, stop in still) < 2:
        still = []
    # The bar that wipes the last sweep away can be narrower than the smoothing.
    wiped = glow < 0.15 * grey_closing(glow, 2 * around + 3)
    gaps = [bar for bar in runs(wiped & heard) if not fades(*bar)]
    for start, stop in sorted(set(blanks) - set(still)):
        if (stop - start) * step_s <= _BRIDGED_S and not wiped[start:stop].any():
            ends = envelope[[max(start - 1, 0), min(stop, len(envelope) - 1)]]
            envelope[start:stop] = np.linspace(ends[0], ends[1], stop - start + 2)[1:-1]
        else:
            gaps.append((start, stop))
    for start, stop in gaps:
        inner = start > 0 and stop < len(heard)
        margin = max(round((_GAP_S / step_s - stop + start) / 2) * inner, around)
        envelope[max(start - margin, 0) : stop + margin] = np.nan
    return envelope
