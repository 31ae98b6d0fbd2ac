import re

import numpy as np
import pytest

from willisecho import api
from willisecho.cli.anatomy import build_network
from willisecho.units import ML

TUBE = "label: tube, sn: 1, tn: 2, L: 0.2, E: 700.0e3, R0: 4.0e-3"
TAPER = TUBE.replace("R0: 4.0e-3", "Rp: 4.0e-3, Rd: 2.0e-3")
WK3 = "R1: 1.0e8, R2: 9.0e8, Cc: 1.0e-9"
TRIANGLE = "0. 0\n0.1\t2.E-005\n 0.3   0 \n0.8 0\n"  # mean 3.75 mL/s


def model(tmp_path, *vessels, inlet=TRIANGLE, top=""):
    (tmp_path / "m_inlet.dat").write_text(inlet)
    entries = "".join(f"  - {{{vessel}}}\n" for vessel in vessels)
    text = f"project_name: m\nblood: {{rho: 1000, mu: 3e-3}}\nnetwork:\n{entries}{top}"
    (tmp_path / "m.yaml").write_text(text)
    return tmp_path / "m.yaml"


def read(tmp_path, *vessels, **options):
    return api.read_network(model(tmp_path, *vessels, **options))


def load(network, hertz=2.0):
    """The impedance that the last segment sees at its end."""
    solution = api.spectrum(network, [hertz])
    return (solution.pressure(network.names[-1], 1) / solution.flow(network.names[-1], 1))[0]


def test_the_values_of_a_vessel(tmp_path):
    network = read(tmp_path, f"{TUBE}, {WK3}, h0: 5e-4, Pext: 900, Pout: 600, gamma_profile: 9")
    bed = api.Bed(1e9, 1e-9, 1e8, 600)
    assert network.segments == (api.Segment("tube", "1", "2", 0.2, 4e-3, 7e5, 5e-4, bed, 900),)
    assert (network.blood, network.distend) == (api.Blood(1000, 3e-3, 22), True)
    assert network.heart_rate_bpm == pytest.approx(75)
    assert api.solve(network).pressure("tube", 1)[0].real == pytest.approx(3.75e3 + 600, rel=1e-5)


def test_the_inlet_is_joined_by_straight_lines_and_sorted(tmp_path):
    with pytest.warns(api.InputWarning, match="backward in 1 of the rows, from row 3"):
        inflow = read(tmp_path, f"{TUBE}, {WK3}", inlet="0 0\n0.3 0\n0.1 2e-5\n0.8 0").inflow
    flows = inflow.shape(np.array([0.025, 0.25, 0.5]) / 0.8) * inflow.mean
    np.testing.assert_allclose(flows / ML, [5, 5, 0], atol=1e-6)


def test_an_inlet_with_a_header_has_its_units(tmp_path):
    network = read(tmp_path, f"{TUBE}, {WK3}", inlet="time_ms,flow_ml_s\n0,2\n500,2\n")
    assert (network.inflow.period, network.inflow.mean / ML) == pytest.approx((0.5, 2))


@pytest.mark.filterwarnings("ignore::willisecho.api.InputWarning")
@pytest.mark.parametrize(
    ("outlet", "proximal"),
    [
        (WK3, 1e8),
        (f"{WK3}, inlet_impedance_matching: true", None),
        ("outlet: wk3, R1: 1e9, Cc: 1e-9", None),
        ("outlet: wk2, R1: 1e9, Cc: 1e-9", 0),
        ("R1: 1e9, Cc: 1e-9", 0),
    ],
)
def test_windkessels(tmp_path, outlet, proximal):
    network = read(tmp_path, f"{TUBE}, h0: 6e-4, {outlet}")
    if proximal is None:
        proximal = 1000 * np.sqrt(2 * 7e5 * 6e-4 / (3 * 1000 * 4e-3)) / (np.pi * 4e-3**2)
    distal = 1e9 - proximal
    assert load(network) == pytest.approx(proximal + distal / (1 + 4j * np.pi * distal * 1e-9))


@pytest.mark.parametrize("share", [-1, -0.5, 0, 0.8])
def test_a_reflection_coefficient_reflects_that_share(tmp_path, share):
    network = read(tmp_path, f"{TUBE}, h0: 6e-4, Rt: {share}, Pext: 1000")
    own = 1000 * np.sqrt(2 * 7e5 * 6e-4 / (3 * 1000 * 4e-3)) / (np.pi * 4e-3**2)
    assert (load(network) - own) / (load(network) + own) == pytest.approx(share, abs=1e-5)
    assert network.segments[0].bed.outlet_pressure == 1000


def test_a_taper_has_the_resistance_of_a_cone(tmp_path):
    path = model(tmp_path, f"{TAPER}, {WK3}")
    network = build_network(str(path), None, None, None, None, None, False)
    solution, (first, *_, last) = api.solve(network), network.names
    drop = (solution.pressure(first, 0) - solution.pressure(last, 1))[0].real
    cone = 8 * 3e-3 * 0.2 / np.pi * (2e-3**-3 - 4e-3**-3) / (3 * 2e-3)
    assert drop / network.inflow.mean == pytest.approx(cone, rel=2e-3)
    assert solution.radius("tube") == pytest.approx(3e-3)


def test_lesions_and_diameters_take_a_taper_as_one_vessel(tmp_path):
    other = TUBE.replace("tube", "other").replace("tn: 2", "tn: 3")
    path = str(model(tmp_path, f"{TAPER}, {WK3}", f"{other}, {WK3}"))
    (tmp_path / "d.csv").write_text("segment,diameter_mm\ntube,3\n")
    changed = build_network(path, ["tube:end"], ["tube:50"], None, tmp_path / "d.csv", None, False)
    first, *_, last, _ = changed.segments
    assert (first.start, first.stenoses, last.end, last.shut_at_end) == ("1", (0.5,), "2", True)
    assert (first.radius, last.radius) == pytest.approx((2e-3, 1e-3), rel=0.03)
    assert build_network(path, None, None, ["tube"], None, None, None).names == ("other",)


CHILD = f"label: no, sn: 2, tn: 3, L: 0.1, E: 7e5, R0: 3e-3, {WK3}"


@pytest.mark.parametrize(
    ("vessels", "top", "message"),
    [
        ([f"{TUBE}, {WK3}, visco-elastic: true"], "", "visco-elastic walls cannot"),
        ([f"{TUBE}, {WK3}, gamma profile: 9"], "", "'gamma profile' is not a key"),
        ([f"{TUBE}, {WK3}"], "gravity: 9.8", "left out: 'gravity'"),
        ([TUBE], "", "no outlet condition"),
        ([f"{TUBE}, {WK3}", CHILD], "", "where other vessels follow"),
        ([TUBE, f"{CHILD}, gamma_profile: 9"], "", "commonest, 2, is used, in 'no'"),
    ],
)
def test_nothing_is_dropped_in_silence(tmp_path, vessels, top, message):
    with pytest.warns(api.InputWarning, match=message):
        read(tmp_path, *vessels, top=top)


@pytest.mark.parametrize(
    ("vessels", "top", "message"),
    [
        ([TUBE.replace("0.2", "-0.2")], "", "line 4, key 'L': '-0.2' is impossible"),
        ([TUBE.replace("0.2", "long")], "", "is not a number"),
        ([TUBE.replace("R0", "R")], "", "key 'R0': it is missing"),
        ([f"{TUBE}, L: 1"], "", "'L' is given twice"),
        ([f"{TUBE}, R1: 1e9"], "", "key 'Cc': it is missing"),
        ([f"{TUBE}, {WK3}, Rt: 0.5"], "", "also has a Windkessel"),
        ([f"{TUBE}, outlet: tree"], "", "'tree' is not known"),
        ([TUBE, CHILD.replace("no", "tube")], "", "line 5, key 'label': 'tube' is used twice"),
        ([TUBE, CHILD.replace("sn: 2", "sn: 7")], "", "line 5, key 'sn': nothing feeds 'no'"),
        ([TUBE], "inlet_file: gone.dat", "no file 'gone.dat'"),
        ([TUBE], "a: b: c", "line 5: not valid YAML"),
        ([TUBE], "a: " + "[" * 30, "nested more than"),
        ([TUBE], "<<: &loop {<<: *loop}", "merges"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_impossible_models_are_refused(tmp_path, vessels, top, message):
    with pytest.raises(api.InputError, match=re.escape(message)):
        read(tmp_path, *vessels, top=top)


def test_anchors_and_merges(tmp_path):
    twin = "<<: *first, label: twin, tn: 3"
    network = read(tmp_path, f"<<: &first {{{TUBE}, {WK3}}}", twin)
    assert api.solve(network).flow("twin")[0].real == pytest.approx(network.inflow.mean / 2)


INLET_1 = "inlet: Q, inlet file: m_inlet.dat, inlet number: 1"


def version_1(tmp_path, *vessels):
    path = model(tmp_path, *vessels, top="results folder: out")
    path.write_text(path.read_text().replace("project_name: m", "project name: other"))
    return api.read_network(path)


@pytest.mark.filterwarnings("ignore:.*three-element")
@pytest.mark.parametrize(
    ("old", "new"),
    [
        (f"{TUBE}, outlet: wk3, {WK3}", f"{TUBE}, {WK3}, gamma_profile: 9"),
        (f"{TUBE}, Rp: 1, outlet: wk3, {WK3}, gamma_profile: 2, phi: 0", f"{TUBE}, {WK3}"),
        (
            f"{TUBE}, outlet: wk2, R1: 1e9, Cc: 1e-9",
            f"{TUBE}, outlet: wk3, R1: 1e9, Cc: 1e-9, gamma_profile: 9",
        ),
    ],
)
def test_version_1_has_its_own_defaults(tmp_path, old, new):
    assert version_1(tmp_path, f"{old}, {INLET_1}") == read(tmp_path, new)


def test_a_taper_of_version_1_has_one_thickness(tmp_path):
    network = version_1(tmp_path, f"{TAPER}, outlet: wk3, {WK3}, {INLET_1}")
    expected = 3e-3 * (0.2802 * np.exp(-505.3 * 3e-3) + 0.1324 * np.exp(-11.14 * 3e-3))
    assert [s.wall_thickness for s in network.segments] == pytest.approx(
        [expected] * len(network.segments)
    )


def test_what_version_1_can_say_and_we_cannot(tmp_path):
    with pytest.raises(api.InputError, match="not a pressure"):
        version_1(tmp_path, f"{TUBE}, {WK3}, {INLET_1.replace('Q', 'P')}")
    with pytest.raises(api.InputError, match=r"line 5.*openBF 1 has 2 inlets"):
        version_1(tmp_path, f"{TUBE}, {INLET_1}", f"{CHILD}, {INLET_1}")
    with pytest.raises(api.InputError, match="line 4, key 'L'"):
        version_1(tmp_path, f"{TUBE.replace('0.2', '-1')}, {WK3}, {INLET_1}")
    with pytest.warns(api.InputWarning, match="visco-elastic"):
        version_1(tmp_path, f"{TUBE}, {WK3}, phi: 1000, {INLET_1}")
