import numpy as np
import pytest

from willisecho import api
from willisecho.doppler.readings import PairedReadings, Traces, end_diastolic_velocity


def test_a_sinusoid_has_its_closed_form_readings():
    time = np.arange(0, 8, 0.004)
    found = api.readings(api.Trace(time, 0.5 + 0.3 * np.sin(2 * np.pi * time / 0.6)))
    assert (found.psv, found.mean, found.minimum) == pytest.approx((0.8, 0.5, 0.2), abs=0.002)
    assert (found.pi, found.heart_rate_bpm) == pytest.approx((1.2, 100), rel=0.01)
    assert found.ri == pytest.approx(1 - found.edv / found.psv)


def test_typed_readings_take_their_indices_from_the_edv():
    typed = api.Readings(0.9, 0.3, 0.5)
    assert (typed.ri, typed.pi) == pytest.approx((2 / 3, 1.2))
    assert api.Readings(0.9, 0.3, np.nan) == api.Readings(0.9, 0.3)
    assert np.isnan(api.Readings(0.9, 0.3).pi)
    pair = PairedReadings.of(typed, api.Readings(0.6, 0.1))
    np.testing.assert_allclose(pair.pi, [[1.2, np.nan]])
    assert pair.edv_ratio == pytest.approx([3])


@pytest.mark.parametrize("values", [("80", 0.2), (0.8, None), (np.nan, 0.2), (0.8, 0.2, np.inf)])
def test_a_reading_that_is_no_number_is_refused(values):
    with pytest.raises(api.InputError, match="reading"):
        api.Readings(*values)


def test_the_edv_is_the_foot_of_the_upstroke_wherever_the_beat_starts():
    beat = np.full(200, 0.2)
    beat[60:80], beat[90:110] = 1.0, -0.3  # systole, then reverse flow
    beats = np.array([np.roll(beat, shift) for shift in range(200)])
    assert end_diastolic_velocity(beats, 60) == pytest.approx(0.2)


def test_a_batch_reads_as_each_subject_does_alone_and_no_flow_gives_no_warning():
    rng = np.random.default_rng(0)
    harmonics = rng.standard_normal((300, 2, 9, 2)).view(complex)[..., 0]
    harmonics[7, 1] = 0
    traces = Traces(harmonics, rng.uniform(40, 140, (300, 2)))
    together = traces.readings()
    for row in (0, 127, 128, 299):
        assert together.edv[row] == pytest.approx(traces[row : row + 1].readings().edv[0])
    assert np.isnan([together.ri[7, 1], together.pi[7, 1]]).all()
