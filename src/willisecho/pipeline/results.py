"""What an experiment hands back."""

from __future__ import annotations

import inspect
import linecache
import math
from dataclasses import dataclass, field
from types import FrameType
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsFloat

from willisecho.project import PACKAGE

if TYPE_CHECKING:
    import pandas as pd


class Call(NamedTuple):
    """A line of our code on the way to a number."""

    file: str
    line: int
    function: str
    summary: str  # the first paragraph of the function's docstring, or else of its module's
    text: str


@dataclass
class Results:
    """Tables, by the name of the rule's output, and the numbers that the paper may print."""

    engine: str = "linear"
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    numbers: dict[str, tuple[str, str, str]] = field(default_factory=dict)
    solver_versions: dict[str, str] = field(default_factory=dict)  # of programs outside Python
    origins: dict[str, tuple[Call, ...]] = field(default_factory=dict)  # by id, for `why`

    def number(
        self, id: str, value: SupportsFloat | str, unit: str = "1", engine: str | None = None
    ) -> None:
        """Name a number, or a word that depends on one. A claim is judged by the id it shares."""
        if id in self.numbers:
            raise ValueError(f"The number {id!r} is given twice.")
        if isinstance(value, str):
            text, unit = value, "text"
        elif math.isfinite(value):
            text = f"{float(value) + 0.0:.10g}"
        else:
            raise ValueError(f"The number {id!r} is {value}.")
        self.numbers[id] = (text, unit, engine or self.engine)
        self.origins[id] = _find_origin(id, inspect.currentframe())

    def grouped_origins(self) -> list[dict[str, Any]]:
        """List each line that named numbers once, with their ids, for the job's record."""
        ids: dict[tuple[Call, ...], list[str]] = {}
        for id, calls in self.origins.items():
            ids.setdefault(calls, []).append(id)
        return [{"ids": ids[calls], "calls": [call._asdict() for call in calls]} for calls in ids]

    def numbers_table(self, experiment: str) -> pd.DataFrame:
        import pandas as pd  # which a job without tables is spared

        rows = [(id, v, unit, experiment, engine) for id, (v, unit, engine) in self.numbers.items()]
        return pd.DataFrame(rows, columns=["id", "value", "unit", "experiment", "engine"])


def _find_origin(id: str, frame: FrameType | None) -> tuple[Call, ...]:
    """Find the line that computed a number, and the line that called its function.

    A function that was handed the whole id only passes the number on, so it is skipped.
    """
    calls: list[Call] = []
    while frame and len(calls) < 2:
        module = frame.f_globals.get("__name__", "")
        is_ours = module.startswith(f"{PACKAGE.name}.") and ".pipeline." not in module
        if is_ours and (calls or not _was_handed(frame, id)):
            calls.append(_describe_call(frame))
        frame = frame.f_back
    return tuple(calls)


def _was_handed(frame: FrameType, id: str) -> bool:
    arguments = inspect.getargvalues(frame)
    values = [arguments.locals.get(name) for name in arguments.args]
    values += arguments.locals[arguments.varargs] if arguments.varargs else ()
    return any(isinstance(value, str) and value == id for value in values)


def _describe_call(frame: FrameType) -> Call:
    code, name = frame.f_code, frame.f_code.co_qualname.partition(".<")[0]
    outermost, *inner = name.split(".")
    function = frame.f_globals.get(outermost)
    for part in inner:
        function = getattr(function, part, None)
    docstring = (function and function.__doc__) or frame.f_globals.get("__doc__") or ""
    return Call(
        f"src/{frame.f_globals['__name__'].replace('.', '/')}.py",
        frame.f_lineno,
        name,
        " ".join(inspect.cleandoc(docstring).partition("\n\n")[0].split()),
        linecache.getline(code.co_filename, frame.f_lineno).strip(),
    )
