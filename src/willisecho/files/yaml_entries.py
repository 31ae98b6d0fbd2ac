"""YAML read as text that remembers its lines. PyYAML's own typing takes `700.0e3` for a string."""

from dataclasses import dataclass
from pathlib import Path

import yaml

from willisecho.errors import InputError
from willisecho.files import numerals
from willisecho.files.bounds import Range
from willisecho.files.cells import MEGABYTE, decode_text, read_bytes
from willisecho.files.columns import NO_UNIT
from willisecho.files.table import MAX_TEXT

MAX_BYTES = 10 * MEGABYTE
_MAX_DEPTH, _MAX_KEYS, _MAX_MERGES = 20, 100, 20
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Entries:
    """One mapping of a file. A key with no value counts as left out."""

    path: Path
    line: int
    values: dict[str, yaml.Node]

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def error(self, key: str, message: str) -> InputError:
        line = self.values[key].start_mark.line + 1 if key in self else self.line
        return InputError(f"{self.path}, line {line}, key {key!r}: {message}")

    def text(self, key: str, longest: int = MAX_TEXT) -> str:
        value = self._node(key).value
        text = value.strip() if isinstance(value, str) else ""
        if not (text.isprintable() and 0 < len(text) <= longest):
            raise self.error(key, f"give one plain value of at most {longest} characters.")
        return text

    def number(self, key: str, allowed: Range, unit: str, default: float | None = None) -> float:
        if key not in self and default is not None:
            return default
        text = self.text(key)
        try:
            value = numerals.number(text.replace("_", ""), ".", NO_UNIT, 1.0)
        except ValueError:
            raise self.error(key, f"{text!r} is not a number. Write one as in 7.0e5.") from None
        if not allowed.low <= value <= allowed.high:
            raise self.error(key, f"{text!r} {allowed.complaint(unit)}")
        return value

    def flag(self, key: str) -> bool:
        text = self.text(key).lower() if key in self else "false"
        if text not in _FLAGS:
            raise self.error(key, "write true or false.")
        return _FLAGS[text]

    def section(self, key: str) -> "Entries":
        return _entries(self.path, self._node(key))

    def sections(self, key: str) -> list["Entries"]:
        node = self._node(key)
        if not (isinstance(node, yaml.SequenceNode) and node.value):
            raise self.error(key, "give a list, each entry starting with a dash.")
        return [_entries(self.path, entry) for entry in node.value]

    def _node(self, key: str) -> yaml.Node:
        if key not in self:
            raise self.error(key, "it is missing. Add it.")
        return self.values[key]


def read_entries(path: Path) -> Entries:
    """Read a YAML file's top mapping, keeping each value as text with its line number."""
    text = decode_text(read_bytes(path, MAX_BYTES), path)[0].replace("\xa0", " ")
    try:
        depth = 0
        for event in yaml.parse(text, _LOADER):  # composing recurses in C, with no limit of its own
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > _MAX_DEPTH:
                raise InputError(f"{path} is nested more than {_MAX_DEPTH} deep. Is it a model?")
        root = yaml.compose(text, _LOADER)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"{path}, line {line}: not valid YAML ({error.problem}). "
            "Check the colons, and indent with spaces."
        ) from None
    except yaml.YAMLError:
        raise InputError(f"{path} holds a control code. Save it as plain text.") from None
    if root is None:
        raise InputError(f"{path} is empty. Add the model.")
    return _entries(path, root)


def _entries(path: Path, first: yaml.Node) -> Entries:
    values: dict[str, yaml.Node] = {}
    merged = [first]  # grows by what each `<<` names; the earlier one wins
    for node in merged:
        where = f"{path}, line {node.start_mark.line + 1}"
        if not isinstance(node, yaml.MappingNode):
            raise InputError(f"{where}: write `key: value` lines here.")
        if len(node.value) > _MAX_KEYS or len(merged) > _MAX_MERGES:
            raise InputError(f"{where}: over {_MAX_KEYS} keys or {_MAX_MERGES} merges. Use fewer.")
        seen = set()
        for key, value in node.value:
            name = key.value if isinstance(key.value, str) else "?"
            if name in seen:
                line = key.start_mark.line + 1
                raise InputError(f"{path}, line {line}: {name[:40]!r} is given twice. Keep one.")
            seen.add(name)
            if name == "<<":
                merged += value.value if isinstance(value, yaml.SequenceNode) else [value]
            elif not value.tag.endswith(":null"):
                values.setdefault(name, value)
    return Entries(path, first.start_mark.line + 1, values)
