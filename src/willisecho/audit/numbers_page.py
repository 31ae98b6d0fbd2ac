"""`numbers.html`, to which each number in the PDF links."""

from collections import defaultdict
from collections.abc import Mapping
from html import escape

from willisecho.audit.printed import Printed, places_of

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
            "<br>".join(map(escape, places_of(uses[id]))),
            escape(row["experiment"]),
        )
        rows.append(f'<tr id="{escape(id)}"><td>{"<td>".join(cells)}\n')
    return f"{_HEAD}{''.join(rows)}</table>\n"
