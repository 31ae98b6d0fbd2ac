"""Finding a recording's headings, which may be in one row or two, LabChart's, or absent."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from willisecho.errors import InputError
from willisecho.files.cells import Grid
from willisecho.files.columns import TIME, VELOCITY, unit_size, words
from willisecho.files.header import (
    MAX_COLUMNS,
    Header,
    Rows,
    find_header_row,
    first_rows,
    guess_headings,
    list_headings,
    tidy_headings,
)
from willisecho.files.numerals import is_empty, is_number, is_value
from willisecho.files.recordings.names import parse_heading

_FIRST_LOOK = 12  # rows; most headers are among them


def find_headings(path: Path, grids: Sequence[Grid], flags: Sequence[str | None]) -> Header:
    """Find a recording's header, whose headings are empty if the file has only numbers."""
    tops = [(grid, first_rows(grid)) for grid in grids]
    for grid, rows in tops:
        if header := _find_labchart_header(path, grid, rows):
            return header
    flagged = [words(flag) for flag in flags if flag and not flag.isdigit()]
    # Of rows that tie, a title comes before the header.
    found = find_header_row(path, grids, partial(_count_roles, flagged), last=True)
    return _complete_headings(path, *found) if found else _find_by_shape(path, tops)


def _count_roles(flagged: list[list[str]], rows: Rows) -> Iterator[int]:
    """Yield how many of time, velocities and labels each row names, until the values have begun."""
    values, any_named = 0, False
    has_value = cache(lambda at: any(map(is_value, rows[at][:MAX_COLUMNS])))
    for at, row in enumerate(rows):
        cells, count = [cell.strip() for cell in row[:MAX_COLUMNS]], 0
        # Values soon follow a header, unless the delimiter is the wrong one.
        following = range(at + 1, min(at + 1 + _FIRST_LOOK, len(rows)))
        if has_value(at):
            if (values := values + 1) > _FIRST_LOOK and any_named:
                return
        elif any(map(has_value, following)) and not _gives_units(cells):
            roles = {(m.role, m.side) for m in map(parse_heading, cells) if m.role}
            count = len(roles) + sum(words(cell[:100]) in flagged for cell in cells)
        any_named |= count > 0
        yield count


def _gives_units(row: list[str]) -> bool:
    """Whether a row holds units, and no names or values."""
    cells = [cell[:30] for cell in row[:MAX_COLUMNS] if words(cell[:30])]
    units = [cell for cell in cells if unit_size(cell, {**TIME, **VELOCITY})]
    sided = any(parse_heading(cell).side for cell in cells)
    named = any(parse_heading(cell).rank > 1 for cell in cells if cell not in units)
    return bool(units) and not (sided or named or any(map(is_value, cells)))


def _complete_headings(path: Path, grid: Grid, rows: Rows, at: int) -> Header:
    """Join this row's headings to any units under them and any sides over them."""
    headings = tidy_headings(rows[at], f"{path}, row {at + 1}")
    if grid.delimiter == " ":
        headings = _regroup_words(path, headings, rows[at + 1 :])
    above = rows[at - 1][: len(headings)] if at else []
    if {parse_heading(cell.strip()).side for cell in above} >= {"left", "right"}:
        side = ""
        for column, cell in enumerate(above + [""] * (len(headings) - len(above))):
            side = parse_heading(cell.strip()).side if cell.strip() else side  # merged cells
            if not parse_heading(headings[column]).side:
                headings[column] = f"{side} {headings[column]}".strip()
    if _gives_units(below := (*rows, [])[at + 1]):
        at += 1
        for column, (heading, cell) in enumerate(zip(headings, below, strict=False)):
            unit, meant = " ".join(cell.strip(" ()[]").split())[:30], parse_heading(heading)
            if unit and meant.unit is None:
                headings[column] = f"{heading} ({unit})"
            elif unit and unit_size(unit, TIME if meant.role == "time" else VELOCITY) != meant.unit:
                raise InputError(f"{path}, row {at + 1}: {unit!r} is not the unit of {heading!r}.")
    return Header(grid, at + 1, headings, {})


def _regroup_words(path: Path, pieces: list[str], below: Rows) -> list[str]:
    """Regroup words that were split at spaces into headings, each ending in its unit."""
    pieces = [piece for piece in pieces if piece not in ("", "#")]  # NumPy starts with a #
    count = next((sum(map(bool, row)) for row in below if any(map(is_value, row))), len(pieces))
    for headings in (pieces, re.split(r"(?<=[)\]]) ", " ".join(pieces))):
        if len(headings) == count:
            return headings
    raise InputError(
        f"{path}: spaces cut its header into {len(pieces)} headings, over {count} columns. "
        f"Separate the columns by tabs or commas.{list_headings(pieces)}"
    )


def _find_by_shape(path: Path, tops: list[tuple[Grid, Rows]]) -> Header:
    """Find a table with no known heading, by the first delimiter that gives a row of values."""
    for grid, rows in tops:
        for at, row in enumerate(rows):
            cells = [cell for cell in row[:MAX_COLUMNS] if cell.strip()]
            if any(map(is_value, cells)) and all(is_value(c) or is_empty(c) for c in cells):
                width = max(column for column, cell in enumerate(row, 1) if cell.strip())
                if at and sum(map(bool, rows[at - 1])) >= len(cells) > 1:
                    start = at - 1 - (at > 1 and _gives_units(rows[at - 1]))
                    return _complete_headings(path, grid, rows, start)
                return Header(grid, at, [""] * min(width, MAX_COLUMNS), {})
    raise InputError(
        f"{path} holds no columns of time and velocity. Head them as in time_s, left_cm_s, "
        f"right_cm_s.{list_headings(guess_headings([grid for grid, _ in tops]))}"
    )


def _find_labchart_header(path: Path, grid: Grid, rows: list[list[str]]) -> Header | None:
    """Return the header of a LabChart text export, or None if these rows are not one."""
    keyed = {_key(row): row[1:] for row in rows}
    samples = (
        at for at, row in enumerate(rows) if "=" not in _key(row) and any(map(is_value, row))
    )
    if "channeltitle=" not in keyed or grid.delimiter == " " or (first := next(samples, -1)) < 0:
        return None
    if sum(_key(row) == "channeltitle=" for row in grid.rows()) > 1:
        raise InputError(f"{path} holds several blocks. Export one, or one for each side.")
    titles = [title for title in keyed["channeltitle="] if title.strip()]
    ranges = [cell.strip().partition(" ")[2] for cell in keyed.get("range=", [])]
    units = [*(keyed.get("unitname=") or ranges), *[""] * len(titles)]
    headings = [
        f"{title} ({unit})" if words(unit) else title
        for title, unit in zip(titles, units, strict=False)
    ]
    cells = [cell.strip() for cell in rows[first] if cell.strip() and cell[0] != "#"]
    # The time and the date may each be left out, and may come in either order.
    leading = [
        "Time (s)" if is_value(cell) else "Date"
        for cell in cells[: max(len(cells) - len(titles), 0)]
    ]
    step, _, unit = "".join(keyed.get("interval=", [])[:1]).strip().partition(" ")
    if "Time (s)" not in leading and is_number(step) and (size := unit_size(unit, TIME)):
        seconds = float(step.lstrip("'").replace(",", ".").replace("−", "-")) * size
        grid = replace(grid, rows=partial(_add_times, grid, first, seconds))
        leading.insert(0, "Time (s)")
    return Header(grid, first, tidy_headings(leading + headings, str(path)), {})


def _key(row: list[str]) -> str:
    return row[0].strip().lower() if row else ""


def _add_times(grid: Grid, first: int, step: float) -> Iterator[list[str]]:
    """Add a column of time to an export that gives only its sampling interval."""
    count = 0
    for at, row in enumerate(grid.rows()):
        if at >= first and "".join(row).strip():
            row, count = [f"{count * step:.12e}", *row], count + 1
        yield row
