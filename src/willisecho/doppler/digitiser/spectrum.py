"""From the pixels of a strip to the envelope of its spectrum, in rows from the baseline."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.ndimage import binary_dilation, grey_closing, uniform_filter

from willisecho.arrays import Flags, Floats
from willisecho.doppler.beats import Beats
from willisecho.doppler.digitiser.pixels import Pixels, find_runs, to_grey
from willisecho.doppler.digitiser.strip import Strip
from willisecho.doppler.envelope import outline
from willisecho.doppler.spectrogram import Spectrogram
from willisecho.errors import InputError
from willisecho.units import CM

# A screen does not say how it turned decibels into greys. Taking the spectrum to stand this far
# over its ground puts the simulator's threshold a quarter of the way up between them.
_CONTRAST_DB, _THRESHOLD_DB = 27.0, -20.0
_MEDIAN_MS = 15.0
_LEAST_CONTRAST = 25  # grey levels
_MOST_CLUTTER = 0.3  # what is lit just beyond the spectrum, against what is lit in it
_FEWEST_ROWS = 18  # from the baseline to the peak


@dataclass(frozen=True)
class Spectrum:
    """Turned so that rows rise with the forward flow."""

    heights: Floats  # of each row over the baseline
    shown: Pixels  # the greys, with all but the spectrum blurred past reading
    envelope: Floats  # for each column, and NaN where there is none
    is_below_baseline: bool  # whether it lay under the baseline


def trace_spectrum(colours: Pixels, strip: Strip, step_s: float) -> Spectrum:
    line = strip.line
    first = max(int(np.ceil(strip.top - strip.edge_margin)), 0)
    colours = colours[first : int(strip.bottom + strip.edge_margin) + 1, line.left : line.right]
    heights = line.row - first - np.arange(len(colours), dtype=np.float64)
    clear = abs(heights) > line.half_thickness + 1
    if clear.sum() < _FEWEST_ROWS:
        raise InputError("its strip is too small to read. Save it at the screen's own size.")
    size = 2 * round(max(line.width / 400, 1)) + 1  # of the speckle, and of drawn lines
    hidden = np.repeat(~clear[:, None], line.width, axis=1)
    hidden[clear] = find_overlays(colours[clear])
    grey = np.where(hidden, blur(to_grey(colours), ~hidden, size / 3), to_grey(colours))
    smooth = ndimage.gaussian_filter(ndimage.median_filter(grey, size), size / 6)

    ground = float(np.percentile(smooth, 30))
    level = _relative_brightness(smooth - ground, heights, step_s)
    lit = level > 1 + _THRESHOLD_DB / _CONTRAST_DB
    above, below = (
        _keep_near_baseline(lit, side * heights, line.half_thickness) for side in (1, -1)
    )
    is_below_baseline = bool(below.sum() > above.sum())
    forward, reverse = (below, above) if is_below_baseline else (above, below)
    order = slice(None, None, 1 if is_below_baseline else -1)
    heights = (-heights if is_below_baseline else heights)[order]
    grey, level = grey[order], level[order]
    lit, forward, reverse = lit[order], forward[order], reverse[order]
    outer_edge = np.where(forward, heights[:, None], 0).max(axis=0)
    peak = float(np.percentile(outer_edge, 98))
    if peak < _FEWEST_ROWS:
        raise InputError(
            f"its spectrum is {peak:.0f} pixels high, and {_FEWEST_ROWS} are needed. "
            "Scan with a narrower scale, or save the picture larger."
        )
    under = (heights[:, None] > 0) & (heights[:, None] <= outer_edge)
    beyond = (heights[:, None] > outer_edge) & (heights[:, None] < 1.5 * peak)
    if lit[beyond].sum() > _MOST_CLUTTER * lit[under].sum():
        raise InputError("no clear spectrum stands on its baseline. Check the gain.")
    # While blood runs forward, the other side holds only its mirror image, a vein or the wall.
    kept = forward | reverse & (outer_edge < NEARLY_STILL * peak)
    refuse_aliasing(lit, outer_edge, heights, strip.edge_margin, step_s)

    near = ndimage.binary_dilation(kept) & ~(lit & ~kept)
    power = 10 ** (_CONTRAST_DB * (np.where(near, level, 0).clip(0, 1) - 1) / 10)
    picture = Spectrogram(
        np.arange(line.width, dtype=float) * step_s, heights, power.T.astype(np.float64)
    )
    envelope = outline(picture, _THRESHOLD_DB, _THRESHOLD_DB, _MEDIAN_MS)
    brightness = np.where(ndimage.binary_dilation(kept, np.ones((1, 2 * size + 1))), grey, 0).max(
        axis=0
    )
    envelope = mark_gaps(envelope, kept.any(axis=0), brightness - ground, step_s)
    sharp = ndimage.binary_dilation(forward | kept, iterations=size)
    shown = np.where(sharp, grey, blur(grey, ~sharp, line.width / 70))
    return Spectrum(heights, shown, envelope, is_below_baseline)


def _relative_brightness(smooth: Pixels, heights: Floats, step_s: float) -> Floats:
    """0 for the ground, and 1 for the spectrum's brightness at about that time."""
    width = smooth.shape[1]
    middle = smooth[abs(heights) < width / 6]
    tops = np.percentile(middle, 97, axis=0)
    usual = float(np.percentile(tops, 70))
    if usual < _LEAST_CONTRAST:
        raise InputError("its spectrum hardly stands out from the ground. Check the gain.")
    local = ndimage.median_filter(tops, min(round(0.15 / step_s), width) | 1)
    return np.asarray(smooth / local.clip(0.5 * usual, 1.2 * usual))


def _keep_near_baseline(lit: Flags, heights: Floats, half_thickness: float) -> Flags:
    """The spectrum on one side: the largest patch near the baseline, and those before and after.

    A patch that shares its columns with a larger one is text, noise, an ECG or the tissue.
    """
    patches, _ = ndimage.label(lit & (heights > half_thickness)[:, None], np.ones((3, 3)))
    areas, boxes = np.bincount(patches.ravel())[1:], ndimage.find_objects(patches)
    taken, usual = np.zeros(lit.shape[1], bool), 0.0
    kept: list[int] = []
    for patch in np.argsort(-areas)[:200]:
        rows, columns = boxes[patch]
        nearest, furthest = heights[rows].min(), heights[rows].max()
        near = nearest < (usual if kept else furthest / 2) + half_thickness + 1
        if near and taken[columns].mean() < 0.5 and areas[patch] > lit.shape[1] / 60:
            usual = usual or furthest / 2
            taken[columns] = True
            kept.append(patch + 1)
    return np.isin(patches, kept)


_OFF_COLOUR = 28  # levels of red or blue, against the spectrum's own tint
_SHADES = 16
_SAMPLED = 5  # one pixel in this many gives the tint


def find_overlays(colours: Pixels) -> Flags:
    """Pixels whose colour is not the spectrum's at that brightness, or that far outshine it."""
    grey = to_grey(colours)
    tint = colours[..., ::2] - grey[..., None]
    shade = (grey * _SHADES / 256).astype(np.intp)
    counts = np.bincount(shade.ravel()[::_SAMPLED], minlength=_SHADES)
    lit = grey[grey > np.median(grey) + 25]
    brightest = np.percentile(lit, 85) if lit.size else 255
    # The brightest shades may be all text, so they do not say what the spectrum's tint is.
    shades = [s for s in np.flatnonzero(counts) if s * 256 / _SHADES <= brightest]
    some_tints, some_shades = tint.reshape(-1, 2)[::_SAMPLED], shade.ravel()[::_SAMPLED]
    usual = np.array([np.median(some_tints[some_shades == s], axis=0) for s in shades])
    middles = (np.array(shades) + 0.5) * 256 / _SHADES
    off = np.hypot(*(tint[..., c] - np.interp(grey, middles, usual[:, c]) for c in (0, 1)))
    allowed = _OFF_COLOUR + np.hypot(*usual.T).max() / 3
    return np.asarray(binary_dilation((off > allowed) | (grey > 1.45 * brightest)))


def blur(grey: Pixels, counted: Flags, size: float) -> Pixels:
    """At each pixel, a mean of the counted ones around it."""
    both, side = np.stack([grey * counted, counted], dtype=np.float32), 2 * round(size) + 1
    for _ in range(3):  # nearly a Gaussian, and as quick at any size
        both = uniform_filter(both, (1, side, side))
    return np.asarray(both[0] / np.maximum(both[1], 1e-3))


NEARLY_STILL = 0.2  # of the peak velocity
_EDGE = 3  # rows
_FLAT_SHARE = 0.05  # of the sweep, at the very height of its highest peak
_LEAST_SWING, _MOST_SCATTER = 0.25, 0.14  # of the peak, and of that swing
_BRIDGED_S, _GAP_S = 0.05, 0.12
_BLUR_ROWS = 4  # the most that smoothing, compression and a drawn trace raised a test's outline
_EDV_WITHIN = 5 * CM  # about the worst on the real screens, which are typical and get no note


def refuse_aliasing(
    lit: Flags, outer_edge: Floats, heights: Floats, edge_margin: float, step_s: float
) -> None:
    """Return the envelope with NaN in the gaps of the sweep.

    A peak near that end was cut off if it is flat, or if its tip shows at the opposite end.
    """
    room = heights[-1] - outer_edge.max()
    if room > 2 * edge_margin + _EDGE:
        return
    highest = outer_edge >= outer_edge.max() - 1
    around = binary_dilation(highest, iterations=max(round(0.02 / step_s), 1))
    opposite = lit[heights < min(heights[0] + 2 * edge_margin + _EDGE, -_EDGE)].sum(axis=0) > 0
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


def warn_if_coarse(per_row: float) -> list[str]:
    """A doubt, if the outline's blur is worth more at this scale than an EDV may be out by."""
    error = _BLUR_ROWS * per_row
    if error <= _EDV_WITHIN:
        return []
    return [
        f"one pixel spans {per_row / CM:.1f} cm/s, so the EDV may read some {error / CM:.0f} cm/s "
        "too high. Scan with a narrower scale, or export at the screen's own size."
    ]


def mark_gaps(envelope: Floats, has_signal: Flags, brightness: Floats, step_s: float) -> Floats:
    """The envelope, with NaN in the sweep's gaps. `brightness` is each column's brightest grey.

    Where nothing is heard, blood is still if its flow faded away there in more beats than one.
    Time may jump at any other blank, so that is widened until no beat can be taken across it.
    """
    envelope, peak = envelope.copy(), np.percentile(envelope, 98)
    around = max(round(0.015 / step_s), 2)

    def fades(start: int, stop: int) -> bool:
        before, after = envelope[max(start - around, 0) : start], envelope[stop : stop + around]
        slow = start == 0 or abs(before).min() < NEARLY_STILL * peak
        return bool(slow and (not after.size or abs(after).min() < 2 * NEARLY_STILL * peak))

    blanks = find_runs(~has_signal)
    still = [blank for blank in blanks if fades(*blank)]
    if sum(start > 0 and stop < len(has_signal) for start, stop in still) < 2:
        still = []
    # The bar that wipes the last sweep away can be narrower than the smoothing.
    wiped = brightness < 0.15 * grey_closing(brightness, 2 * around + 3)
    gaps = [bar for bar in find_runs(wiped & has_signal) if not fades(*bar)]
    for start, stop in sorted(set(blanks) - set(still)):
        if (stop - start) * step_s <= _BRIDGED_S and not wiped[start:stop].any():
            ends = envelope[[max(start - 1, 0), min(stop, len(envelope) - 1)]]
            envelope[start:stop] = np.linspace(ends[0], ends[1], stop - start + 2)[1:-1]
        else:
            gaps.append((start, stop))
    for start, stop in gaps:
        inner = start > 0 and stop < len(has_signal)
        margin = max(round((_GAP_S / step_s - stop + start) / 2) * inner, around)
        envelope[max(start - margin, 0) : stop + margin] = np.nan
    return envelope
