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
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    needs = {_file_of(package)}
    for node in _statements(_parse(path)):
        needs.update(map(_file_of, _imported(node, package)))
    data = (path.parent / name for _, name in _DATA.findall(path.read_text("utf-8")))
    return frozenset(need for need in (*needs, *data) if need is not None and need.is_file())


@cache
def _parse(path: Path) -> ast.Module:
    return ast.parse(path.read_bytes(), path)


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but faster, because no import hides in an expression."""
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for inner in getattr(node, block, ()):
            yield inner
            yield from _statements(inner)


def _imported(node: ast.AST, package: str) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        anchor = [package.rsplit(".", node.level - 1)[0]] if node.level else []
        module = ".".join(anchor + ([node.module] if node.module else []))
        yield module
        yield from (f"{module}.{alias.name}" for alias in node.names)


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
        for node in _parse(module).body
        if isinstance(node, ast.FunctionDef)
    }
