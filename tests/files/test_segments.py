import csv
import re
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from command_line import refusal, willisecho
from random_networks import random_network

from willisecho import api
from willisecho.cli.anatomy import build_network
from willisecho.project import ROOT
from willisecho.units import ML, MMHG
from willisecho.waves.solver import solve

STORED = Path(__file__).parents[1] / "data/network-format-1.csv"
EXAMPLE = (ROOT / "examples/segments.csv").read_text()
OPENBF = str(ROOT / "examples/openbf/bifurcation.yaml")


def read(tmp_path, text, inflow=None):
    (tmp_path / "net.csv").write_text(text)
    return api.read_network(tmp_path / "net.csv", inflow)


def assert_same_result(first, second):
    one, other = solve(first).midpoints(), solve(second).midpoints()
    assert one.segments == other.segments
    np.testing.assert_allclose(other.frequencies, one.frequencies, rtol=1e-13)
    np.testing.assert_allclose(other.flow, one.flow, rtol=1e-8, atol=1e-9 * ML)
    np.testing.assert_allclose(other.pressure, one.pressure, rtol=1e-8, atol=1e-9 * MMHG)


def read_back(network, path):
    inflow = api.read_inflow(api.write_network(network, path))
    return replace(api.read_network(path, inflow), distend=network.distend)


def test_a_table_obeys_poiseuille(tmp_path):
    network = read(
        tmp_path,
        "segment,from,to,Length (cm),Diameter (cm),E (kPa),bed_resistance_mmhg_s_ml,"
        "bed_compliance_ml_mmhg,Inflow (mL/min)\ntube,1,2,10,0.4,500,20,0.02,240\n",
    )
    drop = 8 * 0.004 * 0.1 / (np.pi * 0.002**4) * 4 * ML
    assert api.solve(network).pressure("tube", 0)[0].real == pytest.approx(80 * MMHG + drop)
    assert network.segments[0].modulus == 5e5
    assert network.segments[0].bed.compliance == pytest.approx(0.02 * ML / MMHG, abs=1e-20)
    assert (network.inflow, network.distend) == (api.cow26().inflow, False)


def test_the_stored_format_still_opens():
    network = api.read_network(STORED)
    trunk, outlet, blocked = network.segments
    assert (trunk.name, trunk.stenoses, trunk.external_pressure) == (
        "=trunk",
        (0.5, 0.75),
        10 * MMHG,
    )
    assert outlet.bed == api.Bed(2.5e9, 2e-10, 5e8, 5 * MMHG)
    assert (blocked.shut_at_start, blocked.shut_at_end) == (False, True)
    assert network.blood == api.Blood(1050, 0.0035, 22)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (EXAMPLE, "3.1,", "-3.1,", "row 3, column 'radius_mm': '-3.1' is impossible"),
        (EXAMPLE, "3.1,", ",", "row 3, column 'radius_mm': there is no value"),
        (EXAMPLE, "radius_mm", "width", "no column radius_mm or diameter_mm"),
        (EXAMPLE, "thickness_mm", "diameter_mm", "is not twice the radius"),
        (EXAMPLE, "anterior,", "middle,", "row 7, column 'segment': 'middle' is also in row 6"),
        (EXAMPLE, "middle,terminus", "middle,terminal", "row 6, column 'from': 'terminal' leads"),
        (EXAMPLE, "bulb,face", "bulb,bulb", "row 4, column 'to'"),
        (EXAMPLE, ",6.5", ",", "nothing flows in"),
        (EXAMPLE, "1.3e-10,\n", "1.3e-10,1\nx,bulb,y,9,1,1,,,,1\n", "a second inflow to 'bulb'"),
        (EXAMPLE, "1.3e-10", "", "row 4, column 'bed_compliance_m3_pa': a bed needs"),
        (STORED.read_text(), "22,1\n", "22,99\n", "Upgrade willisecho"),
        (STORED.read_text(), "50 & 75", "100", "not a percentage under 100"),
        (STORED.read_text(), ",end,", ",yes,", "is not start, end, both or blank"),
        (STORED.read_text(), ",500000000", ",9e9", "more than the bed's resistance"),
        (STORED.read_text(), "end,,1050", "end,,1060", "row 4, column 'density_kg_m3'"),
    ],
    ids=lambda value: value[:20],
)
def test_impossible_tables_are_refused(tmp_path, text, old, new, message):
    with pytest.raises(api.InputError, match=re.escape(message)):
        read(tmp_path, text.replace(old, new))


def test_a_forgotten_bed_is_noted(tmp_path):
    with pytest.warns(api.InputWarning, match="closed ends.*'face'"):
        read(tmp_path, EXAMPLE.replace("5.6e9,1.3e-10", "0,0"))


def test_an_inflow_file_can_stand_in_for_the_column(tmp_path):
    inflow = api.read_inflow(ROOT / "examples/inflow.csv")
    network = read(tmp_path, EXAMPLE.replace(",6.5", ","), inflow)
    assert network.inlets == (api.Inlet("root", inflow.mean),)


@pytest.mark.filterwarnings("ignore:.*closed ends")
@pytest.mark.parametrize("name", ["cow26", "cow33"])
@pytest.mark.parametrize(
    "anatomy",
    [
        (None, None, None, None, None, None),
        (["L_ICA2:end", "R_VA"], ["R_M1:75", "R_M1:33.3"], ["ACoA"], None, None, True),
        (None, None, ["L_M1", "L_VA"], None, None, False),
        (["L_A1"], None, None, ROOT / "examples/diameters.csv", ROOT / "examples/inflow.csv", None),
    ],
)
def test_an_export_solves_to_the_same_result(tmp_path, name, anatomy):
    network = build_network(name, *anatomy)
    assert_same_result(network, read_back(network, tmp_path / "net.csv"))


def test_what_a_table_cannot_hold_is_refused(tmp_path):
    with pytest.raises(api.InputError, match="cannot hold the inlet"):
        api.write_network(random_network(3), tmp_path / "net.csv")
    assert not list(tmp_path.iterdir())


def test_other_networks_survive_an_export(tmp_path):
    flat = api.Inflow(1.01, tuple(np.arange(101) / 100), (0.0, 1.0) + (0.0,) * 99)
    looped = replace(random_network(3), inlets=(api.Inlet("n0", 2 * ML),))
    for network in (api.read_network(OPENBF), api.read_network(STORED), looped):
        for beat in (network.inflow, flat, api.Inflow(0.99, flat.times[:99], flat.flows[:99])):
            changed = replace(network, inflow=beat)
            assert_same_result(changed, read_back(changed, tmp_path / "net.tsv"))


@pytest.mark.parametrize("name", ["=1+1", "'=1", "-x", "@a", "# b", 'a,"b";c', "$x_1$ é", "NA"])
def test_names_stay_plain_text_and_come_back(tmp_path, name):
    network = api.read_network(STORED)
    network = replace(
        network, segments=(replace(network.segments[0], name=name), *network.segments[1:])
    )
    assert read_back(network, tmp_path / "net.csv").names[0] == name
    with (tmp_path / "net.csv").open(encoding="utf-8") as file:
        assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(file) for cell in row)


def test_the_printed_command_works_whatever_the_file_is_called(tmp_path):
    anatomy = ("cow33", "--occlude", "L_M1", "--stenosis", "BA:60")
    printed = willisecho("export", *anatomy, "--out=-my $(café); net.csv", cwd=tmp_path).stdout
    program, *arguments = shlex.split(printed)
    assert program == "willisecho"
    again, first = willisecho(*arguments, cwd=tmp_path), willisecho("solve", *anatomy)
    assert again.stderr == ""
    assert again.stdout.splitlines()[1:] == first.stdout.splitlines()[1:] != []


def test_names_stay_plain_text_in_a_plot_and_in_the_harmonics(tmp_path):
    text = (
        EXAMPLE.replace("common", "$\\frac{$").replace("internal", "=1+1").replace("middle", "脈")
    )
    (tmp_path / "net.csv").write_text(text, encoding="utf-8")
    done = willisecho("solve", "net.csv", "--plot", "p.svg", "--out", "h.csv", cwd=tmp_path)
    assert (done.returncode, len(done.stderr.splitlines())) == (0, 1)
    assert "the font lacks" in done.stderr
    assert "\n'=1+1,0," in (tmp_path / "h.csv").read_text(encoding="utf-8")


def test_an_export_spares_its_own_inputs(tmp_path):
    beat = tmp_path / "net_inflow.csv"
    beat.write_text("time_s,flow_ml_s\n0,1\n0.5,2\n1,1\n")
    assert "overwrite" in refusal(
        "export", "cow26", "--inflow", beat, "--out", tmp_path / "net.csv"
    )


def test_an_outlet_held_at_a_pressure(tmp_path):
    path = ROOT / "tests/data/slips/pressure-outlet.csv"
    poiseuille = 8 * api.Blood().viscosity * 0.06 / (np.pi * 1.5e-3**4) * 4e-6
    pressure = api.solve(api.read_network(path)).pressure("tube")[0].real
    assert pressure == pytest.approx(40 * 133.322387 + poiseuille, rel=1e-6)
    (tmp_path / "n.csv").write_text(f"{path.read_text()}next,b,c,120,1.5,100,0,0,40,\n")
    with pytest.raises(api.InputError, match=r"row 2.*would hold a junction"):
        api.read_network(tmp_path / "n.csv")
