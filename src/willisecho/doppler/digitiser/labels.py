"""The scales of velocity and time, from the numbers printed along the strip.

One misread digit must not become a scale. So numbers count only if they lie on a straight line,
and the velocities only if that line is zero at the baseline and their unit is printed too.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, combinations, islice

import numpy as np

from willisecho.arrays import Floats
from willisecho.doppler.digitiser.pixels import Pixels
from willisecho.doppler.digitiser.strip import Baseline, Strip
from willisecho.doppler.digitiser.text import Word, find_words
from willisecho.units import CM

# Lengths as shares of the baseline's.
_TALLEST_LETTER, _MARGIN, _FURTHEST = 0.05, 0.13, 0.45
_MOST_WORDS = 24  # that are read along one axis
_NUMBER = re.compile(r"\W*?((?:0|[1-9]\d{0,3})?[.,]\d{1,2}|0|[1-9]\d{0,3}) ?(s|[cm]{1,2}/s)?\W*")
_UNITS = {r"hz|mm ?/ ?s": None, r"[ce]m ?([/il1]?s|/$)": CM, r"(^|\W)m ?/ ?(s|$)": 1.0}


@dataclass(frozen=True)
class VelocityAxis:
    """What the numbers beside a strip say."""

    per_row: float  # m/s, without a sign
    zero_row: float
    column: float  # of the labels
    strip: Strip  # as far as the labels go


def read_velocity_axis(grey: Pixels, line: Baseline, strip: Strip | None) -> VelocityAxis | None:
    """Read the scale of velocity from a column of numbers beside the strip or its ruler."""
    # Letters keep their size where a sweep has not yet filled the screen.
    width = max(line.width, min(0.7 * grey.shape[1], 2 * line.width))
    tallest = _TALLEST_LETTER * width
    rows = (line.row - _FURTHEST * width, line.row + _FURTHEST * width)
    if strip:
        rows = (strip.top - strip.edge_margin - tallest, strip.bottom + strip.edge_margin + tallest)
    margin, overlap = _MARGIN * width, width / 25 * (strip is None)
    beside = [
        (line.right - overlap, line.right + margin),
        (line.left - margin, line.left + overlap),
    ]
    if strip and (ruler := strip.ruler_column) is not None:  # it may stand apart from the strip
        beside += [(ruler - margin, ruler), (ruler + 1, ruler + margin)]
    for columns in beside:
        words = find_words(grey, rows, columns, tallest)
        centre = (line.left + line.right) / 2
        words.sort(key=lambda word: abs(word.column - centre))
        for stack in _group_words(words, _in_one_column, 2):
            fitted = _fit_velocities(stack, line)
            if fitted is None:
                continue
            others = [word for word in words if word not in stack]
            others.append(_cut_out_zero_label(grey, line, stack, columns))
            unit = _read_unit(stack, others, _find_turned_words(grey, rows, columns, tallest))
            if unit:
                per_row, zero_row, labelled = fitted
                step = np.diff(np.unique([line.row, *labelled])).max()
                ends = min(*labelled, line.row), max(*labelled, line.row)
                clear = _leave_out(line, [word for word in stack if word.row in labelled])
                return VelocityAxis(
                    per_row * unit, zero_row, stack[0].column, Strip(clear, *ends, step)
                )
    return None


def read_time_axis(grey: Pixels, strip: Strip) -> float | None:
    """Read the seconds that one column spans from a row of numbers under or over the strip."""
    line, tallest = strip.line, _TALLEST_LETTER * strip.line.width
    columns, margin = (line.left - tallest, line.right + tallest), _MARGIN * line.width
    inside = strip.edge_margin + tallest / 2
    for rows in (
        (max(strip.bottom - inside, line.row + line.half_thickness + 1), strip.bottom + margin),
        (
            strip.top - strip.edge_margin - margin / 2,
            min(strip.top + inside, line.row - line.half_thickness),
        ),
    ):
        for row in _group_words(find_words(grey, rows, columns, tallest), _in_one_row, 3):
            if np.ptp([word.column for word in row]) < line.width / 2:
                continue
            numbers = _read_numbers(row)
            places = np.array([word.column for word in numbers])
            fitted = _fit_line(places, np.array([*numbers.values()]), row[0].height * 0.6, 3)
            if fitted and np.ptp(fitted[2]) > line.width / 3:
                return abs(fitted[0])
    return None


def _cut_out_zero_label(
    grey: Pixels, line: Baseline, stack: list[Word], columns: tuple[float, float]
) -> Word:
    """Cut out the label at the baseline, often the unit, whose thin letters may be in pieces."""
    height = float(np.median([word.height for word in stack]))
    top, bottom = max(round(line.row - height), 0), round(line.row + height) + 1
    left = max(round(max(min(word.left for word in stack) - 2 * height, columns[0])), 0)
    right = round(min(max(word.right for word in stack) + 3 * height, columns[1]))
    part = grey[top:bottom, left:right]
    return Word(top, bottom, left, right, abs(part - np.median(part)))


def _find_turned_words(
    grey: Pixels, rows: tuple[float, float], columns: tuple[float, float], tallest: float
) -> Iterator[Word]:
    """Find the words that run up or down the picture, as the title of an axis does."""
    height, width = grey.shape
    yield from find_words(
        np.rot90(grey, -1), columns, (height - rows[1], height - rows[0]), tallest
    )
    yield from find_words(np.rot90(grey), (width - columns[1], width - columns[0]), rows, tallest)


def _leave_out(line: Baseline, labels: list[Word]) -> Baseline:
    """Shorten a baseline to the columns where no label covers the spectrum."""
    first, last = min(word.left for word in labels), max(word.right for word in labels)
    if first > line.left + line.width / 2:
        return replace(line, right=min(line.right, first))
    return replace(line, left=max(line.left, last))


def _in_one_column(one: Word, other: Word) -> bool:
    return min(one.right, other.right) > max(one.left, other.left) - one.height / 2


def _in_one_row(one: Word, other: Word) -> bool:
    return abs(one.bottom - other.bottom) <= max(1, one.height / 6)


def _group_words(
    words: list[Word], together: Callable[[Word, Word], bool], fewest: int
) -> Iterator[list[Word]]:
    """Yield groups of aligned words of one size: a few dozen words at most, as reading is slow."""
    seen: set[Word] = set()
    for word in words:
        group = [w for w in words if together(word, w) and 0.7 < w.height / word.height < 1.45]
        if fewest <= len(group) <= _MOST_WORDS and not seen.issuperset(group):
            seen.update(group)
            if len(seen) > 2 * _MOST_WORDS:
                return
            yield group


def _read_numbers(words: list[Word]) -> dict[Word, float]:
    """Read the words that are numbers, without their signs, since a minus and a tick look alike."""
    matches = {word: _NUMBER.fullmatch(re.sub("^[一_]|[一_]$", "", word.text)) for word in words}
    return {word: float(match[1].replace(",", ".")) for word, match in matches.items() if match}


def _fit_velocities(stack: list[Word], line: Baseline) -> tuple[float, float, Floats] | None:
    """Fit a ruler to the labels. Return its units per row, its zero and the rows that agree."""
    numbers, height = _read_numbers(stack), float(np.median([word.height for word in stack]))
    rows = np.array([word.row for word in numbers])
    values = np.array([*numbers.values()]) * np.sign(rows - line.row)
    fitted = _fit_line(rows, values, max(height / 5, 1.2), 2)
    if fitted is None or abs(fitted[1] - line.row) > 0.6 * height:
        return None
    slope, zero_row, agreeing = fitted
    if len(agreeing) == 2:  # too short a lever by themselves
        used = np.isin(rows, agreeing)
        slope = np.polyfit([line.row, *rows[used]], [0, *values[used]], 1)[0]
    return abs(slope), zero_row, agreeing


def _fit_line(
    places: Floats, values: Floats, tolerance: float, fewest: int
) -> tuple[float, float, Floats] | None:
    """Fit a line through two thirds of the points. Return its slope, its zero and their places."""
    best = np.zeros(len(places), bool)
    for a, b in combinations(range(len(places)), 2):
        if values[a] != values[b] and abs(places[a] - places[b]) > 4 * tolerance:
            pitch = (places[b] - places[a]) / (values[b] - values[a])
            on_line = abs(places[a] + (values - values[a]) * pitch - places) <= tolerance
            best = max(best, on_line, key=np.count_nonzero)
    if best.sum() < max(fewest, 2 * len(places) / 3):
        return None
    pitch, zero = np.polyfit(values[best], places[best], 1)
    return float(1 / pitch), float(zero), places[best]


def _read_unit(stack: list[Word], others: list[Word], turned: Iterable[Word]) -> float | None:
    """Read the unit nearest to the numbers, in m/s. Return None for a shift in hertz."""
    column = np.median([word.column for word in stack])
    near = sorted(others, key=lambda word: abs(word.column - column))
    wide = (word for word in chain(near, turned) if word.right - word.left > 1.2 * word.height)
    for word in chain(stack, islice(wide, _MOST_WORDS)):
        for pattern, unit in _UNITS.items():
            if re.search(pattern, word.text.lower()):
                return unit
    return None
