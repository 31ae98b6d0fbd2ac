"""What has been released stays. Add to tests/data/interface.json, and never take from it."""

import inspect
import json
import re
from pathlib import Path

import pytest
import typer.main

from willisecho import api
from willisecho.cli.main import app
from willisecho.former_keys import RETIRED, with_current_keys
from willisecho.project import ROOT
from willisecho.settings.layers import flatten, read_shipped

RELEASED = json.loads((Path(__file__).parent / "data/interface.json").read_text())
SETTINGS = dict(flatten(read_shipped()))


def test_functions_and_classes_keep_their_arguments_in_order():
    assert set(RELEASED["api"]) == set(api.__all__)
    for name, arguments in RELEASED["api"].items():
        if released := arguments.split():
            now = list(inspect.signature(getattr(api, name)).parameters)
            assert now[: len(released)] == released, name


def test_commands_keep_their_flags():
    commands = typer.main.get_command(app).commands
    for name, flags in RELEASED["commands"].items():
        now = {flag for p in commands[name].params for flag in (*p.opts, *p.secondary_opts)}
        assert set(flags.split()) <= now, name


@pytest.mark.parametrize("key", RELEASED["config"])
def test_the_config_keeps_its_keys(key):
    *sections, name = key.split(".")
    changes = {name: "given"}
    for section in reversed(sections):
        changes = {section: changes}
    now = dict(flatten(with_current_keys(changes)))
    assert set(now) <= set(SETTINGS)
    assert list(now.values()) == ["given"] or key.startswith(tuple(RETIRED))


def test_the_workflow_keeps_its_targets():
    rules = "".join(path.read_text() for path in (ROOT / "Snakefile", *ROOT.glob("rules/*.smk")))
    assert set(RELEASED["targets"]) <= set(re.findall(r"^rule (\w+):", rules, re.MULTILINE))
