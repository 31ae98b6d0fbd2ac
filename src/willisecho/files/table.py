"""The one table reader: declare the columns, and get texts and SI numbers or a message.

table = read_table(path, [Column("time", TIME), Column("flow", FLOW, aliases=("q",))])
time = table.numbers("time")
table.require(time >= 0, "time", "is negative. Start the beat at 0.")
"""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Floats
from willisecho.errors import InputError
from willisecho.files import numerals
from willisecho.files.cells import grids
from willisecho.files.columns import NO_UNIT, Column
from willisecho.files.header import Header, find_header, implied_header
from willisecho.files.writing import restored

MAX_ROWS = 100_000
MAX_TEXT = 100
_SPREADSHEET_ROWS = 1_048_576  # a sheet may be saved with this many empty ones
_JOINERS = dict.fromkeys([0x200C, 0x200D])  # invisible, but some scripts need them
_OTHER_SCRIPT = re.compile(r"[^\0-\x7f]{4}|\ufffd|[ƒ‚„†‡ˆ‰]")  # as Windows-1252 garbles it


@dataclass(frozen=True)
class Table:
    """Columns go by their declared names. `at` counts the rows of values from 0."""

    path: Path
    row_numbers: list[int]  # as an editor or a spreadsheet shows them
    _header: Header
    _columns: dict[str, Column]
    _cells: dict[str, list[str]]

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    def texts(self, name: str) -> list[str]:
        """Trimmed, and empty where a cell is blank or the column is left out."""
        texts = [_tidied(cell) for cell in self._cells.get(name, [""] * len(self))]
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
        """As `texts`, where no two rows may say the same."""
        texts, first_at = self.texts(name), dict[str, int]()
        for at, text in enumerate(texts):
            if text and first_at.setdefault(text, at) != at:
                row = self.row_numbers[first_at[text]]
                raise self.refusal(at, name, f"is also in row {row}. Rename or delete one.")
        return texts

    def numbers(self, name: str, zero_words: Sequence[str] = ()) -> Floats:
        """In SI units, and NaN where a cell is blank or the column is left out."""
        if name not in self:
            return np.full(len(self), np.nan)
        cells, unit = self._cells[name], self._header.places[name].unit
        values = self._plain_numbers(cells) * unit
        for at in np.flatnonzero(~np.isfinite(values)).tolist():
            is_zero = cells[at].strip().lower() in zero_words
            values[at] = 0.0 if is_zero else self._number(at, name, unit) * unit
        return values

    def constant(self, name: str) -> float | None:
        """A number that holds for the whole table, on one row or on several."""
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
        """An error that quotes a cell, and goes on with the complaint."""
        cell = self._cells[name][at].strip() if name in self else ""
        return self.error(f"{cell[:40] + '…' * (len(cell) > 40)!r} {complaint}", at, name)

    def error(self, message: str, at: int | None = None, name: str | None = None) -> InputError:
        """An error that starts with the file, and with the row and column if they are given."""
        where = str(self.path) if at is None else f"{self.path}, row {self.row_numbers[at]}"
        if name is not None:
            place = self._header.places.get(name)
            where += f", column {place.heading if place else self._columns[name].heading!r}"
        return InputError(f"{where}: {message}")

    @cached_property
    def _decimal_mark(self) -> str:
        numeric = [cells for name, cells in self._cells.items() if self._columns[name].units]
        return numerals.decimal_mark(numeric, self._header.grid.delimiter)

    def _plain_numbers(self, cells: list[str]) -> Floats:
        """The quick way through long columns. It leaves NaN for each cell that needs a look."""
        values, mark = np.full(len(cells), np.nan), self._decimal_mark
        for first in range(0, len(cells) if mark else 0, 256):
            block = cells[first : first + 256]
            text = "\0".join(block)
            if "_" not in text and {".": ",", ",": "."}[mark] not in text:
                with suppress(ValueError):
                    values[first : first + 256] = [*map(float, text.replace(",", ".").split("\0"))]
        return np.where(abs(values) < numerals.LARGEST, values, np.nan)

    def _number(self, at: int, name: str, unit: float) -> float:
        cell, column = self._cells[name][at], self._columns[name]
        if numerals.is_empty(cell):
            if column.blanks:
                return np.nan
            raise self.missing(at, name)
        try:
            return numerals.number(cell, self._decimal_mark, column.units or NO_UNIT, unit)
        except ValueError as complaint:
            raise self.refusal(at, name, str(complaint)) from None


def read_table(
    path: Path | str,
    columns: Sequence[Column],
    max_rows: int = MAX_ROWS,
    header_optional: bool = False,
) -> Table:
    """Read delimited text or a workbook. Other columns, blank rows and `# ` rows are passed by.

    With `header_optional`, a file of bare numbers has the columns in their order, in SI units.
    """
    path = Path(path)
    views = grids(path)
    header = implied_header(views, columns) if header_optional else None
    header = header or find_header(path, views, columns)
    cells: dict[str, list[str]] = {name: [] for name in header.places}
    keep = [(cells[name].append, place.position) for name, place in header.places.items()]
    row_numbers: list[int] = []
    width, delimiter, usual = header.width, header.grid.delimiter, 0
    for number, row in islice(enumerate(header.grid.rows(), 1), header.last_row, None):
        if number > max_rows + _SPREADSHEET_ROWS:
            raise _too_long(path, max_rows)
        if not _filled(row) or row[0].startswith("# "):
            continue
        if len(row) < width:
            row += [""] * (width - len(row))
        if delimiter == "," and not usual:
            usual = len(row)  # every row may end in a spare comma, but a lone one is a decimal
        if (
            len(row) > width
            and delimiter
            and (len(row) != (usual or len(row)) or _filled(row[width:]))
        ):
            raise InputError(
                f"{path}, row {number}: {len(row)} cells under {width} headings. Head every "
                "column. With decimal commas, separate the cells by semicolons."
            )
        for append, position in keep:
            append(row[position])
        row_numbers.append(number)
        if len(row_numbers) > max_rows:
            raise _too_long(path, max_rows)
    if not row_numbers:
        raise InputError(f"{path} has no rows under its header. Add the values.")
    return Table(path, row_numbers, header, {column.name: column for column in columns}, cells)


def _filled(cells: list[str]) -> bool:
    return bool("".join(cells).strip())


def _tidied(cell: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", cell).replace("\u200b", "").split())
    return restored(text)


def _too_long(path: Path, max_rows: int) -> InputError:
    return InputError(f"{path} is over the limit of {max_rows:,} rows. Give a shorter table.")
