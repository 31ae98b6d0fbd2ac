"""Delimited text in which a user's names stay plain text."""

import csv
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

# A spreadsheet would run these as formulas, and our reader would take `# ` for a comment.
_ACTIVE = re.compile(r"'*([=+\-@]|# )")


def escape_formula(text: str) -> str:
    """Put an apostrophe before a text that a spreadsheet would run as a formula."""
    return f"'{text}" if _ACTIVE.match(text) else text


def unescape_formula(text: str) -> str:
    """Remove the apostrophe that `escape_formula` put before a text."""
    return text.removeprefix("'") if _ACTIVE.match(text) else text


def write_delimited(columns: Mapping[str, Sequence[Any]], path: Path) -> None:
    """Write a table, separated by tabs if its name ends in .tsv and otherwise by commas."""
    with path.open("w", encoding="utf-8", newline="") as file:
        print_delimited(columns, file, "\t" if path.suffix.lower() == ".tsv" else ",")


def print_delimited(columns: Mapping[str, Sequence[Any]], file: TextIO, delimiter: str) -> None:
    """Write a table to an open file, escaping any text that would run as a formula."""
    writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    writer.writerow(columns)
    cells = (
        [escape_formula(c) if isinstance(c, str) else c for c in cells]
        for cells in columns.values()
    )
    writer.writerows(zip(*cells, strict=True))
