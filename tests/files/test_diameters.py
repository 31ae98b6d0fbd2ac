import re

import pytest

from willisecho import api
from willisecho.cli.anatomy import build_network
from willisecho.network.vessel_names import segments_named
from willisecho.project import ROOT


def radii(tmp_path, rows, header="segment,diameter_mm"):
    (tmp_path / "d.csv").write_text(f"{header}\n{rows}\n")
    return api.read_radii(tmp_path / "d.csv", api.cow26())


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        *((name, "L_PCoA") for name in ("left PCoA", "L-Pcom", "PCOM L", "Lt. PComm", "l_pcoa")),
        ("posterior communicating artery (right)", "R_PCoA"),
        ("Acom", "ACoA"),
        ("basilar", "BA"),
        ("right ICA", "R_ICA1 R_ICA2"),
        ("LICA", "L_ICA1 L_ICA2"),
        ("R MCA", "R_M1"),
        ("left MCA M2 segment", "L_M2"),
        ("ACA-A1 right", "R_A1"),
        ("Left vertebral", "L_VA"),
    ],
)
def test_clinicians_names(name, meant):
    assert segments_named(name, api.cow26().names) == tuple(meant.split())


def test_absent_blank_and_a_column_of_sides(tmp_path):
    found = radii(
        tmp_path, "PCoA,L,Absent\nPCoA,right,0\nBA,,0.3\nM1,L,", "Artery,Side,Diameter (cm)"
    )
    assert found == {"L_PCoA": 0, "R_PCoA": 0, "BA": pytest.approx(0.0015)}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("PCoA,1", "row 2, column 'segment': 'PCoA' has no side"),
        ("left ACA,2", "A1 or A2"),
        ("left right M1,2", "is not in this network"),
        ("L_M3,2", "Did you mean"),
        ("left ICA,4\nL_ICA2,3", "row 3, column 'segment': 'L_ICA2' repeats L_ICA2 of row 2"),
        ("BA,-3", "is negative"),
        ("BA,0.003", "Check the unit"),
        ("BA,32", "Check the unit"),
        ("BA,wide", "is not a number"),
        ("BA,", "every diameter is blank"),
    ],
)
def test_doubtful_rows_are_refused(tmp_path, rows, message):
    with pytest.raises(api.InputError, match=re.escape(message)):
        radii(tmp_path, rows)


@pytest.mark.parametrize("name", ["cow26", "cow33"])
def test_the_waves_see_the_measured_calibre(name):
    file = ROOT / "examples/diameters.csv"
    solution = api.solve(build_network(name, ["L_M1"], None, ["R_A1"], file, None, None))
    assert {"R_PCoA", "R_A1"}.isdisjoint(solution.network.names)
    for segment, diameter in (("L_CCA", 6.1e-3), ("R_ICA1", 4.7e-3), ("R_ICA2", 4.7e-3)):
        assert 2 * solution.radius(segment) == pytest.approx(diameter, rel=1e-8)


SLIPS = ROOT / "tests/data/slips/anatomy"


def in_mm(path, **options):
    found = api.read_radii(path, api.cow33(), **options)
    return {name: round(2e3 * radius, 9) for name, radius in found.items()}


@pytest.mark.filterwarnings("ignore:.*taken to be in mm")
@pytest.mark.parametrize(
    ("name", "subject", "expected"),
    [
        ("radii", None, {"L_CCA": 6.1, "L_M1": 2.8}),
        ("side_columns", None, {"L_CCA": 6.1, "R_CCA": 6.3, "L_M1": 2.8, "R_M1": 2.9}),
        ("midline", None, {"L_CCA": 6.1, "BA": 3.4}),
        ("supraclinoid", None, {"L_ICA2": 3.6}),
        ("wide", "2", {"L_CCA": 6, "R_CCA": 6, "L_M1": 2.5, "R_M1": 2.6}),
        ("three_patients", "2", {"R_A1": 0.8}),
    ],
)
def test_each_layout_in_any_encoding_separator_and_case(tmp_path, name, subject, expected):
    plain = (SLIPS / f"{name}.csv").read_text()
    german = plain.replace(",", ";").replace(".", ",").upper()
    for content in (
        plain.encode(),
        german.encode("cp1252"),
        plain.replace(",", "\t").encode("utf-16"),
    ):
        (tmp_path / "d.csv").write_bytes(content)
        assert in_mm(tmp_path / "d.csv", subject=subject) == expected


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Vessel,Left radius (cm),Right radius (cm)\nBA,0.16,\nM1,,0.14", {"BA": 3.2, "R_M1": 2.8}),
        ("Vessel,L (mm),R (mm)\nbasilar,3.2,3.2", {"BA": 3.2}),
        ("segment,L (mm),R (mm),diameter_mm\nBA,29,1.6,3.2", {"BA": 3.2}),
        ("ID,Artery,Side,Diameter (mm)\n1,left M1,L,3\n2,BA,n/a,3", {"L_M1": 3, "BA": 3}),
        ("LCCA diameter (cm),R_M1_radius_mm\n0.6,1.4", {"L_CCA": 6, "R_M1": 2.8}),
        ("LCCA,RCCA\ncm,cm\n0.6,0.7", {"L_CCA": 6, "R_CCA": 7}),
        ("segment,diameter_mm,age\nL_M1,3,70\nBA,3,70", {"L_M1": 3, "BA": 3}),
    ],
)
def test_more_layouts(tmp_path, content, expected):
    (tmp_path / "d.csv").write_text(content)
    assert in_mm(tmp_path / "d.csv") == expected


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("decimal_commas", "row 2: 6,1 looks like one number.*decimal commas"),
        ("three_patients", "3 subjects.*`subject=`"),
        ("wide", "2 subjects.*`subject=`"),
        ("cm_as_mm", "in cm, under a heading of mm"),
        ("hypoplastic", "under 1 mm.*a number, or absent, or leave the cell blank"),
        ("under_1", "only a bound.*absent"),
        ("fetal", "about 2 mm.*absent"),
    ],
)
def test_slips_are_refused(name, cause):
    with pytest.raises(api.InputError, match=cause):
        in_mm(SLIPS / f"{name}.csv")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("segment,diameter_mm,comment\nBA,3.1,\nL_PCoA,0,8", "row 3: 0,8"),
        ("segment,diameter_mm,slice\nBA,3,1\nL_PCoA,0,8", "row 2: 3,1"),
        ("segment,diameter_mm,unit\nBA,0.3,cm", "'cm' is not the unit"),
        ("Case,segment,diameter_mm\na,BA,3\n,L_M1,3\nb,R_M1,3", "2 subjects"),
        ("L CCA,R CCA\n6,6\n7,7", "2 rows of diameters"),
        ("Vessel,Left (mm),Right (mm)\nBA,3,4", "repeats BA"),
        ("Vessel,Width (mm)\nBA,3", "The headings found are 'Vessel', 'Width (mm)'"),
        ("Which,Width (mm)\nBA,3", "The headings found are 'Which', 'Width (mm)'"),
    ],
)
def test_a_column_that_changes_what_the_others_mean_is_not_passed_by(tmp_path, content, cause):
    (tmp_path / "d.csv").write_text(content)
    with pytest.raises(api.InputError, match=re.escape(cause)):
        in_mm(tmp_path / "d.csv")


def test_likely_slips_are_noted(tmp_path):
    with pytest.warns(api.InputWarning, match="If the values are radii"):
        in_mm(SLIPS / "radii_as_diameters.csv")
    with pytest.warns(api.InputWarning, match="headed as a radius"):
        radii(tmp_path, "L_CCA,6.1\nL_M1,2.8", "segment,radius_mm")
    with pytest.warns(api.InputWarning, match="such a calibre in 'R_CCA', 'ACoA'"):
        radii(tmp_path, "L_CCA,6.1\nL_M1,2.8\nR_CCA,0.63\nACoA,0.15")
    with pytest.warns(api.InputWarning, match="left out: 'Age', 'L ACA"):
        radii(tmp_path, "70,6,2", "Age,L CCA (mm),L ACA (mm)")
