"""What the PDF prints from the results, and on which page: `latex/printed.tsv`."""

import csv
import re
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Context, Decimal
from pathlib import Path
from typing import NamedTuple

_VAL = re.compile(r"\\val *\{([^{}]*)\}")
_NUMERAL = re.compile(r"-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.IGNORECASE)
_ROUNDING = Context(prec=100, rounding=ROUND_HALF_UP)  # as siunitx rounds


class Printed(NamedTuple):
    page: str
    kind: str  # number, formula, published, figure or table
    text: str  # the value as printed, or the number of the figure or table
    names: str  # the ids, or else the rules, with spaces between them
    formula: str = ""

    @property
    def ids(self) -> list[str]:
        return [] if self.kind in ("figure", "table") else self.names.split()


def from_latex(listing: str) -> list[Printed]:
    """The lines that `paper/results.sty` writes: `page;kind;name;value;places`."""
    entries = []
    for line in listing.splitlines():
        page, kind, name, rest = line.split(";", 3)
        value, _, places = rest.rpartition(";")
        if kind in ("figure", "table"):
            entries.append(Printed(page, kind, value, " ".join(name.replace(",", " ").split())))
        elif kind == "formula":
            ids = " ".join(dict.fromkeys(_VAL.findall(name)))
            entries.append(Printed(page, kind, rounded(value, places), ids, _VAL.sub(r"\1", name)))
        else:
            source = "published" if kind.startswith("published") else "number"
            entries.append(Printed(page, source, _as_printed(kind, value, places), name))
    return list(dict.fromkeys(entries))


def _as_printed(kind: str, value: str, places: str) -> str:
    if kind == "scientific":
        return f"{Context(prec=2, rounding=ROUND_HALF_UP).create_decimal(value):.1e}"
    text = rounded(value, places) if places else numeral_in(value) or value
    return f"{text} %" if "percent" in kind or "%" in value else text


def rounded(value: str, places: str | int) -> str:
    near = Decimal(value).quantize(Decimal(1).scaleb(-int(places)), context=_ROUNDING)
    return f"{abs(near) if near == 0 else near:f}"


def numeral_in(text: str) -> str | None:
    plain = text.replace(",", "").replace("−", "-")
    found = _NUMERAL.search(re.sub(r" *[×x] *10\^?", "e", plain))
    return found[0] if found else None


def read_printed(results: Path) -> list[Printed]:
    """Read the list of a results folder or a published one. It is empty if there is no paper."""
    paths = (results / "latex/printed.tsv", results / "printed.tsv")
    if not (path := next((path for path in paths if path.is_file()), None)):
        return []
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        rows = list(csv.reader(file, delimiter="\t"))[1:]
    return [Printed(*row) for row in rows if len(row) == len(Printed._fields)]


def places_of(entries: Iterable[Printed]) -> list[str]:
    """Such as `92.7 % on pages 1 and 9`, once for each way of printing."""
    pages: dict[str, list[str]] = {}
    for entry in sorted(entries, key=lambda entry: entry.kind != "number"):
        note = {"published": " (the source's value)", "formula": f" (= {entry.formula})"}
        pages.setdefault(entry.text + note.get(entry.kind, ""), []).append(entry.page)
    return [f"{text} on {page_list(found)}" for text, found in pages.items()]


def page_list(pages: Iterable[str]) -> str:
    *first, last = dict.fromkeys(pages)
    return f"pages {', '.join(first)} and {last}" if first else f"page {last}"
