"""The verdicts as a page, because the report can only offer a table for download."""

from html import escape
from pathlib import Path

from willisecho.audit import verdict_words as words
from willisecho.audit.claims import described_claims
from willisecho.pipeline.files import write_text

_HEAD = """<!doctype html><meta charset="utf-8"><title>Claims</title>
<style>
body { font: 13px sans-serif }
table { width: 100%; border-collapse: collapse }
thead { position: sticky; top: 0; background: white }
tbody { border-top: 1px solid #ddd }
th, td { padding: 3px 6px; text-align: left; vertical-align: top }
.note { background: #fff3e0 }
</style>
"""
_COLUMNS = (
    *("Id", "Quantity", "Published", "First pass", "Verdict"),
    *("Second pass", "Verdict", "Role", "Solver"),
)


def show_claims(claims: Path, published: Path, page: Path) -> None:
    lines = [_HEAD, f"<p>{escape(words.PASSES)}</p>", "<table><thead><tr class=head>"]
    lines += [*(f"<th>{column}</th>" for column in _COLUMNS), "</tr></thead>"]
    for claim in described_claims(claims, published):
        cells = (
            *(claim["id"], words.quantity(claim), words.allowed(claim)),
            *(f"{float(claim['computed']):.4g}", claim["verdict"]),
            *(f"{float(claim['computed_inferred']):.4g}", claim["verdict_inferred"]),
            *(claim["role"], words.solvers(claim)),
        )
        lines.append("<tbody><tr>" + "".join(f"<td>{escape(c)}</td>" for c in cells) + "</tr>")
        lines += [
            f"<tr class=note><td colspan={len(_COLUMNS)}><b>{heading}.</b> {escape(text)}</td></tr>"
            for heading, text in words.notes(claim)
        ]
        lines.append("</tbody>")
    write_text("\n".join([*lines, "</table>\n"]), page)
