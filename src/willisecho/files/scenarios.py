"""A table of scenarios, like `config/scenarios.tsv`."""

import re
from pathlib import Path
from typing import get_args

from willisecho.errors import InputError, nearest_hint
from willisecho.files.columns import Column, words
from willisecho.files.table import Table, read_table
from willisecho.files.writing import escape_formula
from willisecho.network.graph import Network
from willisecho.network.scenario import Scenario, ScenarioKind
from willisecho.network.topology import topology

MAX_SCENARIOS = 200
_KINDS: dict[str, ScenarioKind] = {kind: kind for kind in get_args(ScenarioKind)}
_COLUMNS = (
    Column("name", aliases=("scenario",)),
    Column("label", optional=True, blanks=True),
    Column("kind"),
    Column("segment", blanks=True),
    Column("percent", {"%": 1.0}, optional=True, blanks=True),
)
# Names become parts of file names and of the ids of numbers.
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


def read_scenarios(path: Path | str, network: Network) -> tuple[Scenario, ...]:
    """Read a table of scenarios, and refuse one that cannot be solved on this network."""
    table = read_table(path, _COLUMNS, MAX_SCENARIOS)
    names, labels = table.unique_texts("name"), table.unique_texts("label")
    usable = [bool(_NAME.fullmatch(name)) for name in names]
    table.require(usable, "name", "must be a letter, then letters, digits or underscores.")
    plain = [label == escape_formula(label) for label in labels]  # the results copy the labels
    table.require(plain, "label", "would pass for a formula. Start it with a letter or digit.")
    segments, percents = table.texts("segment"), table.numbers("percent").tolist()
    scenarios = []
    for at, text in enumerate(table.texts("kind")):
        kind = _KINDS.get("_".join(words(text)))
        if kind is None:
            raise table.refusal(at, "kind", f"is not a kind. {nearest_hint(text, _KINDS)}")
        if kind == "stenosis" and not 0 < percents[at] < 100:
            raise table.refusal(at, "percent", "is not a grade. Give one above 0 and under 100.")
        if kind != "stenosis" and abs(percents[at]) > 0:
            raise table.refusal(at, "percent", "is only for a stenosis. Leave it blank.")
        percent = percents[at] if kind == "stenosis" else 0.0
        scenarios.append(Scenario(names[at], labels[at] or names[at], kind, segments[at], percent))
        _check_site(table, at, scenarios[-1], network)
    _check_together(table, scenarios)
    return tuple(scenarios)


def _check_site(table: Table, at: int, scenario: Scenario, network: Network) -> None:
    if scenario.kind == "healthy" and scenario.segment:
        raise table.refusal(at, "segment", "has no lesion in a healthy subject. Leave it blank.")
    if scenario.kind != "healthy" and not scenario.segment:
        raise table.missing(at, "segment")
    try:
        topology(network.with_lesions(*scenario.lesions))
    except InputError as error:
        raise table.error(str(error), at, "segment") from None


def _check_together(table: Table, scenarios: list[Scenario]) -> None:
    first_at: dict[object, int] = {}
    for at, scenario in enumerate(scenarios):
        first = first_at.setdefault(scenario.lesions, at)
        if first != at:
            row = table.row_numbers[first]
            raise table.refusal(at, "name", f"is the same case as row {row}. Keep one.")
    if () not in first_at or scenarios[first_at[()]].name != "healthy":
        raise table.error("the others are compared with one named healthy, of that kind. Add it.")
