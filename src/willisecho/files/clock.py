"""Times written as a clock shows them, with or without a date."""

import re
from collections.abc import Sequence

import numpy as np

from willisecho.arrays import Floats

_DAY = 86_400.0
CLOCK = re.compile(
    r"\s*(?:(?:\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4},?|\d+ days?,?)[ T]+)?"
    r"(?:(\d{1,3}):)?(\d{1,3}):([0-5]\d(?:[.,]\d{1,12})?) ?([AP]M)?(?:Z|[+-]\d\d:?\d\d)?\s*",
    re.IGNORECASE | re.ASCII,
)


def clock_seconds(cells: Sequence[str]) -> Floats:
    """Seconds from the first time, and NaN for a cell that is no such time.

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
