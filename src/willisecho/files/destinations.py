"""Files that the commands write: checked before the work starts, and never left half-written."""

import os
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from willisecho.atomic import replacing
from willisecho.errors import InputError
from willisecho.files.writing import print_delimited, write_delimited

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TABLES = (".csv", ".tsv", ".parquet")
PICTURES = (".png", ".pdf", ".svg")
_NO_GLYPH = "the font lacks some letters of a name, and shows boxes for them."


def check_outputs(
    *outputs: tuple[Path | None, Sequence[str]], inputs: Iterable[Path | None]
) -> None:
    """Refuse an output with a wrong suffix or no folder, or one that is among the inputs.

    Each output is a path, or None if it was not asked for, and the suffixes that it may have.
    """
    for path, suffixes in outputs:
        if path and path.suffix.lower() not in suffixes:
            raise InputError(f"Cannot write {path}: its name must end in {' or '.join(suffixes)}.")
        if path and not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    refuse_overwriting(inputs, [path for path, _ in outputs])


def make_folder(path: Path) -> None:
    """Create a folder if it is missing, and refuse one that cannot be written to."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {path}: {error.strerror}.") from None
    if not os.access(path, os.W_OK):
        raise InputError(f"Cannot write to the folder {path}.")


def save_figure(figure: "Figure", path: Path) -> None:
    """Save a figure whole or not at all, and print Matplotlib's warnings as notes."""
    with warnings.catch_warnings(record=True) as caught, replacing(path) as scratch:
        warnings.filterwarnings("always", "Glyph .* missing from font")
        figure.savefig(scratch, dpi=200)
    for line in dict.fromkeys(
        _NO_GLYPH if str(warning.message).startswith("Glyph") else warning.message
        for warning in caught
    ):
        print(f"Note: {path}: {line}", file=sys.stderr)


def save_table(columns: Mapping[str, Sequence[Any]], path: Path) -> None:
    """Write a table at full precision. The path `-` is standard output."""
    if str(path) == "-":
        print_delimited(columns, sys.stdout, ",")
        return
    with replacing(path) as scratch:
        if path.suffix.lower() == ".parquet":
            import pandas as pd

            pd.DataFrame(dict(columns)).to_parquet(scratch, index=False)
        else:
            write_delimited(columns, scratch)


def refuse_overwriting(inputs: Iterable[Path | None], outputs: Iterable[Path | None]) -> None:
    """Raise an InputError if an output is one of the inputs, under any name or link."""
    written = {_identity(path) for path in outputs if path}
    for path in inputs:
        if path and _identity(path) in written:
            raise InputError(f"That would overwrite {path}. Choose another place to write to.")


def _identity(path: Path) -> tuple[int, int] | str:
    """Return what is the same for every name of one file, even where case does not count."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino
