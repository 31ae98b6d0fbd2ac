"""Everything that the paper prints from the results, as definitions for `paper/results.sty`."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from string import Formatter
from typing import Any

import pandas as pd

from willisecho.audit.changed_settings import ChangedSetting, changed_settings
from willisecho.audit.claims import claim_definitions
from willisecho.audit.numbers import fill_numbers, read_text_tables
from willisecho.pipeline.files import write_text
from willisecho.pipeline.record import make_portable
from willisecho.settings.layers import flatten

_MOST_CHANGES, _LONGEST = 30, 60  # what fits on the first page
_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "−": r"\textminus{}",
}
_LAST_LATIN = 0x17F  # pdfLaTeX stops at most characters past this one


def escape_latex(text: str) -> str:
    """Turn text into LaTeX that prints it as it stands."""
    return _characters(" ".join(text.split()))


def _characters(text: str) -> str:
    return "".join(_ESCAPES.get(c, c if ord(c) <= _LAST_LATIN else "?") for c in text)


def write_macros(
    numbers: Path,
    claims: Path,
    published: Path,
    notes: list[Path],
    standard: list[Path],
    tables: list[Path],
    settings: dict[str, Any],
    rules: list[str],
    macros: Path,
) -> None:
    """Write them. `notes` are the reasons and caveats, and `standard` the shipped settings.

    `tables` hold the definitions of the tables that studies generate.
    """
    table = read_text_tables([numbers])
    lines = [
        _define("word", row["id"], escape_latex(row["value"]))
        if row["unit"] == "text"
        else _define("number", row["id"], row["value"])
        for row in table.to_dict("records")
    ]
    as_latex = partial(_with_links, _linked_notes(notes, table))
    lines += [_define(*parts) for parts in claim_definitions(claims, published, as_latex)]
    lines += [_define("setting", key, _shown(v)) for key, v in flatten(make_portable(settings))]
    lines += [_define("rule", rule, escape_latex(rule)) for rule in rules]
    lines += [path.read_text("utf-8") for path in tables]
    if changes := changed_settings(settings, standard):
        lines.append(_define("table", "changes", _listed(changes)))
    write_text("\n".join(lines) + "\n", macros)


def _linked_notes(notes: list[Path], numbers: pd.DataFrame) -> dict[str, str]:
    """Each note as `claims.tsv` has it, and as LaTeX in which its numbers link to their ids."""
    linked, words = {}, set(numbers["id"][numbers["unit"] == "text"])
    for path in notes:
        for template in read_text_tables([path]).iloc[:, -1]:
            latex = ""
            # A note for another solver's results quotes numbers that this build lacks.
            with suppress(KeyError):
                for text, id, form, _ in Formatter().parse(template):
                    value = escape_latex(fill_numbers(f"{{{id}:{form}}}", numbers)) if id else ""
                    latex += _characters(text)
                    latex += f"\\traced{{{id}}}{{{value}}}" if id and id not in words else value
                linked[fill_numbers(template, numbers)] = latex
    return linked


def _with_links(linked: dict[str, str], text: str) -> str:
    note = max((note for note in linked if text.endswith(note)), key=len, default="")
    return _characters(text.removesuffix(note)) + linked[note] if note else escape_latex(text)


def _listed(changes: list[ChangedSetting]) -> str:
    items = [
        f"\\texttt{{{escape_latex(key)}}} is {_short(now)}, not {_short(was)}"
        for key, now, was in changes[:_MOST_CHANGES]
    ]
    if more := len(changes[_MOST_CHANGES:]):
        items.append(f"the report lists {more} more")
    return "; ".join(items) + "."


def _define(kind: str, key: str, body: str) -> str:
    return f"\\defineresult{{{kind}}}{{{key}}}{{{body}}}"


def _shown(setting: Any) -> str:
    items = setting if isinstance(setting, list) else [setting]
    return escape_latex(", ".join(f"{i:.10g}" if isinstance(i, float) else str(i) for i in items))


def _short(setting: Any) -> str:
    text = "unset" if setting is None else str(setting)
    return escape_latex(text[:_LONGEST]) + r"\ldots{}" * (len(text) > _LONGEST)
