"""From a recording's columns to one side's trace."""

import numpy as np

from willisecho.arrays import Flags, Floats, Integers
from willisecho.doppler.trace import Trace
from willisecho.files.clock import CLOCK
from willisecho.files.columns import TIME, VELOCITY, unit_size
from willisecho.files.recordings.choice import Channel
from willisecho.files.recordings.layout import Layout
from willisecho.files.table import Table
from willisecho.notes import note

_MISSING_MARKS = (99, 99.9, 999, 999.9, 999.99, 9999, 9999.9, 99999, 32767, 32768, 65535)
_MOST_REPEATS = 0.2
_MOST_ROUGHENING = 1.15


def trace_of(table: Table, channel: Channel, layout: Layout, found: str) -> Trace:
    """`found` lists the headings, for a refusal."""
    written = table.numbers(channel.velocity) / (channel.velocity_unit or 1.0)
    if np.isnan(written).all():
        raise table.error("every cell is blank. Both sides are needed.", name=channel.velocity)
    unit = _velocity_unit(table, channel, layout, found)
    time = _times(table, channel, layout, found)
    rows = np.flatnonzero(np.isfinite(written) & ~_missing_marks(table, channel.velocity, written))
    for at in rows[np.isnan(time[rows])][:1].tolist():
        raise table.missing(at, channel.time or channel.velocity)
    return _in_order(table, channel, rows, time[rows], written[rows] * unit)


def _velocity_unit(table: Table, channel: Channel, layout: Layout, found: str) -> float:
    """The heading, a column of units and the flag may each give it, but not differently."""
    said = {channel.velocity_unit, unit_size(layout.velocity_unit or "?", VELOCITY)}
    for text in set(table.cells("unit")):
        size = unit_size(text[:30], VELOCITY)
        if text.strip() and size is None and channel.velocity_unit is None:
            raise table.refusal(table.cells("unit").index(text), "unit", "is no unit of velocity.")
        said.add(size)
    units = [unit for unit in said if unit is not None]
    if len(units) != 1:
        problem = (
            "its heading, a column of units and --velocity-unit do not all agree. Give one unit."
            if units
            else f"it has no unit. Give --velocity-unit, with one of {', '.join(VELOCITY)}."
        )
        raise table.error(problem + found, name=channel.velocity)
    return units[0]


def _times(table: Table, channel: Channel, layout: Layout, found: str) -> Floats:
    rate = layout.sampling_hz or (None if channel.time else table.constant("rate"))
    if rate is not None and not 1 <= rate <= 1e6:
        raise table.error(f"a sampling rate of {rate:g} Hz is impossible. Give --sampling-hz.")
    if channel.time is None:
        if rate is None:
            raise table.error(
                "there is no column of time. Give the rate with --sampling-hz, or name the "
                f"column with --time-column.{found}"
            )
        return _sample_numbers(table) / rate
    time, flagged = table.times(channel.time), unit_size(layout.time_unit or "?", TIME)
    is_clock = any(CLOCK.fullmatch(cell) for cell in table.cells(channel.time)[:20])
    if rate is not None:
        even = np.arange(len(table)) / rate
        # A time column may be too coarse to use, and still show that the rate is wrong.
        stated, known = time[np.isfinite(time)], channel.time_unit or is_clock
        if (np.diff(stated) < 0).any() or (
            known
            and stated.size
            and abs(np.ptp(stated) - even[-1]) > 0.01 * even[-1] + _tick(stated)
        ):
            raise table.error("it does not agree with --sampling-hz.", name=channel.time)
        return even
    if channel.time_unit is not None and flagged not in (None, channel.time_unit):
        raise table.error("its unit is not that of --time-unit.", name=channel.time)
    if channel.time_unit is None and not is_clock:
        if flagged is None:
            note(table.path, "the time has no unit, and is taken as seconds (see --time-unit).")
        return time * (flagged or 1.0)
    return time


def _sample_numbers(table: Table) -> Floats:
    """With no column of time, a blank row is a sample that is missing."""
    steps = np.diff(table.row_numbers)
    if steps.size:
        steps = np.maximum(steps // np.median(steps), 1)  # a file may be double-spaced
    if (skips := np.flatnonzero(steps > 1)).size:
        first = table.row_numbers[skips[0]] + 1
        note(table.path, f"rows with no value, from row {first}, count as missing samples.")
    return np.append(0.0, np.cumsum(steps))


def _tick(times: Floats) -> float:
    return float(np.diff(times).max(initial=0.0))


def _missing_marks(table: Table, name: str, written: Floats) -> Flags:
    """Programs write such as -999 for no signal. It counts if it stands apart from the rest."""
    marked = np.isin(abs(written).round(2), _MISSING_MARKS)
    rest = written[np.isfinite(written) & ~marked]
    if not rest.size:
        return np.zeros_like(marked)
    margin = np.ptp(rest) / 4
    marked &= (written < rest.min() - margin) | (written > rest.max() + margin)
    if marked.any():
        at = int(marked.argmax())
        note(
            table.path,
            f"{written[at]:g} in column {table.heading(name)!r} is taken as no signal, and leaves "
            f"a gap: {marked.sum()} of the rows, from row {table.row_numbers[at]}.",
        )
    return np.asarray(marked)


def _in_order(table: Table, channel: Channel, rows: Integers, time: Floats, speed: Floats) -> Trace:
    """Points clicked on a picture come in any order, and some twice.

    Sorting them makes a smoother line. Sorting two recordings into one makes a zigzag.
    """
    late = np.flatnonzero(np.diff(time) <= 0)
    if not late.size:
        return Trace(time, speed)
    order = np.argsort(time, kind="stable")
    moments, groups, counts = np.unique(time, return_inverse=True, return_counts=True)
    distinct = len(np.unique(np.column_stack([time, speed]), axis=0))
    zigzag = abs(np.diff(speed[order])).sum() > _MOST_ROUGHENING * abs(np.diff(speed)).sum()
    if zigzag or distinct > (1 + _MOST_REPEATS) * len(moments):
        raise table.refusal(
            int(rows[late[0] + 1]),
            channel.time or channel.velocity,
            "is not after the time above it. If these are several recordings, keep one or add a "
            "column `side`. If the times are rounded, give --sampling-hz.",
        )
    note(
        table.path,
        f"time does not rise in {late.size} of the rows, from row "
        f"{table.row_numbers[rows[late[0] + 1]]}. They were sorted, and repeats were averaged.",
    )
    return Trace(moments, np.bincount(groups, speed) / counts)
