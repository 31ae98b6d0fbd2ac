"""What a reader means by the words that they give to `why`."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from pathlib import Path

from willisecho.audit.compare import keyed_rows
from willisecho.audit.printed import Printed, numeral_in, read_printed, rounded
from willisecho.audit.provenance import Job, Provenance
from willisecho.errors import InputError, nearest_hint
from willisecho.pipeline.record import RESULTS, portable_name

_FLOAT = re.compile(r"(fig|tab)(?:ure|le)?\.?\s*([a-z]?\.?\d+)\s*(?:\(?[a-z]\)?)?", re.IGNORECASE)
_VALUE = re.compile(r"[-−+]?[\d.,]*\d(?:(?:e| *[×x] *10\^?)[-−+]?\d+)?(?: *%| +\D.*)?")


class Subjects:
    """The numbers, files, rules, figures and tables of one folder of results."""

    def __init__(self, provenance: Provenance) -> None:
        self.provenance = provenance
        self.printed = read_printed(provenance.folder)
        self.tables = {
            id: name
            for name, job in provenance.maker.items()
            if name.startswith(f"{RESULTS}numbers/")
            for id in job["numbers"]
        }

    @cached_property
    def gathered(self) -> dict[str, dict[str, str]]:
        """The rows of `numbers.tsv`, which a build of one study does not make."""
        path = self.provenance.folder / "numbers.tsv"
        return keyed_rows(path) if path.exists() else {}

    def output_named(self, subject: str) -> str | None:
        """By its path from here or from the results, or by the bare name of a figure or table."""
        candidates = (
            portable_name(Path(subject), self.provenance.folder),
            subject,
            *(RESULTS + form.format(subject) for form in ("{}", "figures/{}", "tables/{}")),
            *(RESULTS + form.format(subject) for form in ("figures/{}.pdf", "tables/{}.tsv")),
        )
        return next((name for name in candidates if name in self.provenance.maker), None)

    def jobs_of(self, *names: str) -> list[Job]:
        """Those of these rules, or else of these studies."""
        by_rule = [job for job in self.provenance.jobs if job["rule"] in names]
        return by_rule or [job for job in self.provenance.jobs if job["experiment"] in names]

    def float_named(self, subject: str) -> Printed | None:
        """Such as `Figure 3`, `fig. 3b` or `Table 2`."""
        if not (found := _FLOAT.fullmatch(subject)):
            return None
        kind = {"fig": "figure", "tab": "table"}[found[1].lower()]
        known = {entry.text.lower(): entry for entry in self.printed if entry.kind == kind}
        if not self.printed:
            raise InputError(f"{self.provenance.folder} has no list of the paper's {kind}s.")
        if found[2].lower() not in known:
            numbers = ", ".join(entry.text for entry in known.values())
            raise InputError(f"No rule made a {kind} {found[2]}. These have one: {numbers}.")
        return known[found[2].lower()]

    def printed_as(self, subject: str) -> list[Printed]:
        """The places that show this value. Those with the same digits and sign are preferred."""
        if (wanted := _value(subject)) is None:
            return []
        values = [(entry, _value(entry.text)) for entry in self.printed if entry.ids]
        if "%" in subject:
            values.sort(key=lambda pair: "%" not in pair[0].text)
        same = [entry for entry, value in values if str(value) == str(wanted)]
        return same or [entry for entry, value in values if value and abs(value) == abs(wanted)]

    def rounding_to(self, subject: str) -> Iterator[str]:
        """The ids whose value, or percentage, rounds to this one."""
        if (wanted := _value(subject)) is None:
            return
        places = -int(wanted.as_tuple().exponent)
        for id, row in self.gathered.items():
            scale = 100 if "%" in subject and row["unit"] == "1" else 1
            with suppress(ArithmeticError):  # a word
                if Decimal(rounded(str(scale * Decimal(row["value"])), places)) == wanted:
                    yield id

    def unknown(self, subject: str) -> InputError:
        if _value(subject) is not None:
            return InputError(f"The paper prints no result as {subject}, and none rounds to it.")
        files = (output.removeprefix(RESULTS) for output in self.provenance.maker)
        rules = (job["rule"] for job in self.provenance.jobs)
        hint = nearest_hint(subject, [*self.tables, *files, *rules])
        return InputError(f"No number, result or rule is named {subject!r}. {hint}")


def _value(text: str) -> Decimal | None:
    numeral = _VALUE.fullmatch(text) and numeral_in(text)
    return Decimal(numeral) if numeral else None
