"""From a file, however it was saved, to rows of text."""

import codecs
import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from willisecho.errors import InputError, make_read_error
from willisecho.files.matlab import is_matlab, matlab_columns, matlab_rows

MEGABYTE = 1_000_000
MAX_BYTES = 200 * MEGABYTE  # of a workbook or a MATLAB file, once unpacked

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
_SAVE_AGAIN = "Save it as .csv or .xlsx."
_END = "\x03"
# openpyxl reads a formula that was never worked out as an empty cell.
_BARE_FORMULA = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_FORMULA = re.compile(rb'<c r="(\w+)"[^<>]*><f(?:[^<>]*/>|[^<>]*>[^<]*</f>)<v>([^<]*)</v>')
_NOT_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
_LITERAL_TEXT = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*]')  # in a cell's number format


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: a sheet of a workbook, or text cut at one delimiter."""

    rows: Callable[[], Iterator[list[str]]]
    delimiter: str = ""
    sheet: str = ""
    guessed_encoding: bool = False


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    """Read a whole file, and refuse one of more than `limit` bytes."""
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limit or len(data := file.read(limit + 1)) > limit
    except OSError as error:
        raise make_read_error(path, error) from None
    if too_large:
        raise InputError(f"{path} is over the limit of {limit // MEGABYTE} MB for such a file.")
    return data


def decode_text(data: bytes, path: Path) -> tuple[str, bool]:
    """Return the text with plain newlines, and whether any of it was taken as Windows-1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if encoding == "utf-8" and even + odd > len(data[:200]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    unreadable = InputError(
        f"{path} is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8."
    )
    try:
        text = data.decode(encoding, "surrogateescape").replace("\ufeff", "").rstrip("\x1a\0")
    except UnicodeDecodeError:
        raise unreadable from None
    if "\0" in text:
        raise unreadable
    # Byte by byte, because a UTF-8 file may have been added to in Windows-1252.
    guessed = not text.isascii() and bool(re.search("[\udc80-\udcff]", text))
    text = text.translate(_WINDOWS_1252) if guessed else text
    return text.replace("\r\n", "\n").replace("\r", "\n"), guessed


def read_grids(path: Path) -> list[Grid]:
    """Return each way to read a file as rows. Its content tells its format, whatever its name."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _sheets(data, path)
    refuse_other_formats(data, path)
    if is_matlab(data):
        return [Grid(partial(matlab_rows, matlab_columns(data, path, MAX_BYTES)))]
    text, guessed = decode_text(data, path)
    return [Grid(partial(_text_rows, text, mark, path), mark, "", guessed) for mark in "\t;,| "]


def _text_rows(text: str, delimiter: str, path: Path) -> Iterator[list[str]]:
    text = text.replace("\t", " ") if delimiter == " " else text
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))
    # A quotation mark that is never closed would swallow the rest of the file, and this last line.
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for row in reader:
            if row and row[-1].endswith(_END):
                if row == [_END]:
                    return
                break
            number += 1
            yield row
    except csv.Error:
        pass
    raise InputError(
        f"{path}, row {number + 1}: a cell does not end. Close or delete its quotation mark."
    )


def _sheets(data: bytes, path: Path) -> list[Grid]:
    import zipfile

    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError(f"{path} unpacks to over {MAX_BYTES // MEGABYTE} MB. Save it as .csv.")
        _check_formulas({name: archive.read(name) for name in archive.namelist()}, path)
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except InputError:
        raise
    except Exception:  # a damaged workbook fails in many ways, all with one remedy
        raise InputError(f"{path} is not a readable workbook. {_SAVE_AGAIN}") from None
    return [Grid(partial(_sheet_rows, sheet, path), sheet=sheet.title) for sheet in shown]


def _check_formulas(members: dict[str, bytes], path: Path) -> None:
    """Refuse a workbook from a program that writes formulas and does not calculate them."""
    sheets = b"".join(xml for name, xml in members.items() if "worksheets/" in name)
    remedy = "Open the workbook in a spreadsheet, recalculate it and save it."
    if formula := _BARE_FORMULA.search(sheets):
        cell = formula[1].decode()
        raise InputError(f"{path}, cell {cell}: its formula has no stored value. {remedy}")
    formulas = _FORMULA.findall(sheets)
    zeros = [cell.decode() for cell, value in formulas if value == b"0"]
    flagged = _NOT_CALCULATED.search(members.get("xl/workbook.xml", b""))
    if zeros and (flagged or len(zeros) == len(formulas) > 1):
        raise InputError(
            f"{path}, cell {zeros[0]}: its formula is stored as 0, and may never have been "
            f"calculated. {remedy} If 0 is right, save it as .csv."
        )


def _sheet_rows(sheet: Any, path: Path) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state a wrong size, and rows would be lost
    try:
        for row in sheet.iter_rows():
            yield [_cell_text(cell) for cell in row]
    except Exception:
        raise InputError(f"{path} is not a readable workbook. {_SAVE_AGAIN}") from None


def _cell_text(cell: Any) -> str:
    """Return a workbook's cell as text, with a percentage as the sheet shows it."""
    if isinstance(cell.value, int | float) and "%" in _LITERAL_TEXT.sub("", cell.number_format):
        return f"{cell.value * 100:.15g}%"  # as the person saw it
    return "" if cell.value is None else str(cell.value)


_EXPORT = "Export the values as text or .csv"
_A_SCAN = "not a table. For a Doppler spectrum, give one such file for each side."
_FORMATS = (  # the offset and the bytes that mark the format
    (0, b"\xd0\xcf\x11\xe0", "an old or locked Excel workbook. Save it as .csv or .xlsx."),
    (0, b"\xffBIOSEMI", f"a BDF recording. {_EXPORT}, with the time and each channel's unit."),
    (0, b"MATLAB 7.3", "a MATLAB 7.3 file. Save it again with `save -v7`."),
    (0, b"\x89HDF\r\n", f"an HDF5 file. {_EXPORT}."),
    (0, b"PAR1\x15", f"a Parquet file. {_EXPORT}."),
    (0, b"\x93NUMPY", f"a NumPy array. {_EXPORT}."),
    (0, b"TDSm", f"a LabVIEW TDMS file. {_EXPORT}."),
    (0, b"\x1f\x8b", "compressed with gzip. Unpack it first."),
    (0, b"%PDF-", f"a PDF document. {_EXPORT}, or save each scan as a picture."),
    (0, b"RIFF", f"a sound, a film or a WebP picture. {_EXPORT}, or save one frame as .png."),
    (0, b"\x89PNG", f"a picture, {_A_SCAN}"),
    (0, b"\xff\xd8\xff", f"a picture, {_A_SCAN}"),
    (128, b"DICM", f"a DICOM file, {_A_SCAN}"),
)


def refuse_other_formats(data: bytes, path: Path) -> None:
    """Refuse a known format that holds no table, and say what to export in its place."""
    for offset, mark, remedy in _FORMATS:
        if data.startswith(mark, offset):
            raise InputError(f"{path} is {remedy}")
    if data.startswith(b"0       ") and data[170:171] == b"." and b"\n" not in data[:256]:
        raise InputError(
            f"{path} is an EDF recording. {_EXPORT}, with the time and each channel's unit."
        )
