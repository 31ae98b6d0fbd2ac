"""A table of measured diameters, checked against what a body can have.

It may have a row for each vessel, a row for each pair with a column for each side, or a column for
each vessel.
"""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from willisecho.errors import InputError, argument
from willisecho.files.cells import Grid, read_grids
from willisecho.files.columns import LENGTH, Column, heading_words, split_unit, unit_size
from willisecho.files.header import (
    MAX_COLUMNS,
    Header,
    Place,
    Rows,
    find_header,
    find_header_row,
    list_headings,
    names_all,
    tidy_headings,
)
from willisecho.files.numerals import is_empty, is_number
from willisecho.files.table import (
    SeveralSubjects,
    Table,
    read_table_under,
    select_subject,
    subject_positions,
)
from willisecho.network.graph import Network, require_network
from willisecho.network.taper import vessels
from willisecho.network.vessel_names import segments_named, with_side, without_side
from willisecho.notes import note, some
from willisecho.units import MM

_ABSENT = ("absent", "aplastic", "aplasia")
_NARROWEST, _NARROWEST_SEEN = 0.1 * MM, 0.3 * MM
# Past this factor from the network's own calibre, a wrong unit is likelier than a wide vessel.
_MOST_WIDENING = 6
# Unlike the rest of the circle and the vertebrals, these are seldom far from their usual calibre.
_LARGE_ARTERY = re.compile(r"([LR]_(CCA|ECA|ICA[12]|M1|A2|P2|subclavian|brachial))|BA|.*_aorta")
_IN_CM, _AS_RADII, _AS_DIAMETERS, _ODD = 0.2, 0.66, 1.75, 3.0
_WORDS = {
    r"hypopl.*|small|thin|tiny": "usually means under 1 mm, such as 0.7",
    r"fo?etal.*": "usually means a PCoA of about 2 mm, with a P1 of under 1 mm on its own row",
    r"[<≤].*": "is only a bound. A segment of under 1 mm is hypoplastic, and often taken as 0.7",
    r"[>≥~≈].*": "is not an exact number",
    r"occl.*|block.*": "is a lesion. Give that as an occlusion, and here the calibre before it",
    r"not? (seen|visi.*|visual.*)|missing": "may mean absent, or under 1 mm, or not measured",
    r"normal|patent|present": "gives no calibre",
}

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
class _Cell:
    """Where the table gives one vessel's calibre."""

    vessel: str
    at: int
    column: str
    named_in: str  # the column to quote if the vessel's name is at fault

    @property
    def is_radius(self) -> bool:
        return "radius" in self.column


def read_radii(
    path: Path | str, network: Network, *, subject: str | None = None
) -> dict[str, float]:
    """Read a table of measured diameters, as radii for `with_measurements`.

    Parameters
    ----------
    path : path-like
        A table of vessels, by their clinical names or the network's, and their diameters or radii.
        A blank was not measured, and `absent` is a missing vessel.
    network : Network
        The network whose segments the names stand for.
    subject : str, optional
        Whose rows to read, in a table of several people.

    Returns
    -------
    dict of str to float
        The radius in metres of each segment that was measured, and 0 for one that is absent.

    Raises
    ------
    InputError
        If a name is unknown or ambiguous, or a diameter is far from any that the vessel can have.

    Warns
    -----
    InputWarning
        If the diameters look like radii, or are unusual.

    Examples
    --------
    >>> radii = api.read_radii("examples/diameters.csv", api.cow33())
    >>> round(radii["L_CCA"], 6), radii["R_PCoA"]
    (0.00305, 0.0)
    """
    require_network(network)
    pieces = vessels(network.names)
    table, cells = _find_calibres(Path(path), pieces, subject)
    _refuse_words(table, cells)
    values = {name: table.numbers(name, _ABSENT) for name in dict.fromkeys(c.column for c in cells)}
    diameters: dict[str, float] = {}
    given_in: dict[str, _Cell] = {}
    for cell in cells:
        diameter = float(values[cell.column][cell.at]) * (2 if cell.is_radius else 1)
        if diameter < 0:
            complaint = "is negative. For a missing vessel write absent."
            raise table.refusal(cell.at, cell.column, complaint)
        for segment in () if math.isnan(diameter) else _segments(table, cell, pieces):
            first = given_in.setdefault(segment, cell)
            if first is not cell and not (first.at == cell.at and diameters[segment] == diameter):
                row = table.row_numbers[first.at]
                complaint = f"repeats {segment} of row {row}. Keep one."
                raise table.refusal(cell.at, cell.named_in, complaint)
            usual = 2 * network.segment(segment).radius
            if diameter and not min(_NARROWEST, usual / 2) <= diameter <= _MOST_WIDENING * usual:
                complaint = f"is far from the network's {usual / MM:.3g} mm. Check the unit."
                raise table.refusal(cell.at, cell.column, complaint)
            diameters[segment] = diameter
    if not diameters:
        raise table.error("every diameter is blank. Give at least one.")
    _check_scale(table, diameters, network)
    return {  # a taper keeps its shape
        piece: diameter * (network.segment(piece).radius / (2 * network.segment(segment).radius))
        for segment, diameter in diameters.items()
        for piece in pieces[segment]
    }


def _refuse_words(table: Table, cells: Sequence[_Cell]) -> None:
    """Refuse a description such as `hypoplastic` in place of a number, and say what to write."""
    for cell in cells:
        text = table.cells(cell.column)[cell.at][:100].strip().lower()
        for pattern, meaning in _WORDS.items():
            if re.fullmatch(pattern, text):
                remedy = (
                    "Write a number, or absent, or leave the cell blank if it was not measured."
                )
                raise table.refusal(cell.at, cell.column, f"{meaning}. {remedy}")


def _segments(table: Table, cell: _Cell, known: Mapping[str, object]) -> tuple[str, ...]:
    """Return the segments that a cell's vessel name stands for."""
    try:
        # With a column for each side, the basilar has to go under one of them.
        unpaired = cell.column.startswith(("left", "right")) and without_side(cell.vessel, known)
        return unpaired or segments_named(cell.vessel, known)
    except InputError as error:
        raise table.error(str(error), cell.at, cell.named_in) from None


def _check_scale(table: Table, diameters: Mapping[str, float], network: Network) -> None:
    """Refuse or note a wrong unit, or radii given as diameters, from the large arteries' sizes."""
    ratios = {
        name: diameter / (2 * network.segment(name).radius)
        for name, diameter in diameters.items()
        if diameter and _LARGE_ARTERY.fullmatch(name)
    }
    typical = median(ratios.values()) if ratios else 1.0
    found = f"the large arteries are {typical:.2g} times as wide as the network's own."
    if typical < _IN_CM:
        raise table.error(f"{found} Are the values in cm, under a heading of mm? Check the unit.")
    if typical < _AS_RADII:
        note(table.path, f"{found} If the values are radii, head them radius_mm.")
    elif typical > _AS_DIAMETERS:
        note(table.path, f"{found} Check the unit, and that no diameter is headed as a radius.")
    odd = [name for name, ratio in ratios.items() if not 1 / _ODD < ratio / typical < _ODD]
    odd += [
        name
        for name, diameter in diameters.items()
        if 0 < diameter < min(_NARROWEST_SEEN, network.segment(name).radius) and name not in odd
    ]
    if odd:
        note(table.path, f"few people have such a calibre in {some(odd)}. Check the unit.")


def _find_calibres(
    path: Path, segments: Collection[str], subject: str | None
) -> tuple[Table, list[_Cell]]:
    """Recognise the table's layout, and return the table with the cells that hold calibres."""
    views = read_grids(path)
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
) -> tuple[Table, list[_Cell]]:
    """Read a table that has a row for each vessel, or for each pair of vessels."""
    columns = (_SEGMENT, _SIDE, _UNIT, *calibres)
    header = find_header(path, views, columns)
    given = [column.name for column in calibres if column.name in header.places]
    sides = {name.rpartition(" ")[0] for name in given}
    if not given or (sides != {""} and not {"left", "right"} <= sides):
        raise InputError(
            f"{path}: there is no column diameter_mm or radius_mm, and no pair of left_mm and "
            f"right_mm.{list_headings(header.headings)}"
        )
    table = select_subject(read_table_under(path, header, columns), subject)
    for name in given:
        units = [unit_size(text, LENGTH) for text in table.texts("unit")]
        agrees = [unit in (None, header.places[name].unit) for unit in units]
        table.require(agrees, "unit", f"is not the unit of {table.heading(name)!r}. Use one unit.")
    row_sides = ["" if is_empty(side) else side for side in table.texts("side")]
    names = map(with_side, table.texts("segment"), row_sides)
    return table, [
        _Cell(with_side(vessel, name.rpartition(" ")[0]), at, name, "segment")
        for at, vessel in enumerate(names)
        for name in given
    ]


def _vessel_header(
    path: Path, views: Sequence[Grid], segments: Collection[str], least: int
) -> Header | None:
    """Find the row that names the most vessels, in a table with a column for each."""

    def count_vessels(rows: Rows) -> Iterator[int]:
        for row in rows:
            is_text = len(row) > 1 and not any(map(is_number, row))
            count = is_text and sum(_is_vessel(cell, segments) for cell in row[:MAX_COLUMNS])
            yield count if count >= least else 0
            if count >= least:
                return

    if not (found := find_header_row(path, views, count_vessels)):
        return None
    grid, rows, index = found
    number, row, below = index + 1, rows[index], [*rows, []][index + 1]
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
) -> tuple[Table, list[_Cell]]:
    """Read a table that has a column for each vessel, and a row for each subject."""
    columns = [Column(name, LENGTH, blanks=True) for name in header.places]
    table = select_subject(read_table_under(path, header, columns), subject)
    if len(table) > 1:
        raise SeveralSubjects(
            f"{path} has {len(table)} rows of diameters. Keep one, or name each row in a column "
            f"`subject` and choose one with {argument('subject')}."
            f"{list_headings(header.headings)}"
        )
    used = {place.position for place in header.places.values()} | {*subject_positions(header)}
    if spare := [text for at, text in enumerate(header.headings) if text and at not in used]:
        note(path, f"these columns name no one segment, and are left out: {some(spare, 8)}.")
    headed = {name: _vessel_and_unit(place.heading) for name, place in header.places.items()}
    if any(unit is None for _, unit in headed.values()):
        note(path, "a heading that gives no unit is taken to be in mm.")
    return table, [_Cell(vessel, 0, name, name) for name, (vessel, _) in headed.items()]
