import pandas as pd
import pytest
from command_line import refusal, willisecho
from typer.testing import CliRunner

from willisecho.cli.main import app
from willisecho.cohort.columns import harmonics_in, spectrum_in


def test_cow33_gives_the_heart_driven_population_with_a_users_anatomy(tmp_path):
    diameters, out = tmp_path / "diameters.csv", tmp_path / "cohort.parquet"
    diameters.write_text("segment,diameter_mm\nleft CCA,6.5\nright A1,absent\n")
    options = ("--diameters", diameters, "--spectrum", "--out", out)
    done = willisecho("cohort", "cow33", "--subjects", 32, *options)
    assert done.returncode == 0, done.stderr
    assert "R_A1" in done.stderr

    cohort = pd.read_parquet(out)
    assert cohort.attrs["settings"]["population"] == "heart-driven"
    assert cohort["label"].value_counts().tolist() == [4] * 8
    assert cohort["L_CCA_diameter_mm"].to_numpy() == pytest.approx(6.5, rel=0.005)
    assert cohort["R_CCA_diameter_mm"].std() > 0.3
    assert (cohort["left_heart_rate_bpm"] != cohort["right_heart_rate_bpm"]).all()
    flow = harmonics_in(cohort)[:, 0, 0].real * cohort["left_area_mm2"]
    assert flow.to_numpy() == pytest.approx(cohort["L_CCA_mean_flow_ml_s"].to_numpy())
    assert spectrum_in(cohort)[1].shape[:2] == (32, 2)


def run(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output


def cohort_of(folder, *arguments):
    run("cohort", *arguments, "--subjects", 23, "--out", folder / "cohort.parquet")
    return pd.read_parquet(folder / "cohort.parquet")


@pytest.mark.parametrize("network", [["cow33"], ["patient"], ["patient", "--age", 40]])
def test_an_exported_network_gets_the_population_of_the_built_in_one(tmp_path, network):
    table, expected = tmp_path / "network.csv", cohort_of(tmp_path, *network)
    run("export", *network, "--out", table)
    for beat in ([], ["--inflow", tmp_path / "network_inflow.csv"]):
        found = cohort_of(tmp_path, table, *beat)
        pd.testing.assert_frame_equal(found, expected, rtol=1e-7, atol=1e-9)


def test_patients_have_every_class_and_their_own_ages_unless_given_one(tmp_path):
    cohort = cohort_of(tmp_path, "patient")
    assert cohort["label"].nunique() == cohort["age_years"].nunique() == 23
    assert (cohort_of(tmp_path, "patient", "--age", 40)["age_years"] == 40).all()


def test_too_many_subjects_are_refused_at_once(tmp_path):
    out = tmp_path / "cohort.parquet"
    assert "at most" in refusal("cohort", "patient", "--subjects", 10**12, "--out", out)
