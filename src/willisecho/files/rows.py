"""The rows under a header, and the slips that put a value under the wrong heading."""

import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from willisecho.errors import InputError
from willisecho.files.columns import Column, heading_words
from willisecho.files.header import Header

_SPREADSHEET_ROWS = 1_048_576  # a sheet may be saved with this many empty ones
_SUBJECT = re.compile(
    r"(patient|subject|participant|person|volunteer|case|pat|subj)(id|no|nr|number|name|code)?"
    r"|id|pid|mrn|(study|record)id"
)
_REMARKS = re.compile(r"(comment|note|remark|description|annotation)s?|")
_WHOLE, _DECIMALS = re.compile(r"\s*[+-]?\d+"), re.compile(r"\d+\s*")
_HAS_UNIT = re.compile(r"[(\[]|[_ ]([cm]?m|m?s|mmhg|bpm|hz|years)$", re.IGNORECASE)
_LONGEST_HAND_TYPED = 200
_SEMICOLONS = "With decimal commas, separate the cells by semicolons."


def subject_positions(header: Header) -> list[int]:
    """Of the columns that say whose a row is."""
    taken = {place.position for place in header.places.values()}
    return [
        at
        for at, heading in enumerate(header.headings)
        if at not in taken and _SUBJECT.fullmatch("".join(heading_words(heading)))
    ]


def cells_under(
    path: Path, header: Header, columns: Sequence[Column], max_rows: int
) -> tuple[list[int], dict[int, list[str]]]:
    """Each row's number, and the cells of each column that matters, by position.

    Blank rows, `# ` rows and a `#` comment after a row's last column are passed by.
    """
    width, delimiter, usual = len(header.headings), header.grid.delimiter, 0
    numeric = [
        header.places[c.name].position for c in columns if c.units and c.name in header.places
    ]
    wanted = {place.position for place in header.places.values()} | {*subject_positions(header)}
    after_numbers = {at + 1 for at in numeric if at + 1 < width and delimiter == ","} - wanted
    cells: dict[int, list[str]] = {at: [] for at in wanted | after_numbers}
    keep = [(column.append, at) for at, column in cells.items()]
    row_numbers: list[int] = []
    for number, row in islice(enumerate(header.grid.rows(), 1), header.last_row, None):
        if number > max_rows + _SPREADSHEET_ROWS:
            raise _too_long(path, max_rows)
        if not _filled(row) or row[0].startswith("# "):
            continue
        if len(row) < width:
            row += [""] * (width - len(row))
        elif len(row) > width and row[width].startswith("#"):
            del row[width:]
        if delimiter == "," and not usual:
            usual = len(row)  # every row may end in a spare comma, but a lone one is a decimal
        if (
            len(row) > width
            and delimiter
            and (len(row) != (usual or len(row)) or _filled(row[width:]))
        ):
            raise InputError(
                f"{path}, row {number}: {len(row)} cells under {width} headings. "
                f"Head every column. {_SEMICOLONS}"
            )
        for append, position in keep:
            append(row[position])
        row_numbers.append(number)
        if len(row_numbers) > max_rows:
            raise _too_long(path, max_rows)
    if not row_numbers:
        raise InputError(f"{path} has no rows under its header. Add the values.")
    has_points = any("." in cell for at in numeric for cell in cells[at])
    for at in sorted(after_numbers):
        heading, whole, rest = header.headings[at], cells[at - 1], cells[at]
        if (split := _split_decimal(heading, whole, rest, has_points)) is not None:
            raise InputError(
                f"{path}, row {row_numbers[split]}: {whole[split].strip()[:20]},"
                f"{rest[split].strip()[:20]} looks like one number, whose decimals fell under "
                f"{heading!r}. {_SEMICOLONS} If it is two, delete that column."
            )
    return row_numbers, cells


def _split_decimal(heading: str, whole: list[str], rest: list[str], has_points: bool) -> int | None:
    """The first row in which a decimal comma may have been taken for the end of a cell."""
    if not _REMARKS.fullmatch("".join(heading_words(heading))):
        is_constant = len(rest) > 1 and len(set(rest)) == 1
        if (
            has_points
            or is_constant
            or _HAS_UNIT.search(heading)
            or len(rest) > _LONGEST_HAND_TYPED
        ):
            return None
    pairs = enumerate(zip(whole, rest, strict=True))
    return next(
        (at for at, (a, b) in pairs if _DECIMALS.fullmatch(b) and _WHOLE.fullmatch(a)), None
    )


def _filled(cells: list[str]) -> bool:
    return bool("".join(cells).strip())


def _too_long(path: Path, max_rows: int) -> InputError:
    return InputError(f"{path} is over the limit of {max_rows:,} rows. Give a shorter table.")
