"""From the pixels of a strip to the envelope of its spectrum, in rows from the baseline."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from willisecho.arrays import Flags, Floats
from willisecho.doppler.digitiser.faults import NEARLY_STILL, refuse_aliasing, with_gaps
from willisecho.doppler.digitiser.overlays import blurred, drawn_over
from willisecho.doppler.digitiser.pixels import Pixels, grey_of
from willisecho.doppler.digitiser.strip import Strip
from willisecho.doppler.envelope import outline
from willisecho.doppler.spectrogram import Spectrogram
from willisecho.errors import InputError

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
    hangs: bool  # whether it lay under the baseline


def spectrum_in(colours: Pixels, strip: Strip, step_s: float) -> Spectrum:
    line = strip.line
    first = max(int(np.ceil(strip.top - strip.slack)), 0)
    colours = colours[first : int(strip.bottom + strip.slack) + 1, line.left : line.right]
    heights = line.row - first - np.arange(len(colours), dtype=np.float64)
    clear = abs(heights) > line.half + 1
    if clear.sum() < _FEWEST_ROWS:
        raise InputError("its strip is too small to read. Save it at the screen's own size.")
    size = 2 * round(max(line.width / 400, 1)) + 1  # of the speckle, and of drawn lines
    hidden = np.repeat(~clear[:, None], line.width, axis=1)
    hidden[clear] = drawn_over(colours[clear])
    grey = np.where(hidden, blurred(grey_of(colours), ~hidden, size / 3), grey_of(colours))
    smooth = ndimage.gaussian_filter(ndimage.median_filter(grey, size), size / 6)

    ground = float(np.percentile(smooth, 30))
    level = _level(smooth - ground, heights, step_s)
    lit = level > 1 + _THRESHOLD_DB / _CONTRAST_DB
    above, below = (_joined_to_baseline(lit, side * heights, line.half) for side in (1, -1))
    hangs = bool(below.sum() > above.sum())
    forward, reverse = (below, above) if hangs else (above, below)
    order = slice(None, None, 1 if hangs else -1)
    heights = (-heights if hangs else heights)[order]
    grey, level = grey[order], level[order]
    lit, forward, reverse = lit[order], forward[order], reverse[order]
    reach = np.where(forward, heights[:, None], 0).max(axis=0)
    peak = float(np.percentile(reach, 98))
    if peak < _FEWEST_ROWS:
        raise InputError(
            f"its spectrum is {peak:.0f} pixels high, and {_FEWEST_ROWS} are needed. "
            "Scan with a narrower scale, or save the picture larger."
        )
    under = (heights[:, None] > 0) & (heights[:, None] <= reach)
    beyond = (heights[:, None] > reach) & (heights[:, None] < 1.5 * peak)
    if lit[beyond].sum() > _MOST_CLUTTER * lit[under].sum():
        raise InputError("no clear spectrum stands on its baseline. Check the gain.")
    # While blood runs forward, the other side holds only its mirror image, a vein or the wall.
    kept = forward | reverse & (reach < NEARLY_STILL * peak)
    refuse_aliasing(lit, reach, heights, strip.slack, step_s)

    near = ndimage.binary_dilation(kept) & ~(lit & ~kept)
    power = 10 ** (_CONTRAST_DB * (np.where(near, level, 0).clip(0, 1) - 1) / 10)
    picture = Spectrogram(
        np.arange(line.width, dtype=float) * step_s, heights, power.T.astype(np.float64)
    )
    envelope = outline(picture, _THRESHOLD_DB, _THRESHOLD_DB, _MEDIAN_MS)
    glow = np.where(ndimage.binary_dilation(kept, np.ones((1, 2 * size + 1))), grey, 0).max(axis=0)
    envelope = with_gaps(envelope, kept.any(axis=0), glow - ground, step_s)
    sharp = ndimage.binary_dilation(forward | kept, iterations=size)
    shown = np.where(sharp, grey, blurred(grey, ~sharp, line.width / 70))
    return Spectrum(heights, shown, envelope, hangs)


def _level(smooth: Pixels, heights: Floats, step_s: float) -> Floats:
    """0 for the ground, and 1 for the spectrum's brightness at about that time."""
    width = smooth.shape[1]
    middle = smooth[abs(heights) < width / 6]
    tops = np.percentile(middle, 97, axis=0)
    usual = float(np.percentile(tops, 70))
    if usual < _LEAST_CONTRAST:
        raise InputError("its spectrum hardly stands out from the ground. Check the gain.")
    local = ndimage.median_filter(tops, min(round(0.15 / step_s), width) | 1)
    return np.asarray(smooth / local.clip(0.5 * usual, 1.2 * usual))


def _joined_to_baseline(lit: Flags, heights: Floats, half: float) -> Flags:
    """The spectrum on one side: the largest patch near the baseline, and those before and after.

    A patch that shares its columns with a larger one is text, noise, an ECG or the tissue.
    """
    patches, _ = ndimage.label(lit & (heights > half)[:, None], np.ones((3, 3)))
    areas, boxes = np.bincount(patches.ravel())[1:], ndimage.find_objects(patches)
    taken, usual = np.zeros(lit.shape[1], bool), 0.0
    kept: list[int] = []
    for patch in np.argsort(-areas)[:200]:
        rows, columns = boxes[patch]
        nearest, furthest = heights[rows].min(), heights[rows].max()
        near = nearest < (usual if kept else furthest / 2) + half + 1
        if near and taken[columns].mean() < 0.5 and areas[patch] > lit.shape[1] / 60:
            usual = usual or furthest / 2
            taken[columns] = True
            kept.append(patch + 1)
    return np.isin(patches, kept)
