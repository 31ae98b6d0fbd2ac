"""The verdicts as definitions for the paper. `paper/sections/claims.tex` lays the table out."""

from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path

from willisecho.audit import verdict_words as words
from willisecho.audit.claims import described_claims
from willisecho.audit.verdict_words import INFERRED

Claim = dict[str, str]
_BOTH = ("", INFERRED)


def claim_definitions(
    claims: Path, published: Path, escaped: Callable[[str], str]
) -> Iterator[tuple[str, str, str]]:
    """The kind, the key and the body of each. `escaped` turns text into LaTeX."""
    judged = described_claims(claims, published)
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
    """Why a claim is still not reproduced after the second pass, and its caveat."""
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
