"""The library names arguments, and the command words them as flags."""

import pytest
from command_line import in_process

from willisecho import api
from willisecho.cli.messages import printing_notes
from willisecho.errors import argument
from willisecho.notes import note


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
