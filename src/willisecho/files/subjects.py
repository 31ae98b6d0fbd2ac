"""Choosing one subject's rows, in a table that may hold several subjects."""

import re
from collections.abc import Sequence

from willisecho.errors import InputError, argument
from willisecho.files.columns import words
from willisecho.files.table import Table
from willisecho.notes import some


class SeveralSubjects(InputError):
    """A table holds more than one subject, and none was chosen."""


def of_subject(table: Table, subject: str | None) -> Table:
    """The rows of `subject`. A table that names no subject is taken to be theirs."""
    columns = table.subject_columns
    if subject is not None and columns:
        for rows in columns.values():
            if found := rows.get(subject) or _alike(subject, rows):
                return of_subject(table.only(found), None)
        for heading, rows in columns.items():
            if not _numbers_the_rows(heading, rows, table):
                raise table.error(
                    f"there is no subject {subject[:40]!r}. Column {heading!r} has {some([*rows])}."
                )
    for heading, rows in columns.items():
        if len(rows) > 1 and not _numbers_the_rows(heading, rows, table):
            raise SeveralSubjects(
                f"{table.path}: column {heading!r} holds {len(rows)} subjects ({some([*rows])}). "
                f"Choose one with {argument('subject')}."
            )
    return table


def _alike(subject: str, rows: dict[str, list[int]]) -> Sequence[int]:
    """A spreadsheet turns 007 into 7, and a MATLAB file turns 7 into 7.0."""

    def plain(name: str) -> str:
        return re.sub(r"^0*(\d+?)(\.0)?$", r"\1", name.strip().casefold())

    matches = [found for name, found in rows.items() if plain(name) == plain(subject)]
    return matches[0] if len(matches) == 1 else []


def _numbers_the_rows(heading: str, rows: dict[str, list[int]], table: Table) -> bool:
    return words(heading) == ["id"] and len(rows) == len(table)
