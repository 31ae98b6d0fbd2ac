"""The files in the repository that are generated: the table of results, and the config's schema."""

import re
import shutil
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from textwrap import fill

from willisecho.audit import verdict_words as words
from willisecho.audit.changed_settings import WRITTEN_FOR, shipped_settings
from willisecho.audit.claims import described_claims
from willisecho.audit.numbers import filled, read_text_tables
from willisecho.errors import InputError
from willisecho.project import ROOT

# In the README or a page of the docs: <!--{lda_pg:.1%}-->95.0%<!---->
_LIVE_NUMBER = re.compile(r"<!--(\{[^{}]+\})-->.*?<!---->")
_PASSES = ("", words.INFERRED)


def refresh_docs(
    numbers: Path,
    claims: Path,
    published: Path,
    picture: Path,
    quick: bool,
    schema: str,
    done: Path,
) -> None:
    if quick or not (ROOT / "docs").is_dir():
        raise InputError("The docs are refreshed from a full build, in a checkout.")
    table = read_text_tables([numbers])
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        try:
            text = _LIVE_NUMBER.sub(
                lambda found: f"<!--{found[1]}-->{filled(found[1], table)}<!---->",
                page.read_text("utf-8"),
            )
        except KeyError as id:
            raise InputError(f"{page.name} quotes {id}, which this build did not make.") from None
        page.write_text(text, "utf-8")
    (ROOT / "docs/results.md").write_text("\n".join(results_page(claims, published)), "utf-8")
    shutil.copyfile(picture, ROOT / "docs" / picture.name)
    (ROOT / "workflow/schemas/config.schema.json").write_text(schema, "utf-8")
    (ROOT / WRITTEN_FOR).write_text(shipped_settings(), "utf-8")
    done.touch()


def results_page(claims: Path, published: Path) -> Iterator[str]:
    judged = described_claims(claims, published)
    yield "# Results\n"
    yield "This page lists the source's claims with our verdicts, under the shipped settings."
    yield "`./reproduce docs` writes it. To trace one row back to its data, give its id to `why`:\n"
    yield "```sh\nwillisecho why lda_pg\n```\n"
    yield fill(words.PASSES, 100) + "\n"
    yield "| Role | Claims | Reproduced in the first pass | Reproduced in the second |"
    yield "| --- " * 4 + "|"
    for role in ("", *words.ROLES):
        group = [claim for claim in judged if claim["role"] == role]
        counts = (sum(c[f"verdict{end}"] == "reproduced" for c in group) for end in _PASSES)
        yield f"| {role or 'none'} | {len(group)} | {' | '.join(map(str, counts))} |"
    for experiment, members in groupby(judged, lambda claim: claim["experiment"]):
        yield f"\n## {experiment.title()}\n"
        yield "| Id | Quantity | Published | First pass | Second pass | Role | Solver |"
        yield "| --- " * 7 + "|"
        sharing: dict[tuple[str, str], list[str]] = {}
        for claim in members:
            yield f"| {' | '.join(_cells(claim))} |"
            for note in words.notes(claim):
                sharing.setdefault(note, []).append(claim["id"])
        for (heading, text), ids in sharing.items():
            yield f"\n**{heading}**, `{'`, `'.join(ids)}`: {text}"
    yield ""


def _cells(claim: dict[str, str]) -> Iterator[str]:
    yield from (f"`{claim['id']}`", words.quantity(claim).replace("|", r"\|"), words.allowed(claim))
    for end in _PASSES:
        verdict = claim[f"verdict{end}"]
        shown = verdict if verdict == "reproduced" else f"**{verdict}**"
        caveat = " (see the caveat below)" if claim["caveat"] else ""
        yield f"{float(claim[f'computed{end}']):.4g}, {shown}{caveat}"
    yield from (claim["role"], words.solvers(claim))
