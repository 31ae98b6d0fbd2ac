"""The tables that hold a recording of both carotids."""

from pathlib import Path

import numpy as np

from willisecho.doppler.trace import Trace
from willisecho.errors import InputError
from willisecho.files.columns import TIME, VELOCITY, Column
from willisecho.files.table import Table, read_table

MAX_ROWS = 1_000_000
_TIME = Column("time", TIME, aliases=("t", "timestamp"))
_VELOCITY = Column("velocity", VELOCITY, ("v", "vel", "speed", "envelope"), blanks=True)


def _side(name: str) -> Column:
    stems = (name, name[0])
    words = ("cca", "carotid", "velocity", "cca velocity", "carotid velocity")
    aliases = [form for s in stems for word in words for form in (f"{s} {word}", f"{word} {s}")]
    return Column(name, VELOCITY, (name[0], *aliases), blanks=True)


def read_recording(path: Path | str, right: Path | str | None = None) -> tuple[Trace, Trace]:
    """The left and the right trace, from one table of both or from one table for each.

    A cell may be blank where that side was not being recorded.
    """
    if right is None:
        table = read_table(path, [_TIME, _side("left"), _side("right")], MAX_ROWS)
        return _trace(table, "left"), _trace(table, "right")
    tables = [read_table(one, [_TIME, _VELOCITY], MAX_ROWS) for one in (path, right)]
    if Path(path).samefile(right):
        raise InputError(f"{path} is given for both sides. Give the left file, then the right.")
    return _trace(tables[0], "velocity"), _trace(tables[1], "velocity")


def _trace(table: Table, column: str) -> Trace:
    time, velocity = table.numbers("time"), table.numbers(column)
    rows = np.flatnonzero(np.isfinite(velocity))
    if not rows.size:
        raise table.error("every cell is blank. Both sides are needed.", name=column)
    rising = np.ones(len(time), dtype=bool)
    rising[rows[1:]] = np.diff(time[rows]) > 0
    table.require(
        rising, "time", "is not after the time above it. Sort the rows, or save more decimals."
    )
    return Trace(time[rows], velocity[rows])
