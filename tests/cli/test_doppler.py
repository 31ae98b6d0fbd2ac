import re

import pytest
from command_line import refusal
from matplotlib.image import imread
from typer.main import get_command
from typer.testing import CliRunner

from willisecho.api import InputError, cow26, solve, waveform
from willisecho.cli.main import app
from willisecho.files.recordings.reading import read_recording
from willisecho.project import ROOT
from willisecho.settings.layers import read_shipped
from willisecho.waves.solver import lumen_at


def doppler(out, *arguments):
    arguments = ["doppler", "cow26", "--out", str(out), *arguments]
    return CliRunner().invoke(app, arguments, catch_exceptions=False).output


def test_the_picture_repeats_and_its_psv_is_just_above_the_centrelines(tmp_path):
    first, again, other = (tmp_path / f"{name}.png" for name in "abc")
    psv = float(re.search(r"PSV (\S+)", doppler(first))[1])
    centreline = 100 * waveform(lumen_at(solve(cow26()), "L_CCA").profile([0])[0]).max()
    assert centreline < psv < 1.05 * centreline
    doppler(again)
    doppler(other, "--seed", "1")
    assert first.read_bytes() == again.read_bytes() != other.read_bytes()
    assert imread(first)[..., :3].mean() < 0.3


def test_a_table_holds_both_carotids_for_localise(tmp_path):
    printed = doppler(tmp_path / "both.csv", "--occlude", "L_ICA1")
    peaks = [100 * trace.velocity.max() for trace in read_recording(tmp_path / "both.csv")]
    assert peaks == pytest.approx(list(map(float, re.findall(r"PSV (\S+)", printed))), rel=0.03)
    assert peaks[0] != pytest.approx(peaks[1], rel=0.04)


def test_each_picture_of_a_pair_names_its_side_and_lesions(tmp_path):
    lesions = ("--occlude", "L_ICA2:end", "--stenosis", "R_M1:50:diameter", "--beats", "1")
    doppler(tmp_path / "scan.svg", "--pair", *lesions)
    named = "CCA of cow26, L_ICA2 occluded at its end, R_M1 stenosis of 50 % by diameter"
    assert f"L_{named}" in (tmp_path / "scan_left.svg").read_text("utf-8")
    assert f"R_{named}" in (tmp_path / "scan_right.svg").read_text("utf-8")


def test_an_aliased_trace_is_not_written(tmp_path):
    with pytest.raises(InputError, match="Aliased"):
        doppler(tmp_path / "both.csv", "--prf-hz", "1500")
    assert not list(tmp_path.iterdir())


def test_an_aliased_jet_names_a_prf_that_cures_it(tmp_path):
    jet = (tmp_path / "jet.png", "--stenosis", "L_M1:90", "--at", "L_M1", "--throat")
    enough = re.search(r"Aliased.*--prf-hz to (\d+)", doppler(*jet))[1]
    assert "PSV" in doppler(*jet, "--prf-hz", enough)


@pytest.mark.parametrize("where", [["--occlude", "L_M1", "--at", "L_M1"], ["--at", "ACoA"]])
def test_a_segment_without_net_flow_has_no_readings(tmp_path, where):
    assert "No readings" in doppler(tmp_path / "still.svg", *where)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--at", "L_CA"], "Did you mean"),
        (["--pair", "--at", "L_M1"], "both common carotids"),
        (["--throat"], "no stenosis"),
        (["--prf-hz", "nan"], "--prf-hz"),
        (["--wall-filter-hz", "4000"], "wall filter"),
        (["--heart-rate", "2"], "heart rate"),
        (["--seed", "-1"], "--seed"),
    ],
)
def test_bad_options_name_their_cause_and_write_nothing(tmp_path, arguments, cause):
    with pytest.raises(InputError, match=cause):
        doppler(tmp_path / "scan.png", *arguments)
    assert not list(tmp_path.iterdir())


def test_a_refusal_is_one_line(tmp_path):
    line = refusal("doppler", "cow26", "--angle-deg", "90", "--out", tmp_path / "scan.png")
    assert "--angle-deg" in line


def test_the_help_and_the_manual_give_the_shipped_defaults():
    scanner, manual = (
        read_shipped()["doppler"]["scanner"],
        (ROOT / "docs/doppler.md").read_text("utf-8"),
    )
    options = get_command(app).commands["doppler"].params
    knobs = [option for option in options if isinstance(getattr(option, "show_default", 0), str)]
    assert knobs
    for knob in knobs:
        assert float(knob.show_default) == scanner[knob.name]
        assert f"| `{knob.opts[0]}` | {knob.show_default} |" in manual
