"""Holds each rule to the arguments of its function, before any job runs.

The source is read and not imported, because importing every study would take seconds.
"""

import ast
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from willisecho.errors import InputError
from willisecho.pipeline.imports import parsed


def check(rules: Iterable[Any]) -> None:
    """`rules` are Snakemake's. Those without an input named `code` call no function of ours."""
    for rule in rules:
        code = rule.input.get("code")
        if code and (fault := _mismatch(rule, Path(code[0]))):
            raise InputError(f"Rule {rule.name} does not fit {Path(code[0]).name}: {fault}.")


def _mismatch(rule: Any, module: Path) -> str | None:
    wanted = _arguments(module).get(rule.name)
    if wanted is None:
        return f"there is no function {rule.name}"
    passed = {*rule.input.keys(), *rule.params.keys()} - {"code"}
    offered = {*passed, *rule.output.keys(), *rule.wildcard_names, "threads"}
    if missing := sorted(wanted - offered):
        return f"no input, param, output or wildcard is named {', '.join(missing)}"
    if unused := sorted(passed - wanted):
        return f"the function has no argument {', '.join(unused)}"
    return None


@cache
def _arguments(module: Path) -> dict[str, set[str]]:
    return {
        node.name: {argument.arg for argument in (*node.args.args, *node.args.kwonlyargs)}
        for node in parsed(module).body
        if isinstance(node, ast.FunctionDef)
    }
