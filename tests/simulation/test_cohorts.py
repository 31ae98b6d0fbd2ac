"""A cohort in Python: its table, its subjects one by one, and their scans."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from command_line import in_process

from willisecho import api
from willisecho.cohort.columns import harmonics_in

NETWORKS = {"cow26": api.cow26(), "cow33": api.cow33(), "patient": api.patient()}


@pytest.mark.parametrize(
    ("name", "flags", "lesions", "options"),
    [
        ("cow26", "--spectrum", [], {"spectrum": True}),
        ("cow26", "--remove ACoA --at BA", [api.Absence("ACoA")], {"at": ["BA"]}),
        ("cow33", "--classes R_M1,healthy", [], {"classes": ["R_M1", "healthy"]}),
        ("patient", "--at L_M1 --at RICA", [], {"at": ["left MCA", "R_ICA1"]}),
        ("patient", "--age 40", [], {"age": 40}),
    ],
)
def test_the_table_is_the_commands(name, flags, lesions, options, tmp_path):
    out = tmp_path / "cohort.parquet"
    in_process("cohort", name, "--subjects", 5, "--seed", 3, "--out", out, *flags.split())
    ours = api.simulate_cohort(NETWORKS[name].with_lesions(*lesions), 5, seed=3, **options)
    pd.testing.assert_frame_equal(ours, api.read_cohort(out), rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize("name", NETWORKS)
def test_a_drawn_subject_is_the_person_in_that_row(name):
    """The plain solver, on the subject's network, is independent of the cohort's kernel."""
    at = ["L_M1", "BA", "R_ICA1"]
    cohort = api.simulate_cohort(NETWORKS[name], 26, seed=2, at=at)
    for index in (0, 1, 10, 17, 25):
        subject, row = api.draw_subject(NETWORKS[name], index, seed=2), cohort.iloc[[index]]
        left, right = (
            row.get(f"{side}_heart_rate_bpm", row["heart_rate_bpm"]).item()
            for side in ("left", "right")
        )
        assert subject.heart_rate_bpm == pytest.approx(left)
        solution = api.solve(subject, harmonics=5)
        for column, segment in [("left", "L_CCA"), ("L_M1", "L_M1"), ("BA", "BA")]:
            stored = harmonics_in(row, [column])[0, 0, :6]
            assert stored == pytest.approx(solution.velocity(segment), abs=1e-4)
            area_mm2 = 1e6 * np.pi * solution.radius(segment) ** 2
            assert row[f"{column}_area_mm2"].item() == pytest.approx(area_mm2)
        if right == left:
            stored = harmonics_in(row, ["R_ICA1"])[0, 0, :6]
            assert stored == pytest.approx(solution.velocity("R_ICA1"), abs=1e-4)


def test_a_subject_follows_the_classes_and_the_age():
    subject = api.draw_subject(api.patient(), 3, classes=["healthy", "R_M1"], age=40)
    assert subject.segment("R_M1").shut_at_start
    assert subject.age == 40


@pytest.mark.parametrize("name", ["cow26", "patient"])
def test_more_arteries_only_add_columns_and_each_side_has_its_own_rate(name):
    plain = api.simulate_cohort(NETWORKS[name], 4)
    wider = api.simulate_cohort(NETWORKS[name], 4, at=["R_CCA", "L_CCA"])
    pd.testing.assert_frame_equal(wider.iloc[:, : plain.shape[1]], plain, check_exact=True)
    assert np.array_equal(harmonics_in(wider, ["L_CCA", "R_CCA"]), harmonics_in(plain))


def test_an_absent_artery_has_no_area_and_no_velocity():
    cohort = api.simulate_cohort(api.cow33(), 60, at=["L_PCoA"], classes=["healthy"])
    absent = cohort["L_PCoA_diameter_mm"] == 0
    assert 0 < absent.sum() < 60
    for table in (cohort, api.with_scan_errors(cohort, 0)):
        assert not table.loc[absent].filter(regex="L_PCoA_(area|h\\d)").to_numpy().any()
        assert np.isfinite(table.select_dtypes("number")).all(axis=None)


def test_only_a_patient_who_was_given_no_age_has_many():
    assert api.simulate_cohort(api.patient(), 3)["age_years"].nunique() == 3
    assert set(api.simulate_cohort(api.patient(75), 3)["age_years"]) == {75}


def test_a_class_without_its_site_is_left_out_with_a_warning():
    with pytest.warns(api.InputWarning, match="site is absent: R_A1"):
        cohort = api.simulate_cohort(api.cow26().with_lesions(api.Absence("R_A1")), 12)
    assert "R_A1" not in set(cohort["label"])


def test_an_impossible_pressure_is_warned_of():
    with pytest.warns(api.InputWarning, match="no living person"):
        api.simulate_cohort(replace(api.cow33(), inlets=[api.Inlet("heart", 6e-6)]), 1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"subjects": 0}, "`subjects=` must be at least 1"),
        ({"subjects": 2.5}, "whole number"),
        ({"seed": -1}, "`seed=`"),
        ({"classes": ["L_M2"]}, "no class 'L_M2'. Did you mean 'L_M1'"),
        ({"classes": []}, "is empty"),
        ({"at": ["left femoral"]}, "no segment"),
        ({"age": 60}, "patient alone"),
        ({"network": api.patient(), "age": 10}, "from 20 to 90"),
        ({"network": api.cow26().with_lesions(api.Absence("L_A1")), "classes": "L_A1"}, "lacks"),
        ({"network": "cow26"}, "of type Network"),
    ],
)
def test_bad_arguments_name_their_cause(options, cause):
    with pytest.raises(api.InputError, match=cause):
        api.simulate_cohort(**({"network": api.cow26(), "subjects": 2} | options))


@pytest.mark.parametrize("name", ["cow26", "patient"])
def test_scans_scatter_about_the_envelope(name):
    network, options = NETWORKS[name], {"classes": ["healthy"], "seed": 4}
    one = api.simulate_cohort(network, 1, at=["BA"], spectrum=True, **options)
    copies = one.iloc[[0] * 400].set_axis(range(1000, 1400))
    before = copies.copy()
    scans = api.with_scan_errors(copies, np.random.default_rng(1))
    assert copies.equals(before)
    assert scans.equals(api.with_scan_errors(copies, 1))
    assert scans["label"].equals(copies["label"])
    assert "left_f2_re_cm_s" not in scans

    solution = api.solve(api.draw_subject(network, 0, **options))
    for column, segment in [("left", "L_CCA"), ("BA", "BA")]:
        truth = 100 * api.waveform(solution.envelope(segment))
        assert scans[f"{column}_mean_cm_s"].median() == pytest.approx(truth.mean(), rel=0.03)
        assert scans[f"{column}_psv_cm_s"].median() == pytest.approx(truth.max(), rel=0.05)
        assert 0.03 < np.log(scans[f"{column}_mean_cm_s"]).std() < 0.25


def test_what_cannot_be_scanned_is_refused():
    cohort = api.simulate_cohort(api.cow26(), 2)
    for table, cause in [
        (api.with_scan_errors(cohort, 0), "already has scan errors"),
        (cohort.drop(columns="left_area_mm2"), "no column left_area_mm2"),
        (cohort.drop(columns="right_h3_im_cm_s"), "no column right_h3_im_cm_s"),
        (cohort[:0], "no subjects"),
        ("cohort.parquet", "read_cohort"),
    ]:
        with pytest.raises(api.InputError, match=cause):
            api.with_scan_errors(table, 0)
