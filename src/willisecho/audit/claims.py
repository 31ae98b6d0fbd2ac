"""Judges each published claim in both passes, and lays the verdicts out in HTML and LaTeX."""

from collections.abc import Callable, Iterator
from html import escape
from itertools import groupby
from pathlib import Path

import pandas as pd

from willisecho.audit import verdicts as words
from willisecho.audit.numbers import fill_numbers, read_text_tables, require_unique_ids
from willisecho.audit.verdicts import INFERRED, verdict
from willisecho.errors import InputError
from willisecho.pipeline.files import write_text
from willisecho.pipeline.results import Results

VERDICTS = ("reproduced", "differs", "needs-3d")
COLUMNS = [
    *("id", "published", "computed", "tolerance", "verdict", "engine", "reason"),
    *("computed_inferred", "verdict_inferred", "role", "caveat"),
    *("engine_inferred", "reason_inferred"),
]
_NO_REASON = "No reason is on record: the shipped settings were not seen to give this difference."
_BOTH = ("", INFERRED)
_PAGE_HEAD = """<!doctype html><meta charset="utf-8"><title>Claims</title>
<style>
body { font: 13px sans-serif }
table { width: 100%; border-collapse: collapse }
thead { position: sticky; top: 0; background: white }
tbody { border-top: 1px solid #ddd }
th, td { padding: 3px 6px; text-align: left; vertical-align: top }
.note { background: #fff3e0 }
</style>
"""
_PAGE_COLUMNS = (
    *("Id", "Quantity", "Published", "First pass", "Verdict"),
    *("Second pass", "Verdict", "Role", "Solver"),
)

Claim = dict[str, str]


def read_reasons(paths: list[Path], column: str = "reason") -> dict[str, str]:
    """Read one column of these tables by id. A row may list several ids, but each id only once."""
    if not paths:
        return {}
    table = read_text_tables(paths)
    single = require_unique_ids(table.assign(id=table["id"].str.split()).explode("id"))
    return dict(zip(single["id"], single[column], strict=True))


def judge_claims(
    published: Path, fitted: Path, reasons: list[Path], caveats: list[Path], computed: list[Path]
) -> Results:
    """Judge each claim by the number with its id, and again by `ID_inferred` if there is one."""
    numbers, claims = read_text_tables(computed), read_text_tables([published])
    ours = numbers.set_index("id")
    if missing := sorted(set(claims["id"]) - set(ours.index)):
        raise InputError(f"No study computed a number for these claims: {', '.join(missing)}.")
    touched = (claims["id"] + INFERRED).isin(ours.index)
    second_ids = claims["id"].mask(touched, claims["id"] + INFERRED)

    # A reason or a caveat quotes numbers as {id:.2f}, so it cannot fall behind them.
    written = read_reasons(reasons)
    for suffix, ids in (("", claims["id"]), (INFERRED, second_ids)):
        values, engines = ids.map(ours["value"]), ids.map(ours["engine"])
        stated = (claims[column] for column in ("id", "test", "published", "tolerance"))
        verdicts = list(map(verdict, *stated, values, engines))
        claims[f"computed{suffix}"], claims[f"engine{suffix}"] = values, engines
        claims[f"verdict{suffix}"] = verdicts
        claims[f"reason{suffix}"] = [
            "" if judged == "reproduced" else fill_numbers(written.get(id, _NO_REASON), numbers)
            for id, judged in zip(ids, verdicts, strict=True)
        ]
    used = claims["id"].isin(read_reasons([fitted], "inferred"))
    claims["role"] = used.map({True: "fitted", False: "predicted"}).where(touched, "")
    fragile = read_reasons(caveats, "caveat")
    claims["caveat"] = [
        fill_numbers(fragile[id], numbers) if id in fragile else "" for id in claims.id
    ]

    results = Results(engine="audit", tables={"claims": claims[COLUMNS]})
    groups = {"": claims, "_stated": claims[claims["rests_on"] == "stated"]}
    groups |= {f"_{name}": group for name, group in claims.groupby("experiment", sort=False)}
    groups |= {
        f"_{r or 'untouched'}": claims[claims.role == r] for r in ("fitted", "predicted", "")
    }
    for name, group in groups.items():
        _count(results, f"claims{name}", group)
    results.number("claims_with_caveat", (claims["caveat"] != "").sum())
    return results


def _count(results: Results, prefix: str, claims: pd.DataFrame) -> None:
    """Count the claims of one group, in all and by their verdict in each pass."""
    results.number(f"{prefix}_total", len(claims))
    for judged in VERDICTS:
        for suffix in _BOTH:
            count = (claims[f"verdict{suffix}"] == judged).sum()
            results.number(f"{prefix}_{judged.replace('-', '_')}{suffix}", count)


def describe_claims(claims: Path, published: Path) -> list[Claim]:
    """Read `claims.tsv`, and add to each row its experiment, quantity, unit and test."""
    described = read_text_tables([published]).drop(columns=["published", "tolerance"])
    rows = read_text_tables([claims]).merge(described, on="id").to_dict("records")
    return [{str(column): cell for column, cell in row.items()} for row in rows]


def show_claims(claims: Path, published: Path, page: Path) -> None:
    """Write the verdicts as a page, because the report can offer a table only for download."""
    lines = [_PAGE_HEAD, f"<p>{escape(words.PASSES)}</p>", "<table><thead><tr class=head>"]
    lines += [*(f"<th>{column}</th>" for column in _PAGE_COLUMNS), "</tr></thead>"]
    for claim in describe_claims(claims, published):
        cells = (
            *(claim["id"], words.quantity(claim), words.describe_range(claim)),
            *(f"{float(claim['computed']):.4g}", claim["verdict"]),
            *(f"{float(claim['computed_inferred']):.4g}", claim["verdict_inferred"]),
            *(claim["role"], words.solvers(claim)),
        )
        lines.append("<tbody><tr>" + "".join(f"<td>{escape(c)}</td>" for c in cells) + "</tr>")
        lines += [
            f"<tr class=note><td colspan={len(cells)}><b>{heading}.</b> {escape(text)}</td></tr>"
            for heading, text in words.notes(claim)
        ]
        lines.append("</tbody>")
    write_text("\n".join([*lines, "</table>\n"]), page)


def claim_definitions(
    claims: Path, published: Path, escaped: Callable[[str], str]
) -> Iterator[tuple[str, str, str]]:
    """Give the kind, key and body of each LaTeX definition. `escaped` turns text into LaTeX."""
    judged = describe_claims(claims, published)
    texts = list(dict.fromkeys(note for claim in judged for note in _printed_notes(claim)))
    marks = {
        claim["id"]: ", ".join(str(texts.index(note) + 1) for note in _printed_notes(claim))
        for claim in judged
    }
    for claim in judged:
        for kind in ("published", "role", "caveat"):
            yield kind, claim["id"], escaped(claim[kind])
        for suffix in _BOTH:
            for kind in ("verdict", "engine"):
                yield kind, claim["id"] + suffix, escaped(claim[kind + suffix])
    yield "table", "claims", "\n".join(_rows(judged, marks, escaped))
    listed = (f"\\claimnote{{{n}}}{{{escaped(text)}}}" for n, text in enumerate(texts, 1))
    yield "table", "reasons", "\n".join(listed)


def _printed_notes(claim: Claim) -> list[str]:
    """List why a claim is still not reproduced after the second pass, and its caveat."""
    caveat = claim["caveat"] and f"Caveat: {claim['caveat']}"
    return [note for note in (claim["reason_inferred"], caveat) if note]


def _rows(
    claims: list[Claim], marks: dict[str, str], escaped: Callable[[str], str]
) -> Iterator[str]:
    for experiment, members in groupby(claims, lambda claim: claim["experiment"]):
        group = list(members)
        solvers = "; ".join(dict.fromkeys(map(words.solvers, group)))
        yield f"\\claimgroup{{{experiment}}}{{{escaped(solvers)}}}"
        for claim in group:
            first, second = (_judged(claim, suffix) for suffix in _BOTH)
            cells = (
                escaped(words.quantity(claim)),
                _allowed(claim),
                first,
                second if claim["role"] else r"\claimrepeated",
                claim["role"],
                marks[claim["id"]],
            )
            yield "\\claimrow" + "".join(f"{{{cell}}}" for cell in cells)


def _allowed(claim: Claim) -> str:
    bound = "\\pm" if claim["test"] == "near" else "+"
    published = ("\\le" if bound == "+" else "") + f"\\num{{{claim['published']}}}"
    return published + (
        f"{bound}\\num{{{claim['tolerance']}}}" if float(claim["tolerance"]) else ""
    )


def _judged(claim: Claim, suffix: str) -> str:
    value, verdict = float(claim[f"computed{suffix}"]), claim[f"verdict{suffix}"]
    id, digits = claim["id"] + suffix, 4 if abs(value) >= 0.1 else 2
    return f"\\claimjudged{{{id}}}{{{value:.{digits}g}}}{{{verdict}}}"
