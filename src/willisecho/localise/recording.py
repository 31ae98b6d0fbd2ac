"""A velocity trace as a scanner exports it, and the tables that hold one."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from willisecho.arrays import Floats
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


@dataclass(frozen=True)
class Trace:
    """Velocities in m/s at rising times in seconds, evenly spaced or not."""

    time: Floats
    velocity: Floats

    def __post_init__(self) -> None:
        for name in ("time", "velocity"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=np.float64))
        if self.time.ndim != 1 or self.time.shape != self.velocity.shape:
            raise InputError("A trace needs one velocity for each time.")
        if not (np.isfinite(self.time).all() and np.isfinite(self.velocity).all()):
            raise InputError("A trace's times and velocities must be finite numbers.")
        if (np.diff(self.time) <= 0).any():
            raise InputError("A trace's times must rise.")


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
