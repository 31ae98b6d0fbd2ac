"""The three ways in which people lay out calibres, each read as a list of cells."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from willisecho.errors import InputError, argument
from willisecho.files.cells import Grid, grids
from willisecho.files.columns import LENGTH, Column, heading_words, split_unit, unit_size
from willisecho.files.header import (
    MAX_COLUMNS,
    Header,
    Place,
    find_header,
    first_rows,
    headings_found,
    names_all,
    refuse_rival_sheets,
    tidy_headings,
)
from willisecho.files.numerals import is_number
from willisecho.files.rows import subject_positions
from willisecho.files.subjects import SeveralSubjects, of_subject
from willisecho.files.table import Table, table_under
from willisecho.files.vessel_names import segments_named, with_side
from willisecho.notes import note, some
from willisecho.units import MM

_DIAMETER = ("diameter", "calibre", "caliber", "diam", "lumen diameter", "inner diameter")
_RADIUS = ("radius", "lumen radius", "inner radius")
_MEASURE_WORDS = {word for name in _DIAMETER + _RADIUS for word in name.split()} | {"d"}
_SEGMENT = Column("segment", aliases=("artery", "vessel", "name", "segment name"))
_SIDE = Column("side", aliases=("laterality",), optional=True, blanks=True)
_UNIT = Column("unit", aliases=("units",), optional=True, blanks=True)


def _calibre(name: str, aliases: Sequence[str]) -> Column:
    return Column(name, LENGTH, tuple(aliases), optional=True, blanks=True)


def _of_side(side: str, short: Sequence[str]) -> Iterator[Column]:
    for names, bare in ((_DIAMETER, short), (_RADIUS, ())):
        forms = [form for s in short for name in names for form in (f"{s} {name}", f"{name} {s}")]
        yield _calibre(f"{side} {names[0]}", [*forms, *bare])


_PLAIN = (_calibre("diameter", _DIAMETER), _calibre("radius", _RADIUS))
_BY_SIDE = (
    *_of_side("left", ("left", "l", "lt")),
    *_of_side("right", ("right", "r", "rt")),
    *_of_side("midline", ("midline",)),
)


@dataclass(frozen=True)
class Cell:
    """Where the table gives one vessel's calibre."""

    vessel: str
    at: int
    column: str
    named_in: str  # the column to quote if the vessel's name is at fault

    @property
    def is_radius(self) -> bool:
        return "radius" in self.column


def calibre_cells(
    path: Path, segments: Collection[str], subject: str | None
) -> tuple[Table, list[Cell]]:
    views = grids(path)
    # Narrowest first: beside `diameter_mm`, a column `L (mm)` is a length, and no side.
    for calibres in (_PLAIN[:1], _PLAIN[1:]):
        if names_all(views, (_SEGMENT, *calibres)):
            return _rows_of_vessels(path, views, calibres, subject)
    has_rows = names_all(views, (_SEGMENT,))
    if header := _vessel_header(path, views, segments, least=2 if has_rows else 1):
        return _columns_of_vessels(path, header, subject)
    return _rows_of_vessels(path, views, (*_PLAIN, *_BY_SIDE), subject)


def _rows_of_vessels(
    path: Path, views: Sequence[Grid], calibres: Sequence[Column], subject: str | None
) -> tuple[Table, list[Cell]]:
    columns = (_SEGMENT, _SIDE, _UNIT, *calibres)
    header = find_header(path, views, columns)
    given = [column.name for column in calibres if column.name in header.places]
    sides = {name.rpartition(" ")[0] for name in given}
    if not given or (sides != {""} and not {"left", "right"} <= sides):
        raise InputError(
            f"{path}: there is no column diameter_mm or radius_mm, and no pair of left_mm and "
            f"right_mm.{headings_found(header.headings)}"
        )
    table = of_subject(table_under(path, header, columns), subject)
    for name in given:
        units = [unit_size(text, LENGTH) for text in table.texts("unit")]
        agrees = [unit in (None, header.places[name].unit) for unit in units]
        table.require(agrees, "unit", f"is not the unit of {table.heading(name)!r}. Use one unit.")
    vessels = map(with_side, table.texts("segment"), table.texts("side"))
    return table, [
        Cell(with_side(vessel, name.rpartition(" ")[0]), at, name, "segment")
        for at, vessel in enumerate(vessels)
        for name in given
    ]


def _vessel_header(
    path: Path, views: Sequence[Grid], segments: Collection[str], least: int
) -> Header | None:
    """The row that names the most vessels, in a table with a column for each."""
    found = []
    for grid in views:
        rows = first_rows(grid)
        for number, row in enumerate(rows, 1):
            if len(row) > 1 and not any(map(is_number, row)):
                count = sum(_is_vessel(cell, segments) for cell in row[:MAX_COLUMNS])
                if count >= least:
                    found.append((count, grid, number, row, (*rows, [])[number]))
                    break
    if not found:
        return None
    best = [entry for entry in found if entry[0] == max(count for count, *_ in found)]
    refuse_rival_sheets(path, [entry[1] for entry in best])
    _, grid, number, row, below = best[0]
    headings = tidy_headings(row, f"{path}, row {number}")
    if any(unit_size(cell[:20], LENGTH) for cell in below[:MAX_COLUMNS]):
        below, number = [*below, *[""] * len(headings)], number + 1
        headings = [f"{a} {b[:20]}".strip() for a, b in zip(headings, below, strict=False)]
    places = {
        f"{'radius' if 'radius' in heading_words(heading) else 'diameter'} {at}": Place(
            at, heading, _vessel_and_unit(heading)[1] or MM
        )
        for at, heading in enumerate(headings)
        if _is_vessel(heading, segments)
    }
    return Header(grid, number, headings, places)


def _vessel_and_unit(heading: str) -> tuple[str, float | None]:
    unit, rest = split_unit(heading_words(heading[:100])[:12], LENGTH)
    return " ".join(word for word in rest if word not in _MEASURE_WORDS), unit


def _is_vessel(heading: str, segments: Collection[str]) -> bool:
    with suppress(InputError):
        return bool(heading.strip() and segments_named(_vessel_and_unit(heading)[0], segments))
    return False


def _columns_of_vessels(
    path: Path, header: Header, subject: str | None
) -> tuple[Table, list[Cell]]:
    columns = [Column(name, LENGTH, blanks=True) for name in header.places]
    table = of_subject(table_under(path, header, columns), subject)
    if len(table) > 1:
        raise SeveralSubjects(
            f"{path} has {len(table)} rows of diameters. Keep one, or name each row in a column "
            f"`subject` and choose one with {argument('subject')}."
            f"{headings_found(header.headings)}"
        )
    used = {place.position for place in header.places.values()} | {*subject_positions(header)}
    if spare := [text for at, text in enumerate(header.headings) if text and at not in used]:
        note(path, f"these columns name no one segment, and are left out: {some(spare, 8)}.")
    vessels = {name: _vessel_and_unit(place.heading) for name, place in header.places.items()}
    if any(unit is None for _, unit in vessels.values()):
        note(path, "a heading that gives no unit is taken to be in mm.")
    return table, [Cell(vessel, 0, name, name) for name, (vessel, _) in vessels.items()]
