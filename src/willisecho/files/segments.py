"""A table of segments."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from willisecho.arrays import Flags
from willisecho.files import bounds, columns
from willisecho.files.columns import Column
from willisecho.files.inflow import with_inflow
from willisecho.files.table import Table, read_table
from willisecho.network.ageing import OLDEST, USUAL_AGE, YOUNGEST
from willisecho.network.bed import Autoregulation, Bed
from willisecho.network.blood import Blood
from willisecho.network.builtin import carotid_inflow
from willisecho.network.graph import Inlet, Network
from willisecho.network.inflow import Inflow
from willisecho.network.patient import find_calibration, patient_with
from willisecho.network.segment import Segment
from willisecho.network.stenosis_law import StenosisLaw
from willisecho.network.topology import blind_ends, find_unfed, sources
from willisecho.notes import note, some

FORMAT = 3
ANY_AGE = "any"  # in place of an age: the vessels are those of patient()
STENOSIS_FORMS = {"": False, "published": False, "vanishing": True}
SHUT = {"": (False, False), "start": (True, False), "end": (False, True), "both": (True, True)}


def _optional(name: str, units: columns.Units | None, *aliases: str) -> Column:
    return Column(name, units, aliases, optional=True, blanks=True)


COLUMNS = (
    Column("segment", aliases=("name", "vessel", "artery", "segment name")),
    Column("from", aliases=("from node", "start", "start node")),
    Column("to", aliases=("to node", "end", "end node")),
    Column("length", columns.LENGTH),
    _optional("radius", columns.LENGTH),
    _optional("diameter", columns.LENGTH),
    Column(
        "modulus", columns.MODULUS, ("young's modulus", "young modulus", "elastic modulus", "e")
    ),
    _optional("thickness", columns.LENGTH, "wall thickness"),
    _optional("bed resistance", columns.RESISTANCE),
    _optional("bed compliance", columns.COMPLIANCE),
    _optional("inflow", columns.FLOW, "mean inflow"),
    _optional("bed proximal resistance", columns.RESISTANCE),
    _optional("bed regulated flow", columns.FLOW),
    _optional("bed dilation", columns.NO_UNIT),
    _optional("bed pressure", columns.PRESSURE, "outlet pressure"),
    _optional("external pressure", columns.PRESSURE),
    _optional("shut", None),
    _optional("stenosis percent", None, "stenosis"),
    _optional("density", columns.DENSITY),
    _optional("viscosity", columns.VISCOSITY),
    _optional("friction factor", columns.NO_UNIT),
    _optional("stenosis law", None),
    _optional("distend", None),
    _optional("age", {"years": 1.0}),
    _optional("willisecho format", columns.NO_UNIT),
)
_RANGES = {
    "length": bounds.LENGTH,
    "radius": bounds.RADIUS,
    "diameter": bounds.Range(2 * bounds.RADIUS.low, 2 * bounds.RADIUS.high),
    "modulus": bounds.MODULUS,
    "thickness": bounds.THICKNESS,
    "bed resistance": bounds.RESISTANCE,
    "bed compliance": bounds.COMPLIANCE,
    "inflow": bounds.FLOW._replace(low=0.0),
    "bed proximal resistance": bounds.RESISTANCE._replace(low=0.0),
    "bed regulated flow": bounds.FLOW._replace(low=1e-15),
    "bed dilation": bounds.Range(0.01, 1.0),
    "bed pressure": bounds.PRESSURE,
    "external pressure": bounds.PRESSURE,
    "density": bounds.DENSITY,
    "viscosity": bounds.VISCOSITY,
    "friction factor": bounds.FRICTION,
}
_NO_RESISTANCE = 1.0  # Pa s/m³: a whole cardiac output loses a millionth of a mmHg in it
_Row = dict[str, float]  # the numbers of a row, without its blank cells


def read_segments(path: Path | str, inflow: Inflow | None = None) -> Network:
    """Read a table as a network. Without `inflow`, it has the beat of `cow26` or `patient`."""
    table = read_table(path, COLUMNS, bounds.MAX_SEGMENTS)
    newer = table.numbers("willisecho format") > FORMAT
    table.require(~newer, "willisecho format", f"is newer than {FORMAT}. Upgrade willisecho.")
    if "radius" not in table and "diameter" not in table:
        raise table.error("there is no column radius_mm or diameter_mm. Add one to the header.")
    rows = _read_numbers(table)
    segments = _read_segments(table, rows)
    inlets = _read_inlets(table, segments, rows, inflow)
    _check_wiring(table, segments, inlets)
    blood = Blood(
        table.constant("density") or Blood.density,
        table.constant("viscosity") or Blood.viscosity,
        table.constant("friction factor") or Blood.friction,
    )
    distend = _read_choice(table, "distend", {"": False, "no": False, "yes": True})
    law = StenosisLaw(vanishing=_read_choice(table, "stenosis law", STENOSIS_FORMS))
    age, any_age = _read_age(table)
    beat = patient_with(find_calibration(segments, age), age).inflow if age else carotid_inflow()
    network = Network(segments, inlets, beat, blood, distend, law, age, any_age=any_age)
    return with_inflow(network, inflow) if inflow else network


def _read_age(table: Table) -> tuple[float | None, bool]:
    """Return the age for which the vessels were made, and whether a cohort may have any age."""
    texts = [text.lower() for text in table.texts("age")]
    if ANY_AGE in texts:
        complaint = f"differs from the {ANY_AGE!r} of other rows. Give one age, or {ANY_AGE}."
        table.require([text in ("", ANY_AGE) for text in texts], "age", complaint)
        return USUAL_AGE, True
    ages, allowed = table.numbers("age"), bounds.Range(YOUNGEST, OLDEST)
    outside = (ages < allowed.low) | (ages > allowed.high)
    table.require(~outside, "age", allowed.complaint("years"))
    age = table.constant("age")
    # Before format 3, the usual age was written when none had been given.
    return age, age == USUAL_AGE and not (table.numbers("willisecho format") >= 3).any()


def _read_choice(table: Table, name: str, words: dict[str, bool]) -> bool:
    """Read a column of words that must agree in every row that is not blank."""
    texts = [text.lower() for text in table.texts(name)]
    allowed = " or ".join(filter(None, words))
    table.require([text in words for text in texts], name, f"is not {allowed}.")
    first = next(filter(None, texts), "")
    table.require([text in ("", first) for text in texts], name, "differs from an earlier row's.")
    return words[first]


def _read_numbers(table: Table) -> list[_Row]:
    values = {name: table.numbers(name) for name in _RANGES if name in table}
    if "bed resistance" in values and "bed compliance" in values:
        # People fill the cells that do not apply with zeros.
        no_bed = (values["bed resistance"] == 0) & (values["bed compliance"] == 0)
        held = no_bed & (np.nan_to_num(values.get("bed pressure", 0.0)) != 0)
        _check_held_pressures(table, held)
        values["bed resistance"][no_bed] = np.where(held, _NO_RESISTANCE, np.nan)[no_bed]
        values["bed compliance"][no_bed & ~held] = np.nan
    for column in COLUMNS:
        if column.units and column.name in values:
            numbers, allowed = values[column.name], _RANGES[column.name]
            outside = (numbers < allowed.low) | (numbers > allowed.high)
            unit = next(iter(column.units.items()))
            table.require(~outside, column.name, allowed.complaint(*unit))
    return [
        {name: value for name, value in zip(values, row, strict=True) if not math.isnan(value)}
        for row in np.transpose(list(values.values())).tolist()
    ]


def _check_held_pressures(table: Table, held: Flags) -> None:
    """Refuse a bed with no resistance at a junction, for it would fix the pressure there."""
    if held.any():
        ends = table.texts("to")
        joined = Counter(table.texts("from") + ends)
        inside = held & np.array([joined[node] > 1 for node in ends])
        complaint = "would hold a junction at that pressure. Leave it blank where there is no bed."
        table.require(~inside, "bed pressure", complaint)


def _read_segments(table: Table, rows: list[_Row]) -> tuple[Segment, ...]:
    names, starts, ends = table.unique_texts("segment"), table.texts("from"), table.texts("to")
    loops = [start == end for start, end in zip(starts, ends, strict=True)]
    table.require(np.logical_not(loops), "to", "is also its start. Join two different nodes.")
    shut = [text.lower() for text in table.texts("shut")]
    table.require([text in SHUT for text in shut], "shut", "is not start, end, both or blank.")
    grades = table.texts("stenosis percent")
    return tuple(
        Segment(
            name=names[at],
            start=starts[at],
            end=ends[at],
            length=row["length"],
            radius=_read_radius(table, at, row),
            modulus=row["modulus"],
            thickness=row.get("thickness"),
            bed=_read_bed(table, at, row),
            external_pressure=row.get("external pressure", 0.0),
            shut_at_start=SHUT[shut[at]][0],
            shut_at_end=SHUT[shut[at]][1],
            stenoses=_read_stenoses(table, at, grades[at]),
        )
        for at, row in enumerate(rows)
    )


def _read_radius(table: Table, at: int, row: _Row) -> float:
    if "diameter" not in row:
        if "radius" not in row:
            raise table.missing(at, "radius" if "radius" in table else "diameter")
        return row["radius"]
    if not math.isclose(row.get("radius", row["diameter"] / 2), row["diameter"] / 2, rel_tol=0.01):
        raise table.refusal(at, "diameter", "is not twice the radius. Keep one of the two.")
    return row.get("radius", row["diameter"] / 2)


def _read_bed(table: Table, at: int, row: _Row) -> Bed | None:
    if "bed resistance" not in row and not any(v for k, v in row.items() if k.startswith("bed ")):
        return None
    for name in ("bed resistance", "bed compliance"):
        if name not in row:
            raise table.error("a bed needs a resistance and a compliance. Give both.", at, name)
    proximal = row.get("bed proximal resistance")
    if (proximal or 0) > row["bed resistance"]:
        complaint = "is more than the bed's resistance. Give that as R1 + R2."
        raise table.refusal(at, "bed proximal resistance", complaint)
    regulation = [row[name] for name in ("bed regulated flow", "bed dilation") if name in row]
    if len(regulation) == 1:
        complaint = "a bed that regulates needs a flow and a dilation. Give both."
        raise table.error(complaint, at, "bed dilation")
    return Bed(
        row["bed resistance"],
        row["bed compliance"],
        proximal,
        row.get("bed pressure", 0.0),
        Autoregulation(*regulation) if regulation else None,
    )


def _read_stenoses(table: Table, at: int, text: str) -> tuple[float, ...]:
    try:
        grades = [float(grade.strip(" %").replace(",", ".")) for grade in text.split("&") if grade]
    except ValueError:
        grades = [math.nan]
    if not all(0 <= grade < 100 for grade in grades):
        complaint = "is not a percentage under 100. Write 75, or 50 & 75 for two in series."
        raise table.refusal(at, "stenosis percent", complaint)
    return tuple(grade / 100 for grade in grades if grade)


def _read_inlets(
    table: Table, segments: Sequence[Segment], rows: list[_Row], inflow: Inflow | None
) -> tuple[Inlet, ...]:
    inlets: dict[str, Inlet] = {}
    for at, (segment, row) in enumerate(zip(segments, rows, strict=True)):
        if row.get("inflow"):
            if segment.start in inlets:
                complaint = f"is a second inflow to {segment.start!r}. Give their sum on one row."
                raise table.refusal(at, "inflow", complaint)
            inlets[segment.start] = Inlet(segment.start, row["inflow"])
    if inlets:
        return tuple(inlets.values())
    if inflow and len(roots := sources(segments)) == 1:
        return (Inlet(roots[0], inflow.mean),)
    raise table.error("nothing flows in. Give the mean flow on each inlet's row.", None, "inflow")


def _check_wiring(table: Table, segments: Sequence[Segment], inlets: Sequence[Inlet]) -> None:
    if all(segment.bed is None for segment in segments):
        raise table.error("nothing flows out. Give each outlet a bed.", None, "bed resistance")
    for at in find_unfed(segments, inlets)[:1]:
        complaint = (
            f"leads to no inlet, so nothing feeds {segments[at].name!r}. "
            "Correct the node's name, or give an inflow."
        )
        raise table.refusal(at, "from", complaint)
    if closed := blind_ends(segments, inlets):
        note(table.path, f"closed ends, with no bed, inflow or other segment: {some(closed)}.")
