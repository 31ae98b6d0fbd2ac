"""The envelope of a solution, and the trace that the simulated scanner draws of it."""

import numpy as np
import pandas as pd
import pytest
from command_line import in_process

from willisecho import api


def test_the_envelope_of_a_slow_pulse_is_twice_the_area_mean():
    """Poiseuille's profile, forward and backward."""
    tube = api.Segment("tube", "a", "b", 0.05, 2e-4, 1e7, bed=api.Bed(1e11, 0.0))
    times = np.arange(64) / 64
    swing = api.Inflow(1, times, 1 + 2 * np.sin(2 * np.pi * times))
    solution = api.solve(api.Network([tube], [api.Inlet("a", 1e-8)], swing), heart_rate_bpm=1)
    assert solution.envelope("tube") == pytest.approx(2 * solution.velocity("tube"), abs=1e-4)


def test_the_envelope_follows_the_position():
    solution = api.solve(api.cow33())
    start, end = (solution.envelope("L_CCA", position) for position in (0, 1))
    assert abs(start[1] / end[1] - 1) > 0.05


def test_a_dense_spectrum_has_no_envelope():
    with pytest.raises(api.InputError, match="from solve"):
        api.spectrum(api.cow26(), [0, 1, 2.5]).envelope("L_CCA")


@pytest.mark.parametrize(
    ("lesions", "segment", "sign"),
    [
        ([], "left CCA", 1),
        ([api.Hypoplasia("L_M1", 0.35)], "L_M1", 1),  # too fast for the usual scale
        ([api.Occlusion("L_ICA1")], "L_A1", -1),
    ],
)
def test_the_scanner_traces_the_envelope(lesions, segment, sign):
    network = api.cow33().with_lesions(*lesions)
    trace = api.simulate_trace(network, segment)
    truth = sign * api.waveform(api.solve(network).envelope(segment))
    # Spectral broadening adds a few cm/s to an envelope.
    assert sign * trace.velocity.mean() == pytest.approx(truth.mean(), rel=0.05, abs=0.05)
    assert (sign * trace.velocity).max() == pytest.approx(truth.max(), rel=0.05, abs=0.05)


def test_the_traces_are_the_commands(tmp_path):
    in_process("doppler", "cow26", "--seed", 5, "--out", tmp_path / "both.csv")
    table = pd.read_csv(tmp_path / "both.csv")
    for side in ("left", "right"):
        trace = api.simulate_trace(api.cow26(), f"{side} CCA", seed=5)
        assert 100 * trace.velocity == pytest.approx(table[f"{side}_cm_s"], abs=0.006)


def test_an_artery_with_no_flow_is_refused():
    with pytest.raises(api.InputError, match="no trace in 'L_M1'"):
        api.simulate_trace(api.cow26().with_lesions(api.Occlusion("L_M1")), "L_M1")
