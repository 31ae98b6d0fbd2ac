"""What the PDF prints from the results and where: `latex/printed.tsv`, and `numbers.html`."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import ROUND_HALF_UP, Context, Decimal
from html import escape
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
    """Parse the lines that `paper/results.sty` writes: `page;kind;name;value;places`."""
    entries = []
    for line in listing.splitlines():
        page, kind, name, rest = line.split(";", 3)
        value, _, places = rest.rpartition(";")
        if kind in ("figure", "table"):
            entries.append(Printed(page, kind, value, " ".join(name.replace(",", " ").split())))
        elif kind == "formula":
            ids = " ".join(dict.fromkeys(_VAL.findall(name)))
            entries.append(
                Printed(page, kind, round_half_up(value, places), ids, _VAL.sub(r"\1", name))
            )
        else:
            source = "published" if kind.startswith("published") else "number"
            entries.append(Printed(page, source, _as_printed(kind, value, places), name))
    return list(dict.fromkeys(entries))


def _as_printed(kind: str, value: str, places: str) -> str:
    if kind == "scientific":
        return f"{Context(prec=2, rounding=ROUND_HALF_UP).create_decimal(value):.1e}"
    text = round_half_up(value, places) if places else find_numeral(value) or value
    return f"{text} %" if "percent" in kind or "%" in value else text


def round_half_up(value: str, places: str | int) -> str:
    """Round a decimal as the paper does, with halves away from zero."""
    near = Decimal(value).quantize(Decimal(1).scaleb(-int(places)), context=_ROUNDING)
    return f"{abs(near) if near == 0 else near:f}"


def find_numeral(text: str) -> str | None:
    """Find the first number in a text, and write it as Python would read it."""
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


def format_places(entries: Iterable[Printed]) -> list[str]:
    """Say where each printed form stands, such as `92.7 % on pages 1 and 9`."""
    pages: dict[str, list[str]] = {}
    for entry in sorted(entries, key=lambda entry: entry.kind != "number"):
        note = {"published": " (the source's value)", "formula": f" (= {entry.formula})"}
        pages.setdefault(entry.text + note.get(entry.kind, ""), []).append(entry.page)
    return [f"{text} on {format_pages(found)}" for text, found in pages.items()]


def format_pages(pages: Iterable[str]) -> str:
    """Write `page 1`, or `pages 1, 2 and 5`."""
    *first, last = dict.fromkeys(pages)
    return f"pages {', '.join(first)} and {last}" if first else f"page {last}"


_HEAD = """<!doctype html><html lang="en"><meta charset="utf-8"><title>Numbers</title>
<style>
body { font: 14px/1.4 sans-serif; margin: 1em }
table { width: 100%; border-collapse: collapse }
thead { position: sticky; top: 0; background: white }
th, td { padding: 4px 8px; text-align: left; vertical-align: top; border-top: 1px solid #ddd }
td:first-child { font-family: monospace; overflow-wrap: anywhere; width: 20% }
tr { scroll-margin-top: 30vh }
tr:target { background: #fff3b0 }
.how { display: none }
tr:target .how { display: block; margin-top: 0.5em }
</style>
<h1>Numbers</h1>
<p>Each number in the paper links to its row here. <code>willisecho why ID</code> traces it further,
to its rule, code, settings and source data.</p>
<table><thead><tr><th>Id<th>Value<th>Meaning<th>Printed as<th>Study</thead>
"""


def numbers_page(numbers: Mapping[str, Mapping[str, str]], printed: list[Printed]) -> str:
    """Write `numbers.html`, to which each number in the PDF links."""
    uses = defaultdict(list)
    for entry in printed:
        for id in entry.ids:
            uses[id].append(entry)
    rows = []
    for id, row in numbers.items():
        unit = "" if row["unit"] in ("1", "text") else f" {row['unit']}"
        how = f"<div class=how>To trace it: <code>willisecho why {escape(id)}</code></div>"
        cells = (
            escape(id),
            escape(row["value"] + unit),
            escape(row.get("meaning", "")) + how,
            "<br>".join(map(escape, format_places(uses[id]))),
            escape(row["experiment"]),
        )
        rows.append(f'<tr id="{escape(id)}"><td>{"<td>".join(cells)}\n')
    return f"{_HEAD}{''.join(rows)}</table>\n"
