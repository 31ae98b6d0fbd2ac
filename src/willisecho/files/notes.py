"""Telling the user of something in a file that was read, but perhaps not as they meant it."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path


class InputWarning(UserWarning):
    """Part of a file was changed, guessed or left out. The commands print these as notes."""


def note(path: Path, message: str) -> None:
    warnings.warn(f"{path}: {message}", InputWarning, stacklevel=2)


@contextmanager
def printing_notes() -> Iterator[None]:
    """The readers' warnings become plain lines, unless an error makes them beside the point."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield
    for warning in caught:
        print(f"Note: {warning.message}", file=sys.stderr)


def some(names: Sequence[str]) -> str:
    """The first few names, for a message."""
    shown = ", ".join(map(repr, names[:3]))
    return shown if len(names) <= 3 else f"{shown} and {len(names) - 3} more"
