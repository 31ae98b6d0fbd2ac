import pandas as pd
import pytest
from command_line import willisecho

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
