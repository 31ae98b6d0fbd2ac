import json

import numpy as np
import pandas as pd
import pytest
from command_line import in_process
from drawn_screens import (
    DATE,
    LAYOUTS,
    NAME,
    OTHER_MAKERS,
    dicom,
    like,
    needs_ocr,
    picture,
    save_dicom,
)
from matplotlib.image import imread

from willisecho.api import InputError

SCREEN = LAYOUTS["hanging"]


def test_the_table_the_json_and_the_plot_tell_the_truth_and_name_nobody(tmp_path):
    scan, table, plot = (tmp_path / name for name in (f"{NAME}.dcm", "trace.csv", "check.svg"))
    done = in_process("trace", save_dicom(scan, SCREEN), "--json", "--out", table, "--plot", plot)
    read, written = json.loads(done.stdout), pd.read_csv(table)
    assert [read["psv_cm_s"], read["edv_cm_s"]] == pytest.approx([80, 20], abs=3)
    assert [read["heart_rate_bpm"], read["ri"]] == pytest.approx([72, 0.75], rel=0.04)
    assert (read["beats_used"], read["velocity_scale_from"]) == (4, "DICOM")
    truth = SCREEN.velocity(np.linspace(0, 60 / 72, 500))
    assert read["pi"] == pytest.approx(np.ptp(truth) / truth.mean(), rel=0.1)
    assert list(written) == ["time_s", "velocity_cm_s"]
    assert abs(written["velocity_cm_s"] - SCREEN.velocity(written["time_s"])).median() < 3
    assert not written["time_s"].between(*SCREEN.gap_s).any()
    everything = done.output + table.read_text() + plot.read_text()
    assert NAME not in everything
    assert DATE not in everything


@needs_ocr
def test_a_flag_overrules_the_labels_and_is_told_so(tmp_path):
    picture(SCREEN).save(tmp_path / "scan.png")
    done = in_process("trace", tmp_path / "scan.png", "--velocity-range", "-40:280", "--json")
    read = json.loads(done.stdout)
    assert read["psv_cm_s"] == pytest.approx(160, rel=0.04)
    assert (read["time_scale_from"], read["velocity_scale_from"]) == ("labels", "flag")
    assert "--velocity-range makes the velocities" in done.stderr


@needs_ocr
def test_our_own_picture_reads_as_it_was_drawn(tmp_path):
    drawn = in_process("doppler", "cow33", "--out", tmp_path / "scan.png").stdout.split()
    read = in_process(
        "trace", tmp_path / "scan.png", "--plot", tmp_path / "check.png"
    ).stdout.split()
    for index in ("PSV", "EDV"):
        values = [float(words[words.index(index) + 1]) for words in (drawn, read)]
        assert values[1] == pytest.approx(values[0], abs=2)
    assert imread(tmp_path / "check.png").std() > 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--velocity-range", "120"], "LOW:HIGH"),
        (["--velocity-range", "20:120"], "baseline's 0"),
        (["--velocity-range", "-0.4:1.2"], "Check its unit"),
        (["--velocity-range", "nan:120"], "--velocity-range"),
        (["--sweep-s", "5000"], "--sweep-s"),
        (["--out", "trace.png"], "must end in .csv"),
        (["--plot", "scan.png"], "overwrite"),
    ],
)
def test_bad_options_name_their_cause_and_write_nothing(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scan.png").write_bytes(b"kept")
    with pytest.raises(InputError, match=cause):
        in_process("trace", "scan.png", *arguments)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"kept"]


@needs_ocr
def test_the_pulse_is_asked_for_and_then_gives_the_sweep(tmp_path):
    picture(screen := OTHER_MAKERS["short strip"]).save(scan := tmp_path / "scan.bmp")
    with pytest.raises(InputError, match="Give --heart-rate or --sweep-s"):
        in_process("trace", scan)
    read = json.loads(in_process("trace", scan, "--heart-rate", "60", "--json").stdout)
    assert read["time_scale_from"] == "pulse"
    assert read["psv_cm_s"] == pytest.approx(screen.psv, rel=0.05)


@needs_ocr
def test_localise_agrees_with_trace_and_heeds_the_angles_and_the_screens(tmp_path):
    scans = []
    for seed, (vessel, angle) in enumerate([("LEFT CCA", 0), ("RIGHT CCA", 60)]):
        data = dicom(like("hanging", vessel=vessel, seed=seed))
        data.SequenceOfUltrasoundRegions[1].DopplerCorrectionAngle = angle
        scans.append(save_dicom(tmp_path / f"IM000{seed}", data))
    read = json.loads(in_process("trace", scans[0], "--json").stdout)
    answer = in_process("localise", *scans, "--json").stdout
    assert (read["side"], read["artery"], read["angle_deg"]) == ("left", "CCA", 0)
    for key in ("psv_cm_s", "edv_cm_s", "ri", "pi"):
        assert json.loads(answer)["left"][key] == pytest.approx(read[key])
    assert "correction angle" in answer
    with pytest.raises(InputError, match="its screen names the right CCA"):
        in_process("localise", *scans[::-1])
