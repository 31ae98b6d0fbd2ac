"""A table of measured diameters, checked against what a body can have."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median

from willisecho.errors import InputError
from willisecho.files.diameter_layouts import Cell, calibre_cells
from willisecho.files.table import Table
from willisecho.files.vessel_names import segments_named, without_side
from willisecho.network.graph import Network
from willisecho.network.taper import vessels
from willisecho.notes import note, some
from willisecho.units import MM

_ABSENT = ("absent", "aplastic", "aplasia")
_NARROWEST, _NARROWEST_SEEN = 0.1 * MM, 0.3 * MM
# Past this factor from the network's own calibre, a wrong unit is likelier than a wide vessel.
_MOST_WIDENING = 6
# Unlike the rest of the circle and the vertebrals, these are seldom far from their usual calibre.
_STEADY = re.compile(r"([LR]_(CCA|ECA|ICA[12]|M1|A2|P2|subclavian|brachial))|BA|.*_aorta")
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


def read_radii(
    path: Path | str, network: Network, *, subject: str | None = None
) -> dict[str, float]:
    """The measured radius in metres of each segment that the table gives; 0 if it is absent.

    `with_measurements` applies them. A blank diameter was not measured. `subject` chooses one of
    several in the table.
    """
    pieces = vessels(network.names)
    table, cells = calibre_cells(Path(path), pieces, subject)
    _refuse_words(table, cells)
    values = {name: table.numbers(name, _ABSENT) for name in dict.fromkeys(c.column for c in cells)}
    diameters: dict[str, float] = {}
    given_in: dict[str, Cell] = {}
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


def _refuse_words(table: Table, cells: Sequence[Cell]) -> None:
    for cell in cells:
        text = table.cells(cell.column)[cell.at][:100].strip().lower()
        for pattern, meaning in _WORDS.items():
            if re.fullmatch(pattern, text):
                remedy = (
                    "Write a number, or absent, or leave the cell blank if it was not measured."
                )
                raise table.refusal(cell.at, cell.column, f"{meaning}. {remedy}")


def _segments(table: Table, cell: Cell, known: Mapping[str, object]) -> tuple[str, ...]:
    try:
        # With a column for each side, the basilar has to go under one of them.
        unpaired = cell.column.startswith(("left", "right")) and without_side(cell.vessel, known)
        return unpaired or segments_named(cell.vessel, known)
    except InputError as error:
        raise table.error(str(error), cell.at, cell.named_in) from None


def _check_scale(table: Table, diameters: Mapping[str, float], network: Network) -> None:
    """A slip of the unit, or of radius for diameter, shows in all the vessels at once."""
    ratios = {
        name: diameter / (2 * network.segment(name).radius)
        for name, diameter in diameters.items()
        if diameter and _STEADY.fullmatch(name)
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
