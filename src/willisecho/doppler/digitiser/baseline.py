"""The lines in a picture that could be a spectrum's baseline."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from willisecho.doppler.digitiser.pixels import Pixels, grey_of, runs

_CONTRAST = 12  # grey levels over the rows on both sides
_SAME_COLOUR = 30
_SHORTEST, _SHORTEST_SHARE = 200, 0.2  # pixels, and of the picture's width
_MOST_LINES = 8


@dataclass(frozen=True)
class Baseline:
    """Its middle row, its columns from `left` up to `right`, and half its thickness."""

    row: float
    left: int
    right: int
    half: float

    @property
    def width(self) -> int:
        return self.right - self.left


def baselines(colours: Pixels) -> list[Baseline]:
    """Long, thin, level lines with speckle beside them, the longest first."""
    grey = grey_of(colours)
    shortest = max(_SHORTEST, _SHORTEST_SHARE * grey.shape[1])
    reach = max(round(grey.shape[1] / 300), 3)
    if grey.shape[1] < shortest or len(grey) <= 2 * reach:
        return []
    ridge = _ridge(colours, reach)
    strength = np.where(ridge > _CONTRAST, ridge, 0).sum(axis=1)
    likely = (ridge > _CONTRAST).sum(axis=1) > shortest / 2
    likely &= strength == maximum_filter1d(strength, 2 * reach + 1)
    found: list[Baseline] = []
    for row in sorted(np.flatnonzero(likely).tolist(), key=lambda row: -strength[row]):
        on_ridge = ridge[row] > _CONTRAST
        colour = np.median(colours[row, on_ridge], axis=0)
        alike = abs(grey[row] - grey_of(colour)) < min(_SAME_COLOUR, grey_of(colour) / 2)
        for left, right in runs(alike | on_ridge, shortest / 12, shortest / 8):
            if right - left < shortest or on_ridge[left:right].mean() < 0.3:
                continue
            line = _measured(grey, row, left, right, reach)
            if line and not any(_echoes(line, stronger) for stronger in found):
                found.append(line)
    return sorted(found, key=lambda line: -line.width)[:_MOST_LINES]


def _echoes(line: Baseline, stronger: Baseline) -> bool:
    """JPEG and sharpening leave faint copies beside a line."""
    overlap = min(line.right, stronger.right) > max(line.left, stronger.left)
    return overlap and abs(line.row - stronger.row) < stronger.width / 50


def _ridge(colours: Pixels, reach: int) -> Pixels:
    """By how much each pixel outshines the rows above and below, in its best channel."""
    smooth = uniform_filter1d(colours, 5, axis=1)
    padded = np.pad(smooth, ((reach, reach), (0, 0), (0, 0)))
    over = smooth - np.maximum(padded[: -2 * reach], padded[2 * reach :])
    return np.asarray(np.maximum(np.maximum(over[..., 0], over[..., 1]), over[..., 2]))


def _measured(grey: Pixels, row: int, left: int, right: int, reach: int) -> Baseline | None:
    """None unless the line is smooth along its length, and what lies beside it is not."""
    band = round((right - left) / 25)
    beside = [
        grey[max(row - reach - band, 0) : max(row - reach, 0), left:right],
        grey[row + reach + 1 : row + reach + 1 + band, left:right],
    ]
    speckled = [
        ((side.max(axis=0) > 40) & (abs(side - np.roll(side, 3, 1)).max(axis=0) > 10)).mean()
        for side in beside
        if side.size
    ]
    line = grey[row, left:right]
    if max(speckled) < 0.2 or np.median(abs(line[7:] - line[:-7])) > 0.07 * np.median(line):
        return None
    rows = np.arange(max(row - reach, 0), min(row + reach + 1, len(grey)))
    profile = np.percentile(grey[rows, left:right], 15, axis=1)
    weight = np.maximum(profile - max(profile[0], profile[-1]), 0)
    if not weight.any():
        return Baseline(row, left, right, 0.5)
    return Baseline(weight @ rows / weight.sum(), left, right, weight.sum() / weight.max() / 2)
