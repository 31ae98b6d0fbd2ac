"""The library names arguments, and the command words them as flags."""

import ast
import re

import pytest
import typer.main
from command_line import in_process

from willisecho import api
from willisecho.cli.main import app
from willisecho.cli.messages import printing_notes
from willisecho.errors import argument
from willisecho.notes import note
from willisecho.project import PACKAGE


def test_one_refusal_names_the_argument_in_python_and_the_flag_in_a_command(tmp_path):
    path = tmp_path / "two.csv"
    path.write_text("subject,segment,diameter_mm\nA,BA,3\nB,BA,3.2\n")
    with pytest.raises(api.InputError, match="Choose one with `subject=`") as refusal:
        api.read_radii(path, api.cow26())
    assert refusal.value.arguments == ("subject",)
    with pytest.raises(api.InputError, match="Choose one with --subject"):
        in_process("solve", "cow26", "--diameters", path)


def test_a_note_names_the_flag(capsys):
    with printing_notes():
        note("scan.png", f"give {argument('heart_rate_bpm')} or {argument('sweep_s')}.")
    assert capsys.readouterr().err == "Note: scan.png: give --heart-rate or --sweep-s.\n"


def test_no_message_of_the_library_names_a_flag():
    commands = typer.main.get_command(app).commands.values()
    flags = {flag for command in commands for option in command.params for flag in option.opts}
    # The workflow's layers speak of Snakemake's flags, and of those of outside programs.
    others = {"cli", "audit", "pipeline", "solvers", "studies"}
    found = []
    for path in PACKAGE.rglob("*.py"):
        if path.relative_to(PACKAGE).parts[0] not in others:
            nodes = list(ast.walk(ast.parse(path.read_bytes())))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts = [n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings]
            named = flags.intersection(re.findall(r"--[a-z-]+", " ".join(map(str, texts))))
            found += [(path.name, flag) for flag in named]
    assert found == []
