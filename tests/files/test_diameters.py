import re

import pytest

from willisecho import api
from willisecho.cli.anatomy import chosen_network
from willisecho.files.vessel_names import segments_named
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
    solution = api.solve(chosen_network(name, ["L_M1"], None, ["R_A1"], file, None, None))
    assert {"R_PCoA", "R_A1"}.isdisjoint(solution.network.names)
    for segment, diameter in (("L_CCA", 6.1e-3), ("R_ICA1", 4.7e-3), ("R_ICA2", 4.7e-3)):
        assert 2 * solution.radius(segment) == pytest.approx(diameter, rel=1e-8)
