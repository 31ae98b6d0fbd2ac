"""Whatever takes several values takes them as a list, a NumPy array or a pandas column."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from small_cohorts import jittered

from willisecho import api
from willisecho.cohort.storage import simulate


def column(values):
    return pd.Series(list(values), index=range(len(values) + 5, 5, -1))


@pytest.fixture(params=[list, np.array, column])
def held_in(request):
    return request.param


def test_an_inflow(held_in):
    times, flows = (0, 0.2, 0.5), (1, 3, 2)
    inflow = api.Inflow(np.float64(1), held_in(times), held_in(flows))
    assert inflow == api.Inflow(1, times, flows)
    assert api.solve(replace(api.cow26(), inflow=inflow)).flow("L_CCA")[0] == pytest.approx(5e-6)


def test_an_inflow_refuses_a_table():
    with pytest.raises(api.InputError, match="one row or one column"):
        api.Inflow(1, np.zeros((2, 2)), np.ones((2, 2)))


def test_a_network_and_its_segments(held_in):
    whole = api.cow26().with_lesions(api.Stenosis("L_M1", 50), api.Stenosis("L_M1", 75))
    segments = [replace(s, stenoses=held_in(s.stenoses)) for s in whole.segments]
    again = api.Network(held_in(segments), held_in(whole.inlets), whole.inflow)
    assert again == whole
    assert hash(again) == hash(whole)


def test_a_trace(held_in):
    assert api.Trace(held_in((0, 1, 2)), held_in((3, 4, 5))).velocity.tolist() == [3, 4, 5]


def test_frequencies_drives_and_harmonics(held_in):
    solution = api.spectrum(api.cow26(), held_in((1, 2)), held_in((5e-6, 5e-6, 1e-6, 1e-6)))
    assert solution.flow("BA") == pytest.approx(api.spectrum(api.cow26(), (1, 2)).flow("BA"))
    assert api.waveform(held_in((1, 2)), 4) == pytest.approx([3, 1, -1, 1])


def test_radii_as_a_pandas_column():
    radii = {"L_PCoA": 0, "R_M1": 1.2e-3}
    expected = api.with_measurements(api.cow33(), radii)
    assert api.with_measurements(api.cow33(), pd.Series(radii)) == expected


def test_the_ripple_periods_of_features(held_in):
    cohort = simulate(jittered(), 0, range(2))
    for features in (api.RawFeatures, api.PhysicsGuidedFeatures):
        expected = features(periods_hz=(4, 5, 6)).transform(cohort)
        assert features(periods_hz=held_in((4, 5, 6))).transform(cohort) == pytest.approx(expected)
