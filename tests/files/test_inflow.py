import numpy as np
import pytest

from willisecho import api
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
