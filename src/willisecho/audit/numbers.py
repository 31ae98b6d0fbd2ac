"""Gathers all named numbers in one table, with the meaning that each has in a `meanings.yaml`.

A key of that file is an id, or a pattern for a family of ids. In a pattern `<n>` is any whole
number, `<id>` is any other id, and any other `<name>` is one of the words listed under that key.
"""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path

import pandas as pd
import yaml

from willisecho.errors import InputError
from willisecho.pipeline.results import Results


def read_text_tables(paths: list[Path]) -> pd.DataFrame:
    """Stack tab-separated tables with every cell as text, and refuse a repeated `id`."""
    tables = [pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False) for path in paths]
    return require_unique_ids(pd.concat(tables, ignore_index=True))


def require_unique_ids(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table, or raise an error if it gives an id twice."""
    twice = table["id"][table["id"].duplicated()]
    if len(twice):
        raise ValueError(f"These ids are given twice: {', '.join(twice)}.")
    return table


def fill_numbers(template: str, numbers: pd.DataFrame) -> str:
    """Replace each {id:format} in the text by that number."""
    rows = zip(numbers["id"], numbers["value"], numbers["unit"], strict=True)
    return template.format_map({id: v if unit == "text" else float(v) for id, v, unit in rows})


def gather_numbers(parts: list[Path], described: list[Path], published: Path) -> Results:
    """Stack the studies' numbers, and add their meanings from the files in `described`."""
    table = read_text_tables(parts)[["id", "value", "unit", "experiment"]]
    claims = read_text_tables([published])
    files = {path.parent.name: path for path in described}
    lines = meanings(
        dict(zip(table["id"], table["experiment"], strict=True)),
        files | {"claims": files["audit"]},
        dict(zip(claims["id"], claims["quantity"], strict=True)),
    )
    if unexplained := [id for id, line in lines.items() if not line]:
        print(f"No meanings.yaml has a line for: {', '.join(unexplained)}.")
    return Results(tables={"gathered": table.assign(meaning=table["id"].map(lines))})


_BLANK = re.compile(r"<(\w+)>")


class Meanings:
    """One study's file."""

    def __init__(self, path: Path) -> None:
        try:
            # Every key and value stays text, so that `75` and `no` are what they look like.
            entries = yaml.load(path.read_bytes(), yaml.BaseLoader) or {}
            self.words = {k.strip("<>"): v for k, v in entries.items() if isinstance(v, dict)}
        except (yaml.YAMLError, AttributeError) as error:
            cause = " ".join(str(error).split())
            raise InputError(f"{path} must hold `id: meaning` lines: {cause}") from None
        self.lines = {key: line for key, line in entries.items() if not isinstance(line, dict)}
        for key, line in self.lines.items():
            blanks = _BLANK.findall(key)
            if unknown := set(blanks) - {"n", "id", *self.words}:
                raise InputError(f"{path}: {key} needs a list of words for <{min(unknown)}>.")
            if not isinstance(line, str) or not line or len(blanks) > len(set(blanks)):
                raise InputError(f"{path}: {key} needs one line of text, and each <name> once.")
            if odd := set(blanks) ^ set(_BLANK.findall(line)):
                raise InputError(f"{path}: <{min(odd)}> must be in both {key} and its line.")

    def key_of(self, id: str, others: Iterable[str]) -> tuple[str, dict[str, str]] | None:
        """The first key that fits, and what fills its blanks. An id's own line comes first."""
        if id in self.lines:
            return id, {}
        choices = {**self.words, "id": [other for other in others if other in id and other != id]}

        def group(blank: re.Match[str]) -> str:
            words = sorted(choices.get(blank[1], ()), key=len, reverse=True)
            either = r"\d+" if blank[1] == "n" else "|".join(map(re.escape, words)) or "(?!)"
            return f"(?P<{blank[1]}>{either})"

        for key in self.lines:
            if "<" in key and (found := re.fullmatch(_BLANK.sub(group, key), id)):
                return key, found.groupdict()
        return None


def meanings(
    studies: Mapping[str, str], files: Mapping[str, Path], quantities: Mapping[str, str]
) -> dict[str, str]:
    """For each id of `studies`, its line, or else its claim's quantity, or else nothing.

    An id that ends in `_inferred` may borrow the line of the number that it computes again.
    """
    read = {study: Meanings(path) for study, path in files.items()}

    @cache
    def line(id: str) -> str:
        first_pass = id.removesuffix("_inferred")
        file = read.get(studies[id])
        found = file and file.key_of(id, studies)
        if not found and id != first_pass and first_pass in studies:
            return line(first_pass) and f"{line(first_pass)}, in the second pass"
        if not file or not found:
            return quantities.get(id, "")
        key, filling = found
        words = {name: file.words.get(name, {}).get(word, word) for name, word in filling.items()}
        if "id" in filling:
            words["id"] = line(filling["id"])
            if not words["id"]:
                return ""
        return _BLANK.sub(lambda blank: words[blank[1]], file.lines[key])

    return {id: line(id) for id in studies}
