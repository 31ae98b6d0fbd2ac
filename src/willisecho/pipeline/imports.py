"""Which files a module needs, worked out from its source without running it."""

import ast
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from willisecho.project import PACKAGE

# A module names its data files by their path from its own folder.
_DATA = re.compile(r"""(["'])(data/[^"'\n]+)\1""")


def source_files(module: str) -> list[Path]:
    """The module's file, then every module and data file of ours that it uses, directly or not."""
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
    for node in _statements(parsed(path)):
        needs.update(map(_file_of, _imported(node, package)))
    data = (path.parent / name for _, name in _DATA.findall(path.read_text("utf-8")))
    return frozenset(need for need in (*needs, *data) if need is not None and need.is_file())


@cache
def parsed(path: Path) -> ast.Module:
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
