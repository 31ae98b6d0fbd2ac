"""Telling the user of something in a file that was read, but perhaps not as they meant it."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path


class InputWarning(UserWarning):
    """Part of a file was changed, guessed or left out. The commands print these as notes."""


def note(source: Path | str, message: str) -> None:
    warnings.warn(f"{source}: {message}", InputWarning, stacklevel=2)


@contextmanager
def printing_notes() -> Iterator[None]:
    """The readers' warnings become plain lines, unless an error makes them beside the point."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"Note: {message}", file=sys.stderr)


def some(names: Sequence[str], most: int = 3) -> str:
    """The first few names, for a message."""
    shown = ", ".join(repr(name[:40] + "…" * (len(name) > 40)) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
