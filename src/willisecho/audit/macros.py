"""Everything that the paper prints from the results, as definitions for `paper/results.sty`."""

from pathlib import Path
from typing import Any

from willisecho.audit.claims_table import claim_definitions
from willisecho.audit.numbers import read_text_tables
from willisecho.pipeline.files import write_text
from willisecho.settings.layers import flattened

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


def escaped(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    characters = " ".join(text.split())
    return "".join(_ESCAPES.get(c, c if ord(c) <= _LAST_LATIN else "?") for c in characters)


def write_macros(
    numbers: Path,
    claims: Path,
    published: Path,
    settings: dict[str, Any],
    rules: list[str],
    macros: Path,
) -> None:
    lines = [
        _define("word", row["id"], escaped(row["value"]))
        if row["unit"] == "text"
        else _define("number", row["id"], row["value"])
        for row in read_text_tables([numbers]).to_dict("records")
    ]
    lines += [_define(*parts) for parts in claim_definitions(claims, published, escaped)]
    lines += [_define("setting", key, _shown(value)) for key, value in flattened(settings)]
    lines += [_define("rule", rule, escaped(rule)) for rule in rules]
    write_text("\n".join(lines) + "\n", macros)


def _define(kind: str, key: str, body: str) -> str:
    return f"\\defineresult{{{kind}}}{{{key}}}{{{body}}}"


def _shown(setting: Any) -> str:
    items = setting if isinstance(setting, list) else [setting]
    return escaped(", ".join(f"{i:.10g}" if isinstance(i, float) else str(i) for i in items))
