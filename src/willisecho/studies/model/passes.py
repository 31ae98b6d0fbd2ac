"""How a study publishes the second pass beside the first."""

from collections.abc import Iterable

from willisecho.audit.verdicts import INFERRED
from willisecho.pipeline.results import Results


def add_second_pass(results: Results, second: Results, ids: Iterable[str] | None = None) -> None:
    """Add these numbers of the second pass (by default all) to the results, as `ID_inferred`."""
    for id in second.numbers if ids is None else ids:
        text, unit, engine = second.numbers[id]
        results.number(id + INFERRED, text if unit == "text" else float(text), unit, engine)
        results.origins[id + INFERRED] = second.origins[id]
