import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from command_line import in_process, refusal, willisecho

from willisecho.api import Occlusion, Stenosis, cow26, solve, waveform
from willisecho.plots.solution import draw_solution

COLUMNS = "segment harmonic frequency_hz flow_ml_s flow_phase_rad pressure_mmhg pressure_phase_rad"


def test_the_table_sums_to_the_librarys_waveform():
    anatomy = ["--occlude", "L_ICA2:end", "--stenosis", "R_M1:75", "--heart-rate", 72]
    table = pd.read_csv(io.StringIO(willisecho("solve", "cow26", *anatomy, "--out", "-").stdout))
    assert list(table) == COLUMNS.split()
    rows = table[table["segment"] == "L_A1"]
    time = np.arange(128)[:, None] / 128 / 1.2
    angle = 2 * np.pi * rows["frequency_hz"].to_numpy() * time + rows["flow_phase_rad"].to_numpy()
    network = cow26().with_lesions(Occlusion("L_ICA2", at_end=True), Stenosis("R_M1", 75))
    expected = waveform(solve(network, 72).flow("L_A1"), 128) * 1e6
    assert expected.mean() < 0
    assert np.cos(angle) @ rows["flow_ml_s"].to_numpy() == pytest.approx(expected, rel=1e-12)


def test_it_writes_files_and_prints_a_summary(tmp_path):
    done = willisecho("solve", "cow33", "--out", "a.parquet", "--plot", "a.png", cwd=tmp_path)
    assert "33 segments, 60 bpm" in done.stdout
    assert len(pd.read_parquet(tmp_path / "a.parquet")) == 33 * 26
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("command", ["solve", "cohort --subjects 5 --out a.parquet"])
def test_a_files_notes_give_way_to_an_error_in_the_options(command, tmp_path):
    header = "segment,from,to,length_mm,radius_mm,modulus_mpa,inflow_ml_s"
    beds = "bed_resistance_pa_s_m3,bed_compliance_m3_pa"
    rows = "open,a,b,100,2,1,3,4e9,1e-10\nblind,a,c,100,2,1,,,\n"
    (tmp_path / "own.csv").write_text(f"{header},{beds}\n{rows}")
    assert "Note:" in willisecho("solve", "own.csv", cwd=tmp_path).stderr
    assert "no segment" in refusal(*command.split(), "own.csv", "--occlude", "x", cwd=tmp_path)


def test_long_names_stay_inside_the_plot():
    named = [
        replace(s, name=f"{s.name} superior thyroid artery, proximal part")
        for s in cow26().segments
    ]
    network = replace(cow26(), segments=named)
    figure = draw_solution(network, solve(network).midpoints())
    figure.draw_without_rendering()
    harmonics = figure.axes[-1]
    assert harmonics.get_legend().get_window_extent().width < harmonics.bbox.width


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--occlude L_M3", "no segment 'L_M3'"),
        ("--stenosis L_M1:100", "under 100 %"),
        ("--stenosis L_M1:nan", "under 100 %"),
        ("--stenosis L_M1", "SEGMENT:PERCENT"),
        ("--occlude BA", "no way out"),
        ("--out nowhere/a.csv", "does not exist"),
    ],
)
def test_bad_input_gets_one_line(arguments, cause):
    assert cause in refusal("solve", "cow26", *arguments.split())


def test_an_exported_table_solved_without_its_inflow_is_told_of_it(tmp_path):
    table, inflow = tmp_path / "mine.csv", tmp_path / "mine_inflow.csv"
    in_process("export", "cow33", "--out", table)
    assert f"give --inflow {inflow}" in in_process("solve", table).stderr
    assert not in_process("solve", table, "--inflow", inflow).stderr
