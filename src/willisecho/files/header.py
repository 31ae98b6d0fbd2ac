"""Finding a table's header, and which of its cells is which column."""

import difflib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from willisecho.errors import InputError
from willisecho.files.cells import Grid
from willisecho.files.columns import NO_UNIT, Column, unit_size, words
from willisecho.files.numerals import is_number
from willisecho.notes import some

MAX_ROWS_ABOVE = 100
MAX_COLUMNS = 200
_BRACKETS = re.compile(r"[(\[{].*", re.DOTALL)
_LIKE_A_UNIT = re.compile(r"([cdkmnug]?(m|s|l|g|pa|n)\d?|mmhg|dynes?|inch(es)?|cc|ft|psi|px)\b")
_LONGEST_HEADING = 100
_MISSPELT = 0.88
Rows = list[list[str]]


@dataclass(frozen=True)
class Place:
    """Where a column was found, under which heading, and the size of its unit in SI."""

    position: int
    heading: str
    unit: float


@dataclass(frozen=True)
class Header:
    """A table's headings, the row that they end on, and the place of each declared column."""

    grid: Grid
    last_row: int
    headings: list[str]
    places: dict[str, Place]


def find_header_row(
    path: Path, grids: Sequence[Grid], score: Callable[[Rows], Iterable[int]], last: bool = False
) -> tuple[Grid, Rows, int] | None:
    """Find the row that is most like a header: return its grid, its first rows and its index.

    `score` rates each of a grid's first rows. Of rows that tie, the first wins, or else the `last`.
    """
    found = []
    for grid in grids:
        rows = first_rows(grid)
        rated = ((points, at if last else -at) for at, points in enumerate(score(rows)))
        points, at = max(rated, default=(0, 0))
        found += [(points, grid, rows, abs(at))] * (points > 0)
    # Spaces would also cut a file of tabs, and its headings into pieces.
    if any(len(rows[at]) > 1 for _, grid, rows, at in found if grid.delimiter != " "):
        found = [entry for entry in found if entry[1].delimiter != " "]
    best = [entry[1:] for entry in found if entry[0] == max(points for points, *_ in found)]
    if len(best) > 1 and best[0][0].sheet:
        raise InputError(
            f"{path}: the sheets {best[0][0].sheet!r} and {best[1][0].sheet!r} both hold such a "
            "table. Save the one that you mean by itself."
        )
    return best[0] if best else None


def find_header(
    path: Path,
    grids: Sequence[Grid],
    columns: Sequence[Column],
    is_extra: Callable[[str], bool] = lambda heading: False,
) -> Header:
    """Find the row that names the most columns, with any units in the row under it.

    A heading that `is_extra` is not taken for a misspelling of one of the columns.
    """
    found = find_header_row(path, grids, partial(_count_headings, columns))
    if not found:
        wanted = [column for column in columns if not column.optional] or columns[:3]
        raise InputError(
            f"{path} has no header that names {', '.join(column.heading for column in wanted)}. "
            f"Put one above the values.{list_headings(guess_headings(grids))}"
        )
    grid, rows, at = found
    where = f"{path}, row {at + 1}"
    headings = tidy_headings(rows[at], where)
    if with_units := _with_units_below(headings, [*rows, []][at + 1], columns):
        headings, at = with_units, at + 1
    return Header(grid, at + 1, headings, _match_columns(headings, columns, where, is_extra))


def tidy_headings(row: list[str], where: str) -> list[str]:
    """Collapse each heading's spaces and cut long ones. Refuse a row with too many columns."""
    if any(row[MAX_COLUMNS:]):
        raise InputError(f"{where}: over {MAX_COLUMNS} columns. Delete those that are not needed.")
    return [" ".join(cell.split())[:_LONGEST_HEADING] for cell in row[:MAX_COLUMNS]]


def list_headings(headings: Sequence[str]) -> str:
    """Return a sentence that lists the headings, for the end of a refusal."""
    named = [heading for heading in headings if heading.strip()]
    return f" The headings found are {some(named, 8)}." if named else ""


def guess_headings(grids: Sequence[Grid]) -> list[str]:
    """Return the widest row that holds no number, as a guess at the headings."""
    for some_grids in ([grid for grid in grids if grid.delimiter != " "], grids):
        rows = [row[:MAX_COLUMNS] for grid in some_grids for row in first_rows(grid)]
        texts = [row for row in rows if len(row) > 1 and not any(map(is_number, row))]
        if texts:
            return max(texts, key=lambda row: sum(map(bool, row)))
    return []


def _with_units_below(
    headings: list[str], below: list[str], columns: Sequence[Column]
) -> list[str]:
    """Return the headings joined to the units in the next row, or nothing if it has no units."""
    completed, gives_units = list(headings), False
    for at, (heading, cell) in enumerate(zip(headings[:MAX_COLUMNS], below, strict=False)):
        for column in columns:
            if not (column.units and words(cell) and _likeness(heading, column)):
                continue
            size = unit_size(cell, column.units)
            if _unit(heading, column) is None:
                completed[at] = f"{heading} ({cell.strip(' ()[]')})"
            elif size != _unit(heading, column):
                return []
            gives_units |= size is not None
    return completed if gives_units else []


def first_rows(grid: Grid) -> Rows:
    """Return the rows among which a header may stand."""
    rows: Rows = []
    with suppress(InputError):  # perhaps the wrong delimiter; the right one will fail again later
        for row in islice(grid.rows(), MAX_ROWS_ABOVE + 2):
            rows.append(row)
    return rows


def names_all(grids: Sequence[Grid], columns: Sequence[Column]) -> bool:
    """Whether some row heads each of these columns in full."""
    return any(2 * len(columns) in _count_headings(columns, first_rows(grid)) for grid in grids)


def _count_headings(columns: Sequence[Column], rows: Rows) -> Iterator[int]:
    """Yield for each row the sum of every column's best likeness to a cell."""
    any_column = Column("", aliases=tuple(stem for column in columns for stem in column.stems))
    for row in rows:
        texts = (cell for cell in row[:MAX_COLUMNS] if re.search(r"[^\W\de]", cell))
        cells = [cell for cell in texts if any_column.after_name(cell) is not None]
        yield sum(max((_likeness(c, column) for c in cells), default=0) for column in columns)


def _unit(heading: str, column: Column) -> float | None:
    """Return the size of the unit if this is a complete heading of the column, or else None."""
    rest = column.after_name(heading if column.units else _BRACKETS.sub("", heading))
    return None if rest is None else unit_size(rest, column.units or NO_UNIT)


def _likeness(heading: str, column: Column) -> int:
    """Return 2 for the column's heading, 1 for its name without a known unit, and otherwise 0."""
    rest = column.after_name(heading)
    if rest is None:
        return 0
    if _unit(heading, column) is not None:
        return 2
    bare = column.after_name(_BRACKETS.sub("", heading)) == ""
    return int(bool(column.units and (bare or _LIKE_A_UNIT.match(rest))))


def _match_columns(
    headings: list[str], columns: Sequence[Column], where: str, is_extra: Callable[[str], bool]
) -> dict[str, Place]:
    """Match each column to its heading, and refuse one that is missing or given twice."""
    places = {}
    for column in columns:
        matches = [
            Place(at, heading, unit)
            for at, heading in enumerate(headings)
            if (unit := _unit(heading, column)) is not None
        ]
        # Beside `segment`, a column called `name` is only an extra one.
        own = [m for m in matches if Column(column.name).after_name(m.heading) is not None]
        matches = own or matches
        if len(matches) > 1:
            raise InputError(
                f"{where}: columns {matches[0].position + 1} and {matches[1].position + 1} "
                f"({matches[0].heading!r}, {matches[1].heading!r}) both give {column.name!r}. "
                "Delete or rename one."
            )
        if matches:
            places[column.name] = matches[0]
    taken = {place.position for place in places.values()}
    spare = [
        heading for at, heading in enumerate(headings) if at not in taken and not is_extra(heading)
    ]
    for column in columns:
        if column.name not in places:
            _refuse_near_miss(column, spare, where)
            if not column.optional:
                raise InputError(
                    f"{where}: there is no column {column.heading}. Add it to the header."
                    + list_headings(headings)
                )
    return places


def _refuse_near_miss(column: Column, spare: list[str], where: str) -> None:
    """Refuse a heading that is this column's, but is misspelt or lacks its unit."""
    for heading in spare:
        if column.units and _likeness(heading, column):
            problem = "its unit is not known" if column.after_name(heading) else "it has no unit"
            raise InputError(
                f"{where}, column {heading!r}: {problem}. Head it as in {column.heading}, "
                f"with one of {', '.join(column.units)}."
            )
        if difflib.get_close_matches("_".join(words(heading)), [column.heading], 1, _MISSPELT):
            raise InputError(
                f"{where}, column {heading!r}: did you mean {column.heading}? "
                "Correct the heading, or delete the column."
            )
