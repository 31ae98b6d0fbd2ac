"""Both sides' traces, from one file or from one for each side."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from willisecho.doppler.trace import Trace, require_two_traces
from willisecho.errors import InputError
from willisecho.files.pictures import is_scan
from willisecho.files.recordings.choice import Sheet, read_sheet
from willisecho.files.recordings.layout import Layout
from willisecho.files.recordings.names import (
    SIDES,
    label_words,
    names_another_artery,
    side_among,
    side_in_name,
)
from willisecho.files.recordings.samples import trace_of
from willisecho.files.subjects import of_subject
from willisecho.files.table import Table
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
