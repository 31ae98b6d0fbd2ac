"""The library's errors and warnings, reworded for the command line."""

from collections.abc import Iterator
from contextlib import contextmanager

from willisecho import notes
from willisecho.errors import NAMED_ARGUMENT, InputError

# Every other argument has the flag of its own name, with hyphens for underscores.
_FLAGS = {"heart_rate_bpm": "--heart-rate", "radii": "--diameters"}


def flag(argument: str) -> str:
    """Return the flag that sets this argument of the library."""
    return _FLAGS.get(argument, "--" + argument.replace("_", "-"))


def with_flags(message: str) -> str:
    """Replace each argument that a message names by its flag."""
    return NAMED_ARGUMENT.sub(lambda named: flag(named[1]), message)


@contextmanager
def printing_notes() -> Iterator[None]:
    """Print the warnings of a block as notes on standard error, with flags for arguments."""
    with notes.printing_notes(with_flags):
        yield


@contextmanager
def naming_flags() -> Iterator[None]:
    """Make an InputError from the block name flags, and not arguments."""
    try:
        yield
    except InputError as error:
        error.args = (with_flags(str(error)),)
        raise
