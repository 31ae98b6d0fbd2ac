"""Numbers and clock times as people write them, with no guess where one could mean two things."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from willisecho.arrays import Floats
from willisecho.files.columns import Units, unit_size

LARGEST = 1e100  # far enough from overflow for any sum or change of unit
_EMPTY = frozenset(("", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null"))
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’ ])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_WITH_UNIT = re.compile(r"(.*?\d) ?([^\W\d].*|%)")
_SURELY_DECIMAL = r"(?<![\d.,])(?:(?:0|\d{4,})?M\d+|\d+M(?:\d{1,2}|\d{4,}|\d{3}(?=[eE])))(?![\d.,])"


def is_empty(cell: str) -> bool:
    """Tell whether a cell is blank or holds a mark for a missing value."""
    return cell.strip().lower() in _EMPTY


def is_number(cell: str) -> bool:
    """Tell whether a cell holds a plain number."""
    return bool(_PLAIN.fullmatch(cell[:100].strip().lstrip("'").replace("−", "-")))


def is_value(cell: str) -> bool:
    """Whether a cell holds a number or a time of day, and so cannot be a heading."""
    return is_number(cell) or bool(CLOCK.fullmatch(cell))


def decimal_mark(columns: Sequence[Sequence[str]], delimiter: str) -> str:
    """Return the decimal mark that a table uses, or an empty text if it is ambiguous."""
    text = "\n".join("\n".join(cells) for cells in columns)
    if "," not in text:
        return "."
    sure = [
        m for m in ".," if m in text and re.search(_SURELY_DECIMAL.replace("M", f"[{m}]"), text)
    ]
    if not sure and delimiter == ";" and "." not in text:
        return ","
    return sure[0] if len(sure) == 1 else ""


def number(cell: str, mark: str, units: Units, unit: float) -> float:
    """Parse a cell's number, which may repeat its column's unit. A ValueError gives the remedy."""
    text = unicodedata.normalize("NFKC", cell[:100]).strip().lstrip("'")
    text = text.replace("−", "-").replace("–", "-")
    split = None if _PLAIN.fullmatch(text) else _WITH_UNIT.fullmatch(text)
    if split and (units.get("%") if split[2] == "%" else unit_size(split[2], units)) == unit:
        text = split[1]
    doubtful = _THOUSANDS_OR_DECIMALS.fullmatch(text)
    if doubtful and doubtful[1] != mark:
        raise ValueError(
            f"could have decimals or thousands. Write {text.replace(doubtful[1], '')} or {text}0."
        )
    if not doubtful and (grouped := _GROUPED.fullmatch(text)):
        text = text.replace(grouped[1], "")
    if len(cell) > 100 or not _PLAIN.fullmatch(text):
        raise ValueError("is not a number. Write one, in the unit of the heading.")
    value = float(text.replace(",", "."))
    if not abs(value) < LARGEST:
        raise ValueError("is too large. Check its exponent.")
    return value


_DAY = 86_400.0
CLOCK = re.compile(
    r"\s*(?:(?:\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4},?|\d+ days?,?)[ T]+)?"
    r"(?:(\d{1,3}):)?(\d{1,3}):([0-5]\d(?:[.,]\d{1,12})?) ?([AP]M)?(?:Z|[+-]\d\d:?\d\d)?\s*",
    re.IGNORECASE | re.ASCII,
)


def clock_seconds(cells: Sequence[str]) -> Floats:
    """Return the seconds since the first time of day, and NaN for a cell that has none.

    The date is not read, as no recording lasts a day. A clock may pass midnight.
    """
    seconds = np.full(len(cells), np.nan)
    for at, cell in enumerate(cells):
        if found := CLOCK.fullmatch(cell):
            hours, half = int(found[1] or 0), (found[4] or "").lower()
            hours = hours % 12 + 12 * (half == "pm") if half else hours
            seconds[at] = 3600 * hours + 60 * int(found[2]) + float(found[3].replace(",", "."))
    first = next(iter(seconds[np.isfinite(seconds)]), 0.0)
    return np.asarray(((seconds - first + _DAY / 2) % _DAY - _DAY / 2).round(9))
