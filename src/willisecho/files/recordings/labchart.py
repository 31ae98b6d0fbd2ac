"""LabChart's text export: rows such as `ChannelTitle=`, with a cell for each channel."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from willisecho.errors import InputError
from willisecho.files.cells import Grid
from willisecho.files.columns import TIME, unit_size, words
from willisecho.files.header import Header, tidy_headings
from willisecho.files.numerals import is_number, is_value


def labchart_header(path: Path, grid: Grid, rows: list[list[str]]) -> Header | None:
    """None if these first rows are not LabChart's."""
    keyed = {_key(row): row[1:] for row in rows}
    samples = (
        at for at, row in enumerate(rows) if "=" not in _key(row) and any(map(is_value, row))
    )
    first = next(samples, None)
    if "channeltitle=" not in keyed or first is None or grid.delimiter == " ":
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
        grid = replace(grid, rows=partial(_timed, grid, first, seconds))
        leading.insert(0, "Time (s)")
    return Header(grid, first, tidy_headings(leading + headings, str(path)), {})


def _key(row: list[str]) -> str:
    return row[0].strip().lower() if row else ""


def _timed(grid: Grid, first: int, step: float) -> Iterator[list[str]]:
    """An export may leave the time out, and give only the interval."""
    count = 0
    for at, row in enumerate(grid.rows()):
        if at >= first and "".join(row).strip():
            row, count = [f"{count * step:.12e}", *row], count + 1
        yield row
