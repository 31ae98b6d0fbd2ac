"""The error that users are meant to see."""

import difflib
import math
import os
import re
from collections.abc import Iterable
from numbers import Integral

NAMED_ARGUMENT = re.compile(r"`([a-z][a-z0-9_]*)=`")


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the cause, in one line.

    Attributes
    ----------
    arguments : tuple of str
        The names of the arguments that the message asks you to give or to change.

    Examples
    --------
    >>> try:
    ...     api.patient(age=10)
    ... except api.InputError as error:
    ...     print(error)
    The age must be from 20 to 90 years, not 10.
    """

    @property
    def arguments(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(NAMED_ARGUMENT.findall(str(self))))


class MissingFileError(InputError, FileNotFoundError):
    """A file that the user named does not exist."""


def argument(name: str) -> str:
    """Name a function's argument in an error or a warning. A command rewords it as its flag."""
    return f"`{name}=`"


def make_read_error(path: object, error: OSError) -> InputError:
    """Return the error for a file that the system could not open or read."""
    kind = MissingFileError if isinstance(error, FileNotFoundError) else InputError
    return kind(f"Cannot read {path}: {os.strerror(error.errno) if error.errno else error}.")


def nearest_hint(wrong: str, valid: Iterable[str]) -> str:
    """Return a question that offers the valid name closest to a wrong one."""
    by_lower_case = {name.lower(): name for name in valid}
    nearest = difflib.get_close_matches(wrong.lower(), by_lower_case, n=1, cutoff=0)
    return f"Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""


def require_positive(value: float, what: str) -> None:
    """Raise an InputError unless the value is finite and above zero."""
    if not (math.isfinite(value) and value > 0):
        raise InputError(f"{what} must be a positive number, not {value:g}.")


def require_type(value: object, expected: type, name: str, advice: str) -> None:
    """Raise an InputError if the argument of this name is of another type."""
    if not isinstance(value, expected):
        given, wanted = "function" if callable(value) else type(value).__name__, expected.__name__
        raise InputError(f"{argument(name)} must be of type {wanted}, not {given}. {advice}")


def require_whole(value: object, name: str, least: int) -> None:
    """Raise an InputError unless the argument of this name is a whole number, at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{argument(name)} must be a whole number, not {value!r}.")
    if int(value) < least:
        raise InputError(f"{argument(name)} must be at least {least}, not {value}.")
