import numpy as np
import pytest
from random_networks import random_network

from willisecho.api import Stenosis, cow26, cow33, solve
from willisecho.doppler.readings import unsmoothed_end_diastolic_velocity
from willisecho.doppler.scanner import (
    Distribution,
    read_envelope,
    shift_distribution,
    simulate_spectrogram,
    trace_envelope,
)
from willisecho.doppler.settings import ScannerSettings
from willisecho.settings.layers import read_shipped
from willisecho.waves.profile import Lumen
from willisecho.waves.solver import lumen_at

HERTZ_PER_M_S = 2 * 5e6 * 0.5 / 1540


def scanner(**changes):
    return ScannerSettings(**(read_shipped()["doppler"]["scanner"] | changes))


def steady(peak):
    return Lumen(1.0, np.array([peak / 2 + 0j]), np.zeros(1))


def scanned(lumen, settings):
    return simulate_spectrogram(
        shift_distribution(lumen, settings), settings, np.random.default_rng(0)
    )


def noise_only(**changes):
    """One beat of a flat spectrum, which is 1 on average and stays above the noise floor."""
    settings = scanner(**({"wall_filter_hz": 0, "gain_jitter": 0, "beats": 12} | changes))
    flat = Distribution(1.0, np.arange(-128.0, 128) * 7000 / 256, np.full((200, 256), 1 / 256), 0)
    return simulate_spectrogram(flat, settings, np.random.default_rng(1))


@pytest.mark.parametrize("network", [cow26(), cow33(), *map(random_network, range(4))])
def test_the_profile_averages_to_the_networks_harmonics(network):
    nodes, weights = np.polynomial.legendre.leggauss(128)
    radii, solution = (nodes + 1) / 2, solve(network)
    for name in network.names:
        mean = (weights * radii) @ lumen_at(solution, name).profile(radii)
        np.testing.assert_allclose(mean, solution.velocity(name), rtol=1e-12)


@pytest.mark.parametrize("alpha", [0.5, 4.0, 30.0])
def test_the_profile_obeys_the_momentum_equation_and_sticks_to_the_wall(alpha):
    x = np.linspace(0, 1, 4001)
    u = Lumen(1.0, np.ones(1, complex), np.array([alpha])).profile(x)[:, 0]
    viscous = np.gradient(x * np.gradient(u, x), x)[2:-2] / x[2:-2]
    pressure_gradient = 1j * alpha**2 * u[2:-2] - viscous
    np.testing.assert_allclose(pressure_gradient, pressure_gradient[0], rtol=1e-3)
    assert abs(u[-1]) < 1e-13


def test_the_throat_carries_the_flow_that_enters_the_segment():
    solution = solve(cow26().with_lesions(Stenosis("L_M1", 50), Stenosis("L_M1", 75)))
    throat = lumen_at(solution, "L_M1", throat=True)
    np.testing.assert_allclose(throat.mean_velocity, 4 * solution.velocity("L_M1", 0))
    np.testing.assert_allclose(throat.alpha, lumen_at(solution, "L_M1").alpha / 2)


@pytest.mark.parametrize("width", [0.3, 0.65, 100])
def test_steady_flow_gives_the_parabolas_distribution(width):
    beat = shift_distribution(steady(0.8), scanner(beam_width=width))
    upper_edges = (beat.shifts + 7000 / 512) / HERTZ_PER_M_S
    # Blood slower than v lies outside r² = 1 − v / peak. A wide beam makes this uniform in v.
    outside = 1 - np.clip(upper_edges / 0.8, 0, 1)
    expected = 1 - np.expm1(-outside / width**2) / np.expm1(-1 / width**2)
    np.testing.assert_allclose(beat.power[0].cumsum(), expected, atol=1e-3)


@pytest.mark.parametrize(("baseline", "seen_hz"), [(0.5, 4200 - 7000), (0.25, 4200)])
def test_a_shift_past_the_end_of_the_scale_wraps(baseline, seen_hz):
    beat = shift_distribution(steady(4200 / HERTZ_PER_M_S), scanner(baseline=baseline))
    assert beat.shifts[beat.power[0].argmax()] == pytest.approx(seen_hz, abs=55)
    assert beat.power[0].sum() == pytest.approx(1)
    assert (beat.least_prf > 7000) == (seen_hz < 0)


@pytest.mark.parametrize("peak", [0.6, -0.6])
@pytest.mark.parametrize("baseline", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("window", [32, 256])
def test_at_the_least_prf_the_envelope_finds_the_centreline(peak, baseline, window):
    changes = {"baseline": baseline, "window_pulses": window, "beats": 1}
    prf = shift_distribution(steady(peak), scanner(**changes)).least_prf
    settings = scanner(prf_hz=prf, **changes)
    trace = trace_envelope(scanned(steady(peak), settings), settings)
    main_lobe = 2 * prf / window / HERTZ_PER_M_S
    assert (np.sign(trace) == np.sign(peak)).all()
    assert 0 < np.median(abs(trace)) - abs(peak) < main_lobe


def test_reverse_flow_shows_below_the_baseline():
    picture = scanned(steady(-0.5), scanner())
    assert picture.power[:, picture.velocities < 0].sum() > 0.99 * picture.power.sum()


def test_speckle_is_exponential():
    power = noise_only(persistence_ms=0).power
    shares = [(power > level).mean() for level in (0.1, 1, 3)]
    assert shares == pytest.approx(np.exp([-0.1, -1, -3]), rel=0.03)


def test_persistence_has_its_time_constant_and_keeps_the_mean():
    power = noise_only(persistence_ms=10).power
    assert power.mean() == pytest.approx(1, abs=0.01)
    correlation = np.corrcoef(power[:-2].ravel(), power[2:].ravel())[0, 1]
    assert correlation == pytest.approx(np.exp(-1), abs=0.02)


def test_the_wall_filter_halves_the_power_at_its_cutoff():
    power = noise_only(wall_filter_hz=875).power.mean(axis=0)
    assert power[[128, 128 - 32, 128 + 32]] == pytest.approx([0, 0.5, 0.5], abs=0.03)


def test_gain_changes_from_beat_to_beat_and_not_within_one():
    level = noise_only(gain_jitter=0.3).power.reshape(12, 2, -1).mean(axis=2)
    assert np.log(level[:, 0]).std() > 0.1
    np.testing.assert_allclose(level[:, 0], level[:, 1], rtol=0.06)


def test_still_blood_shows_only_the_noise_floor_and_gives_no_readings():
    settings = scanner()
    picture = scanned(steady(0), settings)
    assert picture.power[:, abs(picture.velocities) > 0.2].mean() == pytest.approx(1e-4, rel=0.03)
    assert (
        read_envelope(
            trace_envelope(picture, settings), settings.beats, unsmoothed_end_diastolic_velocity
        )
        is None
    )


def test_compression_is_linear_in_decibels():
    picture = noise_only()
    picture.power[0, :4] = [10, 1, 1e-2, 0]
    assert picture.compressed(40)[0, :4] == pytest.approx([1, 1, 0.5, 0])


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("start", [0, 15, 70])
def test_readings_tell_end_diastole_from_reverse_flow(direction, start):
    beat = np.interp(np.arange(100), [0, 10, 30, 50, 100], [0.1, 1, -0.3, 0.2, 0.1])
    read = read_envelope(
        direction * np.tile(np.roll(beat, start), 3), 3, unsmoothed_end_diastolic_velocity
    )
    expected = (direction, 0.1 * direction, 0.9, 1.3 / beat.mean())
    assert (read.psv, read.edv, read.ri, read.pi) == pytest.approx(expected)
