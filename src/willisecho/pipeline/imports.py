"""What a job's module imports and what its function takes, read from the source.

Nothing is imported here, because importing every study would take seconds.
"""

import ast
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from willisecho.errors import InputError
from willisecho.project import PACKAGE

# Every run reads some 200 modules, and a search is ten times quicker than parsing them.
_IMPORT = re.compile(
    r"(?:^|[;:])[ \t]*(?:from[ \t]+(\.*)([\w.]*)[ \t\\\n]+)?import\b"
    r"((?:[ \t]*\((?:#.*|[^)#])*)|(?:\\\n|[^;\n])*)",
    re.MULTILINE,
)
_NAME = re.compile(r"([\w.]+)(?:\s+as\s+\w+)?")
# A module names its data files by their path from its own folder.
_DATA = re.compile(r"""(["'])(data/[^"'\n]+)\1""")


def source_files(module: str) -> list[Path]:
    """List the module's file, then each module and data file of ours that it depends on."""
    entry = _file_of(module)
    if entry is None:
        raise ModuleNotFoundError(module)
    found, waiting = {entry}, [entry]
    while waiting:
        fresh = _direct_needs(waiting.pop()) - found
        found |= fresh
        waiting += [path for path in fresh if path.suffix == ".py"]
    return [entry, *sorted(found - {entry})]


@cache
def _file_of(module: str) -> Path | None:
    top, *parts = module.split(".")
    if top != PACKAGE.name:
        return None
    stem = PACKAGE.joinpath(*parts)
    return next((p for p in (stem / "__init__.py", stem.with_suffix(".py")) if p.is_file()), None)


@cache
def _direct_needs(path: Path) -> frozenset[Path]:
    package, text = ".".join(path.relative_to(PACKAGE.parent).parts[:-1]), path.read_text("utf-8")
    modules = map(_file_of, (package, *imported_names(text, package)))
    data = (path.parent / name for _, name in _DATA.findall(text))
    return frozenset(need for need in (*modules, *data) if need is not None and need.is_file())


def imported_names(source: str, package: str) -> Iterator[str]:
    """Yield the full name of all that this source imports, in a module of this package."""
    for dots, module, listed in _IMPORT.findall(source):
        anchor = [package.rsplit(".", len(dots) - 1)[0]] if dots else []
        parent = ".".join(filter(None, [*anchor, module]))
        names = _NAME.findall(re.sub("#.*", "", listed))
        yield from [parent, *(f"{parent}.{name}" for name in names)] if parent else names


def check_signatures(rules: Iterable[Any]) -> None:
    """Check that each of Snakemake's rules passes what its function takes."""
    for rule in rules:
        code = rule.input.get("code")
        if code and (fault := _find_mismatch(rule, Path(code[0]))):
            raise InputError(f"Rule {rule.name} does not fit {Path(code[0]).name}: {fault}.")


def _find_mismatch(rule: Any, module: Path) -> str | None:
    wanted = _arguments(module).get(rule.name)
    if wanted is None:
        return f"there is no function {rule.name}"
    passed = {*rule.input.keys(), *rule.params.keys()} - {"code"}
    offered = {*passed, *rule.output.keys(), *rule.wildcard_names, "threads"}
    if missing := sorted(wanted - offered):
        return f"no input, param, output or wildcard is named {', '.join(missing)}"
    if unused := sorted(passed - wanted - {"receipt", "receipts"}):  # the runner reads those
        return f"the function has no argument {', '.join(unused)}"
    return None


@cache
def _arguments(module: Path) -> dict[str, set[str]]:
    return {
        node.name: {argument.arg for argument in (*node.args.args, *node.args.kwonlyargs)}
        for node in ast.parse(module.read_bytes(), module).body
        if isinstance(node, ast.FunctionDef)
    }
