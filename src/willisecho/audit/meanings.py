"""The line that says what each number is, from the `meanings.yaml` of its study.

A key is an id, or a pattern for a family of ids. In a pattern `<n>` is any whole number, `<id>` is
any other id, and any other `<name>` is one of the words that the file lists under that key.
"""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path

import yaml

from willisecho.errors import InputError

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
