"""The one table reader: declare the columns, and get texts and SI numbers or a message.

table = read_table(path, [Column("time", TIME), Column("flow", FLOW, aliases=("q",))])
time = table.numbers("time")
table.require(time >= 0, "time", "is negative. Start the beat at 0.")
"""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Floats
from willisecho.errors import InputError, argument
from willisecho.files import numerals
from willisecho.files.cells import read_grids
from willisecho.files.columns import NO_UNIT, Column, heading_words, words
from willisecho.files.header import Header, find_header
from willisecho.files.numerals import CLOCK, clock_seconds
from willisecho.files.writing import unescape_formula
from willisecho.notes import some

MAX_ROWS = 100_000
MAX_TEXT = 100
_JOINERS = dict.fromkeys([0x200C, 0x200D])  # invisible, but some scripts need them
_OTHER_SCRIPT = re.compile(r"[^\0-\x7f]{4}|\ufffd|[ƒ‚„†‡ˆ‰]")  # as Windows-1252 garbles it


@dataclass(frozen=True)
class Table:
    """The cells under a header. Columns go by their declared names, and `at` counts rows from 0."""

    path: Path
    row_numbers: list[int]  # as an editor or a spreadsheet shows them
    _header: Header
    _columns: dict[str, Column]
    _cells: dict[str, list[str]]
    _subjects: dict[str, list[str]]  # the columns that say whose row it is, by heading

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    def heading(self, name: str) -> str:
        place = self._header.places.get(name)
        return place.heading if place else self._columns[name].heading

    def without(self, names: Sequence[str]) -> "Table":
        """Return the table as if it had none of these columns."""
        return replace(
            self, _cells={n: cells for n, cells in self._cells.items() if n not in names}
        )

    def only(self, rows: Sequence[int]) -> "Table":
        """Return a table of these rows alone."""

        def kept(columns: dict[str, list[str]]) -> dict[str, list[str]]:
            return {name: [cells[at] for at in rows] for name, cells in columns.items()}

        numbers = [self.row_numbers[at] for at in rows]
        part = replace(
            self, row_numbers=numbers, _cells=kept(self._cells), _subjects=kept(self._subjects)
        )
        vars(part)["_decimal_mark"] = self._decimal_mark  # the whole table is the better witness
        return part

    @cached_property
    def subject_columns(self) -> dict[str, dict[str, list[int]]]:
        """The rows of each subject, by heading. A blank cell repeats the name above it."""
        columns: dict[str, dict[str, list[int]]] = {}
        for heading, cells in self._subjects.items():
            names = {cell: _tidy_text(cell) for cell in dict.fromkeys(cells)}
            if name := next(filter(None, names.values()), ""):
                rows = columns[heading] = {}
                for at, cell in enumerate(cells):
                    rows.setdefault(name := names[cell] or name, []).append(at)
        return columns

    def cells(self, name: str) -> list[str]:
        """Return a column's cells as they were written."""
        return self._cells.get(name, [""] * len(self))

    def texts(self, name: str) -> list[str]:
        """Return a column's trimmed texts, which are empty where it is blank or absent."""
        texts = [_tidy_text(cell) for cell in self.cells(name)]
        self.require([len(t) <= MAX_TEXT for t in texts], name, "is too long. Shorten it.")
        plain = [text.translate(_JOINERS).isprintable() for text in texts]
        self.require(plain, name, "holds a control code. Retype it.")
        if self._header.grid.guessed_encoding:
            western = [not _OTHER_SCRIPT.search(text) for text in texts]
            self.require(western, name, "is not in Windows-1252. Save the file as UTF-8.")
        if name in self and not self._columns[name].blanks and "" in texts:
            raise self.missing(texts.index(""), name)
        return texts

    def unique_texts(self, name: str) -> list[str]:
        """Return a column's texts, and refuse any that is repeated."""
        texts, first_at = self.texts(name), dict[str, int]()
        for at, text in enumerate(texts):
            if text and first_at.setdefault(text, at) != at:
                row = self.row_numbers[first_at[text]]
                raise self.refusal(at, name, f"is also in row {row}. Rename or delete one.")
        return texts

    def numbers(self, name: str, zero_words: Sequence[str] = ()) -> Floats:
        """Return a column's numbers in SI units, which are NaN where it is blank or absent."""
        if name not in self:
            return np.full(len(self), np.nan)
        cells, unit = self._cells[name], self._header.places[name].unit
        values = self._plain_numbers(cells) * unit
        for at in np.flatnonzero(~np.isfinite(values)).tolist():
            is_zero = cells[at].strip().lower() in zero_words
            values[at] = 0.0 if is_zero else self.number(at, name)
        return values

    def times(self, name: str) -> Floats:
        """Return a column's times in seconds, from numbers or from times such as 10:15:00.250."""
        cells = self.cells(name)
        if not CLOCK.fullmatch(next((c for c in cells if not numerals.is_empty(c)), "")):
            return self.numbers(name)
        seconds = clock_seconds(cells)
        for at in np.flatnonzero(np.isnan(seconds)).tolist():
            if not (self._columns[name].blanks and numerals.is_empty(cells[at])):
                raise self.refusal(at, name, "is not a time like those above. Write HH:MM:SS.")
        return seconds

    def constant(self, name: str) -> float | None:
        """Return the one number that a column gives for the whole table, on one row or several."""
        values = self.numbers(name)
        given = values[~np.isnan(values)]
        if not given.size:
            return None
        self.require(np.isnan(values) | (values == given[0]), name, "differs from above. Give one.")
        return float(given[0])

    def require(self, holds: ArrayLike, name: str, complaint: str) -> None:
        """Refuse the first row where `holds` is false. The complaint follows the quoted cell."""
        failing = np.flatnonzero(~np.asarray(holds, dtype=bool))
        if failing.size:
            raise self.refusal(int(failing[0]), name, complaint)

    def missing(self, at: int, name: str) -> InputError:
        return self.error("there is no value. Give one, or delete the row.", at, name)

    def refusal(self, at: int, name: str, complaint: str) -> InputError:
        """Return an error that quotes a cell, followed by the complaint."""
        cell = self._cells[name][at].strip() if name in self else ""
        return self.error(f"{cell[:40] + '…' * (len(cell) > 40)!r} {complaint}", at, name)

    def error(self, message: str, at: int | None = None, name: str | None = None) -> InputError:
        """Return an error that names the file, and the row and column if they are given."""
        where = str(self.path) if at is None else f"{self.path}, row {self.row_numbers[at]}"
        if name is not None:
            where += f", column {self.heading(name)!r}"
        return InputError(f"{where}: {message}")

    @cached_property
    def _decimal_mark(self) -> str:
        numeric = [cells for name, cells in self._cells.items() if self._columns[name].units]
        return numerals.decimal_mark(numeric, self._header.grid.delimiter)

    def _plain_numbers(self, cells: list[str]) -> Floats:
        """Parse a long column quickly, leaving NaN for each cell that needs a closer look."""
        values, mark = np.full(len(cells), np.nan), self._decimal_mark
        for first in range(0, len(cells) if mark else 0, 256):
            block = cells[first : first + 256]
            text = "\0".join(block)
            if "_" not in text and {".": ",", ",": "."}[mark] not in text:
                with suppress(ValueError):
                    values[first : first + 256] = [*map(float, text.replace(",", ".").split("\0"))]
        return np.where(abs(values) < numerals.LARGEST, values, np.nan)

    def number(self, at: int, name: str) -> float:
        """Return one cell's number in SI units, or NaN if it is blank."""
        cell, column, unit = (
            self._cells[name][at],
            self._columns[name],
            self._header.places[name].unit,
        )
        if numerals.is_empty(cell):
            if column.blanks:
                return np.nan
            raise self.missing(at, name)
        try:
            return numerals.number(cell, self._decimal_mark, column.units or NO_UNIT, unit) * unit
        except ValueError as complaint:
            raise self.refusal(at, name, str(complaint)) from None


def read_table(path: Path | str, columns: Sequence[Column], max_rows: int = MAX_ROWS) -> Table:
    """Read text, a workbook or a MATLAB file, and pass by the columns that are not declared."""
    path = Path(path)
    return read_table_under(path, find_header(path, read_grids(path), columns), columns, max_rows)


def read_table_under(
    path: Path, header: Header, columns: Sequence[Column], max_rows: int = MAX_ROWS
) -> Table:
    """Read the table under a header that has already been found."""
    row_numbers, by_position = _read_cells(path, header, columns, max_rows)
    cells = {name: by_position[place.position] for name, place in header.places.items()}
    subjects = {header.headings[at]: by_position[at] for at in subject_positions(header)}
    return Table(path, row_numbers, header, {c.name: c for c in columns}, cells, subjects)


def _tidy_text(cell: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", cell).replace("\u200b", "").split())
    return unescape_formula(text)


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
    """Return the positions of the columns that name each row's subject."""
    taken = {place.position for place in header.places.values()}
    return [
        at
        for at, heading in enumerate(header.headings)
        if at not in taken and _SUBJECT.fullmatch("".join(heading_words(heading)))
    ]


def _read_cells(
    path: Path, header: Header, columns: Sequence[Column], max_rows: int
) -> tuple[list[int], dict[int, list[str]]]:
    """Return each row's number, and the cells of each column that is needed, by position.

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
            raise _length_error(path, max_rows)
        if not _is_filled(row) or row[0].startswith("# "):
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
            and (len(row) != (usual or len(row)) or _is_filled(row[width:]))
        ):
            raise InputError(
                f"{path}, row {number}: {len(row)} cells under {width} headings. "
                f"Head every column. {_SEMICOLONS}"
            )
        for append, position in keep:
            append(row[position])
        row_numbers.append(number)
        if len(row_numbers) > max_rows:
            raise _length_error(path, max_rows)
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
    """Return the first row in which a decimal comma may have been taken for a delimiter."""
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


def _is_filled(cells: list[str]) -> bool:
    return bool("".join(cells).strip())


def _length_error(path: Path, max_rows: int) -> InputError:
    return InputError(f"{path} is over the limit of {max_rows:,} rows. Give a shorter table.")


class SeveralSubjects(InputError):
    """A table holds more than one subject, and none was chosen."""


class UnknownSubject(InputError):
    """A table names its subjects, and the one that was chosen is not among them."""

    names: Sequence[str] = ()


def select_subject(table: Table, subject: str | None) -> Table:
    """Return the rows of one subject. A table that names no subject is taken to be theirs."""
    columns = table.subject_columns
    if subject is not None and columns:
        for rows in columns.values():
            if found := rows.get(subject) or _find_similar(subject, rows):
                return select_subject(table.only(found), None)
        for heading, rows in columns.items():
            if not _numbers_the_rows(heading, rows, table):
                error = UnknownSubject(
                    f"{table.path}: there is no subject {subject[:40]!r}. "
                    f"Column {heading!r} has {some([*rows])}."
                )
                error.names = [name for found in columns.values() for name in found]
                raise error
    for heading, rows in columns.items():
        if len(rows) > 1 and not _numbers_the_rows(heading, rows, table):
            raise SeveralSubjects(
                f"{table.path}: column {heading!r} holds {len(rows)} subjects ({some([*rows])}). "
                f"Choose one with {argument('subject')}."
            )
    return table


def subject_key(name: str) -> str:
    """Return a name without what programs change: case, zeros in front (007) or behind (7.0)."""
    return re.sub(r"^0*(\d+?)(\.0)?$", r"\1", name.strip().casefold())


def _find_similar(subject: str, rows: dict[str, list[int]]) -> Sequence[int]:
    """Return the rows of the one subject whose name differs only in case or zeros."""
    matches = [found for name, found in rows.items() if subject_key(name) == subject_key(subject)]
    return matches[0] if len(matches) == 1 else []


def _numbers_the_rows(heading: str, rows: dict[str, list[int]], table: Table) -> bool:
    return words(heading) == ["id"] and len(rows) == len(table)
