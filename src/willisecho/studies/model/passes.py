"""How a study publishes the second pass beside the first."""

from collections.abc import Iterable

from willisecho.audit.verdict_words import INFERRED
from willisecho.pipeline.results import Results


def add_second_pass(results: Results, second: Results, ids: Iterable[str] | None = None) -> None:
    """Adds these numbers of the second pass, or all of them, each as `ID_inferred`."""
    for id in second.numbers if ids is None else ids:
        text, unit, engine = second.numbers[id]
        results.number(id + INFERRED, text if unit == "text" else float(text), unit, engine)
