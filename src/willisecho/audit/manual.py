"""The files in the repository that are generated: the table of results, and the config's schema."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from willisecho.audit.numbers import filled, read_text_tables
from willisecho.errors import InputError
from willisecho.project import ROOT

# In the README or a page of the docs: <!--{lda_pg:.1%}-->95.0%<!---->
_LIVE_NUMBER = re.compile(r"<!--(\{[^{}]+\})-->.*?<!---->")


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
        text = _LIVE_NUMBER.sub(
            lambda found: f"<!--{found[1]}-->{filled(found[1], table)}<!---->",
            page.read_text("utf-8"),
        )
        page.write_text(text, "utf-8")
    (ROOT / "docs/results.md").write_text("\n".join(_results_page(claims, published)), "utf-8")
    shutil.copyfile(picture, ROOT / "docs" / picture.name)
    (ROOT / "workflow/schemas/config.schema.json").write_text(schema, "utf-8")
    done.touch()


def _results_page(claims: Path, published: Path) -> Iterator[str]:
    yield "# Results\n"
    yield "Each of the source's claims, under the shipped settings. `./reproduce docs` writes this"
    yield "page. The paper has the methods, the figures and the results that go beyond the source."
    described = read_text_tables([published])[["id", "experiment", "quantity", "unit", "test"]]
    judged = read_text_tables([claims]).merge(described, on="id")
    for experiment, group in judged.groupby("experiment", sort=False):
        yield f"\n## {str(experiment).title()}\n"
        yield "| Id | Quantity | Published | Ours | Engine | Verdict |\n" + "| --- " * 6 + "|"
        for c in group.to_dict("records"):
            form = "{} ± {}" if c["test"] == "near" else "≤ {} + {}"
            cells = (
                f"`{c['id']}`",
                c["quantity"].replace("|", r"\|") + ("" if c["unit"] == "1" else f" [{c['unit']}]"),
                form.format(c["published"], c["tolerance"]),
                f"{float(c['computed']):.4g}",
                c["engine"],
                f"**{c['verdict']}**" if c["reason"] else c["verdict"],
            )
            yield f"| {' | '.join(cells)} |"
        for reason, sharing in group[group["reason"] != ""].groupby("reason", sort=False):
            yield f"\n`{'`, `'.join(sharing['id'])}`: {reason!s}"
    yield ""
