"""The list that `willisecho evaluate` runs: a row for each subject, with their files."""

import os
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from willisecho.cohort.case import FINDINGS
from willisecho.errors import InputError
from willisecho.files.cells import grids
from willisecho.files.columns import Column, words
from willisecho.files.header import find_header, headings_found
from willisecho.files.numerals import is_empty
from willisecho.files.table import Table, table_under
from willisecho.files.writing import restored
from willisecho.notes import note, some

MAX_SUBJECTS = 100_000
LVO, NO_LVO = "lvo", "no_lvo"  # truths that name no site
_SIDES = ("left", "right")
_SAME_FINDING = {"normal": "clear", "stenosed": "stenosis", "occluded": "occlusion"}
_WITHOUT_SITE = {
    **dict.fromkeys(("lvo", "yes", "true", "1"), LVO),
    **dict.fromkeys(("nolvo", "nonlvo", "no", "false", "0", "mimic"), NO_LVO),
}
_INITIALS = {"left": "l", "lt": "l", "right": "r", "rt": "r"}
_AGE = re.compile(
    r"(\d{1,3}(?:[.,]\d+)?(?:e\+?0?\d)?) ?(?:\+|y|yrs?|years?)?", re.IGNORECASE | re.ASCII
)


def _optional(name: str, *aliases: str) -> Column:
    return Column(name, None, aliases, optional=True, blanks=True)


_COLUMNS = (
    Column("subject", aliases=("patient", "participant", "subject id", "patient id", "study id")),
    _optional("recording", "file", "recording file"),
    *(_optional(s, f"{s} file", f"{s} recording", f"{s} scan", f"{s} cca") for s in _SIDES),
    _optional("diameters", "diameters file"),
    _optional("age", "age years", "age y"),
    *(_optional(f"{side} neck", f"neck {side}") for side in _SIDES),
    _optional("truth", "true site"),
)


@dataclass(frozen=True)
class Entry:
    subject: str
    recordings: tuple[Path, ...]  # one of both sides, or the left and the right
    diameters: Path | None
    age: float | None
    neck: dict[str, str]
    truth: str  # a site's name, LVO, NO_LVO, or empty if it is not known
    fault: str  # what is wrong in this row, if anything


def finding_of(text: str) -> str:
    """One of `FINDINGS`, or empty."""
    word = text.strip().lower()
    return word if word in FINDINGS else _SAME_FINDING.get(word, "")


def read_subject_list(path: Path, sites: Mapping[str, str]) -> list[Entry]:
    """`sites` has each site's label by its name. A truth may be written as either.

    A fault in the names or the truths refuses the list, since it would spoil every score.
    Any other fault stays with its row.
    """
    header = find_header(path, grids(path), _COLUMNS)
    if "recording" not in header.places and not all(side in header.places for side in _SIDES):
        raise InputError(
            f"{path}: the list needs the columns left and right, or the column recording."
            + headings_found(header.headings)
        )
    table = table_under(path, header, _COLUMNS, MAX_SUBJECTS)
    used = {place.position for place in header.places.values()}
    if spare := [text for at, text in enumerate(header.headings) if text and at not in used]:
        note(path, f"these columns are not used: {some(spare, 8)}.")
    subjects, truths = table.unique_texts("subject"), _truths(table, sites)
    cells = {column.name: table.cells(column.name) for column in _COLUMNS}
    return [
        _entry(table, cells, at, *pair)
        for at, pair in enumerate(zip(subjects, truths, strict=True))
    ]


def _key(text: str) -> str:
    """`left M1`, `M1 (L)` and `L_M1` are alike."""
    parts = [_INITIALS.get(word, word) for word in words(text)]
    return "".join(sorted(parts, key=lambda word: word not in ("l", "r")))


def _truths(table: Table, sites: Mapping[str, str]) -> list[str]:
    known = _WITHOUT_SITE | {_key(text): name for name in sites for text in (name, sites[name])}
    texts = table.texts("truth")
    names = ", ".join([*(name for name in sites if name[:2] != "R_"), LVO, NO_LVO])
    table.require(
        [is_empty(text) or _key(text) in known for text in texts],
        "truth",
        f"is no site. Leave it blank, or write one of {names} (R_ for the right side).",
    )
    return ["" if is_empty(text) else known[_key(text)] for text in texts]


def _file_named(folder: Path, name: str) -> Path:
    """A list from Windows has backslashes, and macOS stores accents apart from their letters."""
    plain = name.replace("\\", "/")
    forms = [name, plain, *(unicodedata.normalize(form, plain) for form in ("NFKC", "NFD"))]
    return folder / next((form for form in forms if os.access(folder / form, os.F_OK)), plain)


def _entry(table: Table, cells: dict[str, list[str]], at: int, subject: str, truth: str) -> Entry:
    row = {name: restored(c[at].strip()) for name, c in cells.items() if not is_empty(c[at])}
    faults = []
    files = [name for name in ("recording", *_SIDES) if name in row]
    if files not in (["recording"], [*_SIDES]):
        faults.append(table.error("give a recording, or both a left and a right file.", at))
    age = _AGE.fullmatch(unicodedata.normalize("NFKC", row.get("age", "")))
    if "age" in row and not age:
        faults.append(table.refusal(at, "age", "is not a number of years."))
    neck = {side: finding_of(row[f"{side} neck"]) for side in _SIDES if f"{side} neck" in row}
    for side in (side for side, finding in neck.items() if not finding):
        faults.append(table.refusal(at, f"{side} neck", f"is not one of {', '.join(FINDINGS)}."))
    paths = {}
    for name in (name for name in (*files, "diameters") if name in row):
        if unicodedata.normalize("NFKC", row[name]).isprintable() and len(row[name]) < 1000:
            paths[name] = _file_named(table.path.parent, row[name])
        else:
            faults.append(table.refusal(at, name, "is not a file's name."))
    return Entry(
        subject=subject,
        recordings=tuple(paths[name] for name in files if name in paths),
        diameters=paths.get("diameters"),
        age=float(age[1].replace(",", ".")) if age else None,
        neck=neck,
        truth=truth,
        fault=str(faults[0]) if faults else "",
    )
