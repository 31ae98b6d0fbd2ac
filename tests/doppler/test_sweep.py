import numpy as np
import pytest

from willisecho.api import cow33, solve
from willisecho.doppler.scanner import RADII, shift_distribution, trace_sweep
from willisecho.doppler.settings import ScannerSettings
from willisecho.settings.layers import read_shipped
from willisecho.waves.profile import Lumen
from willisecho.waves.solver import lumen_at


def scanner(**changes):
    return ScannerSettings(**(read_shipped()["doppler"]["scanner"] | changes))


@pytest.mark.parametrize("heard", [0.5, 0.7])
def test_the_sample_volume_misses_the_blood_outside_it(heard):
    settings = scanner(sample_volume=heard)
    beat = shift_distribution(Lumen(1.0, np.array([0.4 + 0j]), np.zeros(1)), settings)
    velocities = beat.shifts[beat.power[0] > 0] / settings.hertz_per_m_s
    assert velocities[[0, -1]] == pytest.approx([0.8 * (1 - heard**2), 0.8], abs=0.005)


@pytest.mark.parametrize("speed", [0.5, 1, 4])
def test_irregular_beats_come_out_as_their_fastest_velocity_and_never_alias(speed):
    lumen = lumen_at(solve(cow33()), "L_CCA")
    phases = np.interp(np.arange(500) * 0.01, np.cumsum([0, 0.7, 1.2, 0.8, 1, 1.4]), np.arange(6))
    settings = scanner(sample_volume=0.7, baseline=0.25)
    velocity = speed * lumen.velocity(RADII, phases)
    trace = trace_sweep(velocity, 0.01, settings, np.random.default_rng(0))
    fastest = speed * lumen.velocity(np.linspace(0, 0.7, 30), phases).max(axis=1)
    excess = (trace.velocity - fastest) / fastest.max()
    assert 0 < np.median(excess) < 0.03  # the window's main lobe
    assert excess.std() < 0.01
