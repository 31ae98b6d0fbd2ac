"""The one error that users are meant to see."""

import difflib
import math
from collections.abc import Iterable


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the cause, in one line."""


def nearest_hint(wrong: str, valid: Iterable[str]) -> str:
    """A question that offers the valid name closest to a wrong one."""
    by_lower_case = {name.lower(): name for name in valid}
    nearest = difflib.get_close_matches(wrong.lower(), by_lower_case, n=1, cutoff=0)
    return f"Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""


def require_positive(value: float, what: str) -> None:
    if not (math.isfinite(value) and value > 0):
        raise InputError(f"{what} must be a positive number, not {value:g}.")
