"""Both sides' traces, from one file or from one for each side."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from willisecho.arrays import Flags, Floats, Integers
from willisecho.doppler.trace import Trace, require_two_traces
from willisecho.errors import InputError
from willisecho.files.columns import TIME, VELOCITY, unit_size
from willisecho.files.numerals import CLOCK
from willisecho.files.pictures import is_scan
from willisecho.files.recordings.names import (
    SIDES,
    label_words,
    names_another_artery,
    side_among,
    side_in_name,
)
from willisecho.files.recordings.sheet import Channel, Layout, Sheet, read_sheet
from willisecho.files.table import Table, of_subject
from willisecho.notes import note

_LEFT_FIRST = "Give the left file, then the right."
SheetReader = Callable[[Path, Layout, str], Sheet]


@dataclass(frozen=True)
class Side:
    trace: Trace
    source: str  # the file and the column, for a person to check


def read_recording(
    path: Path | str,
    right: Path | str | None = None,
    *,
    subject: str | None = None,
    time_column: str | None = None,
    left_column: str | None = None,
    right_column: str | None = None,
    time_unit: str | None = None,
    velocity_unit: str | None = None,
    sampling_hz: float | None = None,
    sweep_s: float | None = None,
    velocity_range: tuple[float, float] | None = None,
) -> tuple[Trace, Trace]:
    """The left and the right trace, from one table of both or from one file for each.

    A side's file may be a picture or a DICOM file. The keywords supply what a file does not say,
    as the flags of `willisecho localise` do, but `velocity_range` is in m/s.
    """
    columns = time_column, left_column, right_column
    layout = Layout(*columns, time_unit, velocity_unit, sampling_hz, sweep_s, velocity_range)
    paths = [Path(one) for one in (path, right) if one is not None]
    first, second = (side.trace for side in read_sides(paths, layout, subject))
    require_two_traces(first, second)
    return first, second


def read_sides(
    paths: Sequence[Path],
    layout: Layout,
    subject: str | None = None,
    sheet_of: SheetReader = read_sheet,
) -> tuple[Side, Side]:
    """Left first. A caller that reads one file for many subjects may cache `sheet_of`."""
    if len(paths) == 1:
        if is_scan(paths[0]):
            raise InputError(f"{paths[0]} is a scan of one artery. {_LEFT_FIRST}")
        sheet = sheet_of(paths[0], layout, "")
        left, right = (_from_sheet(sheet, side, layout, subject, alone=False) for side in SIDES)
        return left, right
    _check_names(*paths)
    left, right = (
        _from_scan(path, layout)
        if is_scan(path)
        else _from_sheet(sheet_of(path, layout, side), side, layout, subject, alone=True)
        for path, side in zip(paths, SIDES, strict=True)
    )
    return left, right


def _check_names(left: Path, right: Path) -> None:
    if left.exists() and right.exists() and left.samefile(right):
        raise InputError(f"{left} is given for both sides. {_LEFT_FIRST}")
    for path, other, side in ((left, right, "left"), (right, left, "right")):
        if (named := side_in_name(path, other)) not in (side, ""):
            raise InputError(
                f"{path} is given as the {side} side, but its name says {named}. "
                f"{_LEFT_FIRST} If the name misleads, rename the file."
            )
        parts = label_words(path.stem)
        if names_another_artery(parts) and not {"terminus", "origin", "cca"} & {*parts}:
            note(path, "its name speaks of another artery. The trace must be a common carotid's.")


def _from_scan(path: Path, layout: Layout) -> Side:
    from willisecho.files.scans import read_scan  # slow to load

    return Side(read_scan(path, layout.sweep_s, layout.velocity_range), str(path))


def _from_sheet(sheet: Sheet, side: str, layout: Layout, subject: str | None, alone: bool) -> Side:
    """With `alone`, the file is given for this side, and need not say so."""
    table, other = of_subject(sheet.table, subject), SIDES[side == "left"]
    table, row_sides = _carotid_rows(table, sheet)
    channel = sheet.channels.get(side) or sheet.channels.get("")
    # Beside a column for each side, a column of sides is about something else, such as a lesion.
    said = {*sheet.channels} if "" not in sheet.channels else {*row_sides} - {""}
    if alone and len(said) == 2:
        raise table.error(f"it holds both sides. Give it alone.{sheet.found}")
    if alone and said == {other}:
        raise table.error(f"it is given as the {side} side, but says {other}. {_LEFT_FIRST}")
    if channel is None or (not alone and side not in said):
        raise table.error(
            f"it has no {side} side. Give a second file, or name the column with "
            f"--{side}-column.{sheet.found}"
        )
    source = f"{table.path}, column {table.heading(channel.velocity)!r}"
    if "" in sheet.channels and said:
        if "" in row_sides:
            raise table.error("it names no side. Write left or right.", row_sides.index(""))
        table = table.only([at for at, found in enumerate(row_sides) if found == side])
        source += f", rows marked {side}"
    return Side(trace_of(table, channel, layout, sheet.found), source)


def _carotid_rows(table: Table, sheet: Sheet) -> tuple[Table, list[str]]:
    """The rows that are not labelled as another artery's, and the side of each."""
    if not sheet.labels:
        return table, []
    labels, last = [], ""
    for cells in zip(*(table.cells(name) for name in sheet.labels), strict=True):
        labels.append(last := " ".join(cells).strip() or last)  # a label holds until the next
    parts = {label: label_words(label) for label in dict.fromkeys(labels)}
    others = {label for label, found in parts.items() if names_another_artery(found)}
    if len(others) == len(parts):
        raise table.refusal(0, sheet.labels[-1], "is not the common carotid, which is needed.")
    if others:
        rows = [at for at, label in enumerate(labels) if label not in others]
        note(table.path, f"{len(labels) - len(rows)} rows of other arteries are left out.")
        table, labels = table.only(rows), [labels[at] for at in rows]
    sides = {label: side_among(found) for label, found in parts.items()}
    return table, [sides[label] for label in labels]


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
