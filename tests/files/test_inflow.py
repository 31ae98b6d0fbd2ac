import numpy as np
import pytest

from willisecho import api
from willisecho.cli.anatomy import build_network
from willisecho.project import ROOT
from willisecho.units import ML


def read(tmp_path, times, flows):
    rows = "".join(f"{time:.9g},{flow:.9g}\n" for time, flow in zip(times, flows, strict=True))
    (tmp_path / "q.csv").write_text("time_s,flow_ml_s\n" + rows)
    return api.read_inflow(tmp_path / "q.csv")


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("start", [0, 12.3])
@pytest.mark.parametrize("phase", [0, 1])
def test_a_sinusoid_keeps_its_period_mean_and_phase(tmp_path, closed, start, phase):
    beat = np.arange(100 + closed) / 100
    inflow = read(tmp_path, start + 0.8 * beat, 5 + 2 * np.cos(2 * np.pi * beat + phase))
    assert (inflow.period, inflow.mean / ML) == pytest.approx((0.8, 5), rel=1e-5)
    np.testing.assert_allclose(inflow.harmonics(2), [1, 0.4 * np.exp(1j * phase), 0], atol=1e-4)


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("period", [1, 0.8, 60 / 70])
def test_a_flat_diastole_gets_the_round_period(tmp_path, closed, period):
    beat = np.arange(200 + closed) / 200
    inflow = read(tmp_path, period * beat, np.where(beat < 0.3, np.sin(np.pi * beat / 0.3), 0))
    assert inflow.period == pytest.approx(period)


def test_only_a_sole_inlet_takes_the_mean(tmp_path):
    inflow = read(tmp_path, [0, 0.25, 0.5], [80, 80, 80])
    assert api.with_inflow(api.cow26(), inflow).inlets == api.cow26().inlets
    assert api.with_inflow(api.cow33(), inflow).inlets[0].mean_flow == pytest.approx(80 * ML)


@pytest.mark.parametrize(
    ("times", "flows", "message"),
    [
        ([0, 0.5, 0.4, 1], [1, 2, 2, 1], "row 4, column 'time_s': '0.4' is not later"),
        ([0, 0.5, 0.5, 1], [1, 2, 2, 1], "row 4"),
        ([0, 400, 800], [1, 2, 1], "a beat of 800 s is impossible"),
        ([0, 0.4, 0.8], [-1, -2, -1], "mean is not positive"),
        ([0], [1], "one row is not a beat"),
    ],
)
def test_impossible_beats_are_refused(tmp_path, times, flows, message):
    with pytest.raises(api.InputError, match=message):
        read(tmp_path, times, flows)


def test_several_beats_or_part_of_one_are_noted(tmp_path):
    times = np.arange(61) / 20
    with pytest.warns(api.InputWarning, match="repeats, at 60 bpm"):
        read(tmp_path, times, 2 + np.sin(2 * np.pi * times))
    with pytest.warns(api.InputWarning, match="ends far from where it starts"):
        read(tmp_path, times[:10], times[:10])


SLIPS = ROOT / "tests/data/slips/inflow"


def pulse(phase):
    return 4 + 10 * np.exp(-np.square(((phase + 0.3) % 1 - 0.5) / 0.08))


@pytest.mark.parametrize("start", [0, 0.19, 0.6])
@pytest.mark.parametrize("beats", [2, 2.4, 7])
def test_several_beats_are_averaged_into_one(tmp_path, start, beats):
    times = np.arange(0, 0.83 * beats, 0.005)
    with pytest.warns(api.InputWarning, match="repeats, at 72.3 bpm"):
        inflow = read(tmp_path, times, pulse(times / 0.83 + start))
    phases = np.linspace(0, 0.95, 50)
    assert inflow.shape(phases) * inflow.mean / ML == pytest.approx(pulse(phases + start), abs=0.05)


def test_an_uneven_rhythm_is_still_several_beats(tmp_path):
    times = np.arange(0, 4, 0.01)
    phase = np.interp(times, np.cumsum([0, 0.75, 0.9, 0.8, 0.7, 0.85]), range(6))
    with pytest.warns(api.InputWarning, match="repeats"):
        assert read(tmp_path, times, pulse(phase)).period == pytest.approx(0.8, abs=0.03)


def test_one_beat_with_two_humps_stays_one(tmp_path):
    times = np.linspace(0, 1, 101)
    for second in (9 * np.exp(-np.square((times - 0.65) / 0.15)), pulse(times - 0.22) - 4):
        assert read(tmp_path, times, pulse(times) + second).period == pytest.approx(1, abs=0.011)


def test_an_exported_inflow_that_repeats_reads_back_whole(tmp_path):
    times = np.arange(100) / 50
    network = api.with_inflow(api.cow33(), api.Inflow(2, times, ML * pulse(times)))
    assert api.read_inflow(api.write_network(network, tmp_path / "n.csv")).period == 2


def test_two_beats_in_a_table():
    with pytest.warns(api.InputWarning, match="60 bpm"):
        assert api.read_inflow(SLIPS / "two_beats.csv").period == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "remark"), [("openbf-many-beats", "10 whole beats"), ("openbf-late-start", "at 4 s")]
)
def test_an_openbf_inlet_gets_the_same_checks(name, remark):
    with pytest.warns(api.InputWarning, match=remark):
        network = api.read_network(SLIPS / name / "tube.yaml")
    flow = api.waveform(api.solve(network).flow("tube"), 512) / ML
    found = (network.inflow.period, flow.mean(), flow.max())
    assert found == pytest.approx((0.8, 5.772, 14.39), rel=2e-3)


@pytest.mark.parametrize("name", ["counts.flow", "commented.flow"])
def test_simvascular_flow_files(name):
    times, flows = np.loadtxt(SLIPS / name, skiprows=1).T
    inflow = api.read_inflow(SLIPS / name)
    assert (inflow.period, inflow.mean / ML) == pytest.approx(
        (1, -np.trapezoid(flows, times)), 1e-4
    )


@pytest.mark.parametrize("rows", ["2 1\n0 -90\n2 -90", "3 2\n0 -90\n2.5 -90\n5 -90"])
@pytest.mark.filterwarnings("ignore:.*taken as one beat")
def test_the_counts_are_no_point_however_long_the_beat(tmp_path, rows):
    (tmp_path / "a.flow").write_text(rows)
    assert api.read_inflow(tmp_path / "a.flow").mean / ML == pytest.approx(90)


def test_a_flow_file_is_held_to_its_comment_and_its_count(tmp_path):
    path = tmp_path / "a.FLOW"
    path.write_text("# Time (sec)  Flow (mm^3/sec)\n0 -2000\n0.5 -2000\n")
    assert api.read_inflow(path).mean / ML == pytest.approx(2)
    path.write_text("51 10\n0 -2\n0.5 -2\n")
    with pytest.raises(api.InputError, match="counts the points, but 2 follow"):
        api.read_inflow(path)


@pytest.mark.parametrize("network", ["cow33", "patient"])
def test_a_pressure_that_nobody_has_is_noted(network, capsys):
    for path, remark in (
        (SLIPS / "ml_min_as_ml_s.csv", "nobody has. Are the values in mL/min"),
        (ROOT / "examples/inflow.csv", "nobody has. Check the unit"),
        (SLIPS / "counts.flow", ""),
    ):
        build_network(network, None, None, None, None, path, None)
        said = capsys.readouterr().err
        assert remark in said if remark else not said
