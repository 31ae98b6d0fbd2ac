import pytest

from willisecho import api
from willisecho.cli.anatomy import build_network


def flagged(occlude=None, stenosis=None, remove=None, name="cow33", **options):
    return build_network(name, occlude, stenosis, remove, None, None, None, **options)


@pytest.mark.parametrize(
    ("name", "lesion"),
    [
        ("L_MCA", api.Occlusion("L_M1")),
        ("right ICA", api.Occlusion("R_ICA1")),
        ("right ICA:end", api.Occlusion("R_ICA2", at_end=True)),
        ("L_ICA_terminus", api.Occlusion("L_ICA2", at_end=True)),
    ],
)
def test_flags_know_the_names_that_tables_do(name, lesion):
    assert flagged([name]) == api.cow33().with_lesions(lesion)


def test_a_vessel_named_twice_is_removed_once():
    assert flagged(remove=["left Pcom", "L_PCoA"]) == api.cow33().with_lesions(
        api.Absence("L_PCoA")
    )


@pytest.mark.parametrize(
    ("text", "area", "remark"),
    [
        ("L_ICA1:75", 75, "50 % of the diameter. For 75 % of the diameter, write L_ICA1:75:diam"),
        ("LICA:50%:diameter", 75, "75 % of the area is lost"),
        ("L_ICA1:0.7", 0.7, "for 70 %, write 70"),
    ],
)
def test_a_stenosis_is_told_in_both_measures(text, area, remark, capsys):
    assert flagged(stenosis=[text]).segment("L_ICA1").stenoses == pytest.approx((area / 100,))
    assert remark in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"occlude": ["MCA"]}, "has no side"),
        ({"occlude": ["L_femoral"]}, "no segment 'L_femoral'. Its segments are"),
        ({"occlude": ["L_M2"], "name": "patient"}, "L_M2_superior or L_M2_inferior"),
        ({"stenosis": ["L_M1:150:diameter"]}, "under 100 %"),
        ({"age": 60}, "for the network patient alone"),
    ],
)
def test_doubtful_flags_are_refused(options, cause):
    with pytest.raises(api.InputError, match=cause):
        flagged(**options)


def test_a_patient_has_the_age_that_is_given():
    assert (flagged(name="patient").age, flagged(name="patient", age=40).age) == (75, 40)
