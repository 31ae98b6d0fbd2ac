"""Finding the spectrum's strip in a picture: its baseline, its ruler and its edges."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal import find_peaks

from willisecho.arrays import Flags, Floats
from willisecho.doppler.digitiser.pixels import Pixels, find_runs, to_grey

_CONTRAST = 12  # grey levels over the rows on both sides
_SAME_COLOUR = 30
_DARKEST_LINE = 60  # anything darker between two spectra is the wall filter's gap
_SHORTEST, _SHORTEST_SHARE = 200, 0.2  # pixels, and of the picture's width
_MOST_LINES = 8
_LEAST_SPECKLED = 0.1  # of its length: with no diastolic flow, only the systoles lie beside it
# Shares of the baseline's length, inside and outside its ends. The wider search is for a baseline
# that runs on into its label, or a ruler that stands apart.
_RULER_WITHIN = ((0.035, 0.035), (0.08, 0.16))
_LOWEST_STRIP = 0.08  # of the baseline's length
_FEWEST_TICKS = 3
_TICK_CONTRAST = 25


@dataclass(frozen=True)
class Baseline:
    """A level line: its middle row, its columns up to but without `right`, and its thickness."""

    row: float
    left: int
    right: int
    half_thickness: float

    @property
    def width(self) -> int:
        return self.right - self.left


def find_baselines(colours: Pixels) -> list[Baseline]:
    """Find the long, thin, level lines that have speckle beside them, the longest first."""
    grey = to_grey(colours)
    shortest = max(_SHORTEST, _SHORTEST_SHARE * grey.shape[1])
    offset = max(round(grey.shape[1] / 300), 3)
    if grey.shape[1] < shortest or len(grey) <= 2 * offset:
        return []
    found: list[Baseline] = []
    for row, on_ridge in _find_likely_rows(colours, grey, offset, shortest):
        shade = to_grey(np.median(colours[row, on_ridge], axis=0))
        alike = abs(grey[row] - shade) < min(_SAME_COLOUR, shade / 2)
        for left, right in find_runs(alike | on_ridge, shortest / 12, shortest / 8):
            if right - left < shortest or on_ridge[left:right].mean() < 0.3:
                continue
            line = _measure_line(grey, row, left, right, offset)
            if line is None:
                continue
            # JPEG and sharpening leave faint or short copies beside a line.
            copies = [other for other in found if _lie_together(line, other)]
            if all(line.width > 1.5 * other.width for other in copies):
                found = [other for other in found if other not in copies] + [line]
    return sorted(found, key=lambda line: -line.width)[:_MOST_LINES]


def _lie_together(line: Baseline, other: Baseline) -> bool:
    """Return whether two lines are too close to be the baselines of two spectra."""
    overlap = min(line.right, other.right) > max(line.left, other.left)
    return overlap and abs(line.row - other.row) < other.width / 50


def _find_likely_rows(
    colours: Pixels, grey: Pixels, offset: int, shortest: float
) -> Iterator[tuple[int, Flags]]:
    """Yield each row that stands out from those above and below it, and the columns where it does.

    Rows that are brighter in some channel come first, and then those that are darker in places.
    """

    def neighbours(values: Pixels) -> tuple[Pixels, Pixels, Pixels]:
        padded = np.pad(uniform_filter1d(values, 5, axis=1), ((offset, offset), (0, 0)))
        return padded[: -2 * offset], padded[offset:-offset], padded[2 * offset :]

    brighter = np.zeros_like(grey)
    for channel in np.moveaxis(colours, -1, 0):
        above, middle, below = neighbours(channel)
        np.maximum(brighter, middle - np.maximum(above, below), out=brighter)
    above, middle, below = neighbours(grey)
    darker = np.where(middle > _DARKEST_LINE, np.minimum(above, below) - middle, 0)
    for ridge in (brighter, np.maximum(brighter, darker)):
        stands_out = ridge > _CONTRAST
        strength = (ridge * stands_out).sum(axis=1)
        likely = stands_out.sum(axis=1) > shortest / 2
        likely &= strength == maximum_filter1d(strength, 2 * offset + 1)
        for row in sorted(np.flatnonzero(likely).tolist(), key=lambda row: -strength[row]):
            yield row, stands_out[row]


def _measure_line(grey: Pixels, row: int, left: int, right: int, offset: int) -> Baseline | None:
    """Measure a line's middle and thickness, if it is smooth and what lies beside it is not."""
    band = round((right - left) / 12)
    beside = [
        grey[max(row - offset - band, 0) : max(row - offset, 0), left:right],
        grey[row + offset + 1 : row + offset + 1 + band, left:right],
    ]
    speckled = [
        ((side.max(axis=0) > 40) & (abs(side - np.roll(side, 3, 1)).max(axis=0) > 10)).mean()
        for side in beside
        if side.size
    ]
    line = grey[row, left:right]
    if max(speckled) < _LEAST_SPECKLED or np.median(abs(line[7:] - line[:-7])) > 0.07 * np.median(
        line
    ):
        return None
    rows = np.arange(max(row - offset, 0), min(row + offset + 1, len(grey)))
    profile = np.percentile(grey[rows, left:right], 15, axis=1)
    weight = np.maximum(profile - max(profile[0], profile[-1]), 0)
    if not weight.any():  # the line is darker than the spectrum
        profile = np.percentile(grey[rows, left:right], 75, axis=1)
        weight = np.maximum(min(profile[0], profile[-1]) - profile, 0)
    if not weight.any():
        return Baseline(row, left, right, 0.5)
    return Baseline(weight @ rows / weight.sum(), left, right, weight.sum() / weight.max() / 2)


@dataclass(frozen=True)
class Strip:
    """The rows that a spectrum may fill. Its true edges may lie `edge_margin` rows further out."""

    line: Baseline
    top: float
    bottom: float
    edge_margin: float = 0
    ruler_column: int | None = None

    @property
    def height(self) -> float:
        return self.bottom - self.top


@dataclass(frozen=True)
class _Ruler:
    """A column of evenly spaced ticks."""

    column: int
    ticks: Floats  # rising rows, with the baseline's among them
    marks: Floats  # the rows of all thin marks in its column

    @property
    def step(self) -> float:
        return float(np.ptp(self.ticks) / (len(self.ticks) - 1))


def find_strip(grey: Pixels, line: Baseline) -> Strip | None:
    """Find the strip round a baseline by its ruler or its background, if either shows."""
    for inside, outside in _RULER_WITHIN:
        inner, outer = round(inside * line.width), round(outside * line.width)
        rulers = [
            _find_ruler(grey, line, range(end - outwards * inner, end + outwards * outer, outwards))
            for end, outwards in ((line.left, -1), (line.right - 1, 1))
        ]
        if any(rulers):
            break
    box = _find_background(grey, line)
    ruler = max(filter(None, rulers), key=lambda one: len(one.ticks), default=None)
    if ruler is None:
        return Strip(line, *box) if box else None
    top, bottom = _find_ends(grey, ruler)
    # A baseline often runs on into its own tick.
    left, right = (one if one and len(one.ticks) > len(ruler.ticks) / 2 else None for one in rulers)
    line = replace(
        line,
        left=max(line.left, left.column + 1) if left else line.left,
        right=min(line.right, right.column) if right else line.right,
    )
    for edges in (box, _find_axis_line(grey, line, ruler)):
        if edges and all(-2 < d < ruler.step + 2 for d in (top - edges[0], edges[1] - bottom)):
            return Strip(line, *edges, 0, ruler.column)
    return Strip(line, top, bottom, ruler.step, ruler.column)


def _find_ruler(grey: Pixels, line: Baseline, outwards: range) -> _Ruler | None:
    """Return the innermost of these columns among those with the most evenly spaced ticks."""
    columns = [column for column in outwards if 0 <= column < grey.shape[1]]
    row, near, found = round(line.row), round(_LOWEST_STRIP * line.width), []
    around = grey[max(row - near, 0) : row + near, columns]
    grounds = np.median(around, axis=0)
    # Between its ticks a ruler shows the bare ground, which a column of tissue does not.
    is_bare = (abs(around - grounds) < _TICK_CONTRAST / 2).mean(axis=0) > 0.4
    is_bare &= grounds <= grounds.min(initial=255) + _TICK_CONTRAST
    is_bare &= around.max(axis=0) > grounds + _TICK_CONTRAST
    for column in compress(columns, is_bare):
        profile = grey[:, column]
        peaks = find_peaks(profile, prominence=_TICK_CONTRAST, width=(0, 2 + line.width / 200))[1]
        marks = (peaks["left_ips"] + peaks["right_ips"]) / 2
        if len(marks) < _FEWEST_TICKS:
            continue
        away = np.sort(abs(marks - line.row))
        for step in away[away > max(3.5, line.width / 250)][:4]:
            ticks = np.unique(
                [*_follow_ticks(marks, line.row, -step), *_follow_ticks(marks, line.row, step)]
            )
            if len(ticks) <= _FEWEST_TICKS or np.ptp(ticks) < _LOWEST_STRIP * line.width:
                continue
            strays = ((marks > ticks[0] - 1) & (marks < ticks[-1] + 1)).sum() - len(ticks)
            between = profile[np.rint((ticks[1:] + ticks[:-1]) / 2).astype(int)]
            if strays > len(ticks) / 4:
                continue
            # Speckle has peaks too, but no even ground between them.
            ground, bright = np.median(between), np.median(profile[np.rint(ticks).astype(int)])
            even = np.percentile(abs(between - ground), 70) < (bright - ground) / 8
            if even and bright > 2 * ground + _TICK_CONTRAST:
                found.append(_Ruler(column, ticks, marks))
    if not found:
        return None
    fullest = max(found, key=lambda one: len(one.ticks))
    # Faint small ticks may give out where the large ones beside them go on.
    same = [one for one in found if abs(one.column - fullest.column) <= 4]
    longest = max(same, key=lambda one: np.ptp(one.ticks))
    return longest if np.ptp(longest.ticks) > np.ptp(fullest.ticks) + 2 else fullest


def _find_ends(grey: Pixels, ruler: _Ruler) -> tuple[float, float]:
    """Return the outermost ticks, or a lone tick that closes the ruler between two steps."""
    ends = []
    for tick, outwards in ((ruler.ticks[0], -1), (ruler.ticks[-1], 1)):
        beyond = (ruler.marks - tick) * outwards
        near = ruler.marks[(beyond > 4) & (beyond < 2 * ruler.step)]
        if len(near) == 1 and abs(near[0] - tick) < ruler.step:
            row, column = round(near[0]), ruler.column
            around = grey[max(row - 4, 0) : row + 5, max(column - 5, 0) : column + 6]
            if (around.max(axis=1) > around.max() / 2).sum() <= 3:  # or it is part of a letter
                tick = near[0]
        ends.append(float(tick))
    return ends[0], ends[1]


def _follow_ticks(marks: Floats, start: float, step: float) -> list[float]:
    """Return the marks at whole steps from `start`. Text may hide one, if two more follow it."""
    ticks = [start]
    while True:
        ahead = ticks[-1] + step * np.arange(1, 4)
        misses = abs(marks - ahead[:, None])
        there = misses.min(axis=1) <= max(1.3, min(0.15 * abs(step), 1.8), 0.06 * abs(step))
        if not (there[0] or (len(ticks) > 2 and there[1:].all())):
            return ticks
        ticks.append(float(marks[misses[0].argmin()] if there[0] else ahead[0]))
        step = (ticks[-1] - start) / (len(ticks) - 1)


def _find_axis_line(grey: Pixels, line: Baseline, ruler: _Ruler) -> tuple[float, float] | None:
    """Find the ends of an unbroken upright line from which the ticks stand out."""
    within = round(line.width / 60)
    near = grey[:, max(ruler.column - within, 0) : ruler.column + within + 1]
    lit = near > np.median(near) + _TICK_CONTRAST
    spans = [
        span for column in lit.T for span in find_runs(column) if span[0] <= line.row < span[1]
    ]
    start, stop = max(spans, key=lambda span: span[1] - span[0], default=(0, 0))
    return (start, stop - 1) if stop > start else None


def _find_background(grey: Pixels, line: Baseline) -> tuple[float, float] | None:
    """Find the rows whose ground differs from the strip's surround, or all of a cropped picture."""
    row, inside = round(line.row), grey[:, line.left : line.right]
    if line.width >= grey.shape[1] - 2:
        return -0.5, len(grey) - 0.5
    outside = np.hstack([grey[:, : line.left][:, -12:], grey[:, line.right :][:, :12]])
    near = round(_LOWEST_STRIP * line.width)
    surround = np.median(outside[max(row - near, 0) : row + near])
    if np.median(abs(outside[max(row - near, 0) : row + near] - surround)) > 3:
        return None
    level = np.median(inside[:, ::3], axis=1)
    for start, stop in find_runs(abs(level - surround) >= 3, bridged=line.width / 50):
        # On a ground as black as the surround, this run would be the spectrum itself.
        if start <= row < stop and near < stop - start < line.width:
            rim = np.percentile(inside[[start + 3, stop - 4]], 90, axis=1)
            return (start - 0.5, stop - 0.5) if rim.max() < 50 else None
    return None
