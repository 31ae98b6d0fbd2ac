"""Telling the user of something in a file that was read, but perhaps not as they meant it."""

import re
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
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


def without_paths(message: str, roles: Mapping[Path | None, str]) -> str:
    """The message with each file called by its role, since its name may be a patient's."""
    names = {str(path): role for path, role in roles.items() if path}
    if not names:
        return message
    paths = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    plain = re.sub(rf"(?<!\S)({paths})(?=[:,. ]|$)", lambda found: names[found[1]], message)
    return plain[:1].upper() + plain[1:] if plain.startswith(tuple(names.values())) else plain


def some(names: Sequence[str], most: int = 3) -> str:
    """The first few names, for a message."""
    shown = ", ".join(repr(name[:40] + "…" * (len(name) > 40)) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
