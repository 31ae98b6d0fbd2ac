"""How far the spectrum's strip reaches from its baseline, by its ruler or its background."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import find_peaks

from willisecho.arrays import Floats
from willisecho.doppler.digitiser.baseline import Baseline
from willisecho.doppler.digitiser.pixels import Pixels, runs

_RULER_WITHIN = 0.035  # of the baseline's length, from its ends
_LOWEST_STRIP = 0.08  # of the same
_FEWEST_TICKS = 3
_TICK_CONTRAST = 25


@dataclass(frozen=True)
class Strip:
    """`top` and `bottom` are rows. The true edges may lie up to `slack` rows further out."""

    line: Baseline
    top: float
    bottom: float
    slack: float = 0


@dataclass(frozen=True)
class _Ruler:
    column: int
    ticks: Floats  # rising rows, with the baseline's among them

    @property
    def step(self) -> float:
        return float(np.ptp(self.ticks) / (len(self.ticks) - 1))


def strip_around(grey: Pixels, line: Baseline) -> Strip | None:
    """None if nothing shows where it ends."""
    rulers = [_ruler(grey, line, end) for end in (line.left, line.right)]
    box = _background(grey, line)
    ruler = max(filter(None, rulers), key=lambda one: len(one.ticks), default=None)
    if ruler is None:
        return Strip(line, *box) if box else None
    top, bottom = ruler.ticks[[0, -1]].tolist()
    # A baseline often runs on into its own tick.
    left, right = (one if one and len(one.ticks) > len(ruler.ticks) / 2 else None for one in rulers)
    line = replace(
        line,
        left=max(line.left, left.column + 1) if left else line.left,
        right=min(line.right, right.column) if right else line.right,
    )
    for edges in (box, _axis_line(grey, line, ruler)):
        if edges and all(-2 < d < ruler.step + 2 for d in (top - edges[0], edges[1] - bottom)):
            return Strip(line, *edges)
    return Strip(line, top, bottom, ruler.step)


def _ruler(grey: Pixels, line: Baseline, end: int) -> _Ruler | None:
    """The innermost of the columns near this end that have the most evenly spaced ticks."""
    within = round(_RULER_WITHIN * line.width)
    columns = range(max(end - within, 0), min(end + within, grey.shape[1]))
    row, near, found = round(line.row), round(_LOWEST_STRIP * line.width), []
    grounds = np.median(grey[max(row - near, 0) : row + near], axis=0)
    for column in columns if end == line.right else reversed(columns):
        profile = grey[:, column]
        if grounds[column] > grounds[columns].min() + _TICK_CONTRAST:
            continue
        peaks = find_peaks(profile, prominence=_TICK_CONTRAST, width=(0, 2 + line.width / 200))[1]
        marks = (peaks["left_ips"] + peaks["right_ips"]) / 2
        if len(marks) < _FEWEST_TICKS:
            continue
        away = np.sort(abs(marks - line.row))
        for step in away[away > max(3.5, line.width / 250)][:4]:
            ticks = np.unique([*_walk(marks, line.row, -step), *_walk(marks, line.row, step)])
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
                found.append(_Ruler(column, ticks))
    most = max((len(one.ticks) for one in found), default=0)
    return next((one for one in found if len(one.ticks) == most), None)


def _walk(marks: Floats, start: float, step: float) -> list[float]:
    """The marks at whole steps from `start`. Text may hide one, if two more follow it."""
    ticks = [start]
    while True:
        ahead = ticks[-1] + step * np.arange(1, 4)
        misses = abs(marks - ahead[:, None])
        there = misses.min(axis=1) <= max(1.3, 0.06 * abs(step))
        if not (there[0] or (len(ticks) > 2 and there[1:].all())):
            return ticks
        ticks.append(float(marks[misses[0].argmin()] if there[0] else ahead[0]))
        step = (ticks[-1] - start) / (len(ticks) - 1)


def _axis_line(grey: Pixels, line: Baseline, ruler: _Ruler) -> tuple[float, float] | None:
    """The ends of an unbroken upright line from which the ticks stand out."""
    within = round(line.width / 60)
    near = grey[:, max(ruler.column - within, 0) : ruler.column + within + 1]
    lit = near > np.median(near) + _TICK_CONTRAST
    spans = [span for column in lit.T for span in runs(column) if span[0] <= line.row < span[1]]
    start, stop = max(spans, key=lambda span: span[1] - span[0], default=(0, 0))
    return (start, stop - 1) if stop > start else None


def _background(grey: Pixels, line: Baseline) -> tuple[float, float] | None:
    """The rows whose ground differs from the strip's surround, or all of a cropped picture."""
    row, inside = round(line.row), grey[:, line.left : line.right]
    if line.width >= grey.shape[1] - 2:
        return -0.5, len(grey) - 0.5
    outside = np.hstack([grey[:, : line.left][:, -12:], grey[:, line.right :][:, :12]])
    near = round(_LOWEST_STRIP * line.width)
    surround = np.median(outside[max(row - near, 0) : row + near])
    if np.median(abs(outside[max(row - near, 0) : row + near] - surround)) > 3:
        return None
    level = np.median(inside[:, ::3], axis=1)
    for start, stop in runs(abs(level - surround) >= 3, bridged=line.width / 50):
        # On a ground as black as the surround, this run would be the spectrum itself.
        if start <= row < stop and near < stop - start < line.width:
            rim = np.percentile(inside[[start + 3, stop - 4]], 90, axis=1)
            return (start - 0.5, stop - 0.5) if rim.max() < 50 else None
    return None
