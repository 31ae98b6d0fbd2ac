from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import solve_banded
from scipy.optimize import brentq

from willisecho.api import (
    Absence,
    Bed,
    Blood,
    Hypoplasia,
    Inlet,
    InputError,
    Network,
    Occlusion,
    Segment,
    Stenosis,
    cow26,
    cow33,
    waveform,
)
from willisecho.network.scenario import SCENARIOS
from willisecho.waves.line import series_impedance
from willisecho.waves.mean_state import mean_state, with_measured_radii
from willisecho.waves.solver import solve, spectrum

REFERENCE = pd.read_csv(Path(__file__).parents[1] / "data/linear-65bpm.tsv", sep="\t")
BLOOD = Blood()


def tube(flow=3e-6, **changes):
    segment = Segment("tube", "in", "out", 0.2, 2e-3, 0.8e6, 5e-4, Bed(4e9, 1e-10))
    return Network((replace(segment, **changes),), (Inlet("in", flow),), cow26().inflow)


@pytest.mark.parametrize("name", REFERENCE["scenario"].unique())
def test_matches_a_separate_dense_solve(name):
    scenario = next(s for s in SCENARIOS if s.name == name)
    solution = spectrum(cow26().with_lesions(*scenario.lesions), np.arange(13) * 65 / 60)
    for segment, rows in REFERENCE[REFERENCE["scenario"] == name].groupby("segment"):
        expected = rows["flow_ml_s"] * np.exp(1j * rows["phase_rad"])
        assert abs(solution.flow(segment)[rows["harmonic"]] * 1e6 - expected).max() < 1e-5


def test_steady_flow_is_poiseuilles():
    solution = solve(tube())
    drop = solution.pressure("tube", 0)[0] - solution.pressure("tube", 1)[0]
    assert drop == pytest.approx(8 * 0.004 * 0.2 * 3e-6 / (np.pi * 2e-3**4))
    assert solution.pressure("tube", 1)[0] == pytest.approx(4e9 * 3e-6)


def test_womersleys_impedance_matches_the_radial_equation_solved_numerically():
    radius, omega = 2e-3, 20.0
    alpha_squared = radius**2 * omega * BLOOD.density / BLOOD.viscosity

    # Finite volumes for iα²u − (y u′)′/y = 1, with no slip at y = 1.
    faces, width = np.linspace(0, 1, 4001, retstep=True)
    volume, link = np.diff(faces**2) / 2, faces / width
    link[-1] *= 2
    diagonal = 1j * alpha_squared * volume + link[:-1] + link[1:]
    profile = solve_banded((1, 1), [-link[:-1], diagonal, -link[1:]], volume)
    flow = 2 * np.pi * (profile @ volume) * radius**4 / BLOOD.viscosity
    assert series_impedance(radius, omega, BLOOD) == pytest.approx(1 / flow, rel=1e-6)


def test_a_matched_frictionless_tube_only_delays_the_beat():
    network = tube()
    speed, area = network.segments[0].wave_speed(1060), network.segments[0].area
    matched = replace(tube(bed=Bed(1060 * speed / area, 0)), blood=Blood(1060, 1e-12, 8, False))
    solution = solve(matched)
    delay = np.exp(-2j * np.pi * solution.frequencies * 0.7 * 0.2 / speed)
    assert solution.flow("tube", 0.7) == pytest.approx(solution.flow("tube", 0) * delay, rel=1e-6)


@pytest.mark.parametrize("percent", [50, 90, 99, 99.99])
def test_a_stenosis_takes_the_share_that_its_quadratic_law_allows(percent):
    open_one = tube().segments[0]
    both = replace(tube(), segments=(open_one, replace(open_one, name="other", end="there")))
    loss = both.stenosis_law.loss(2e-3, percent / 100, BLOOD)
    branch = 4e9 + 8 * 0.004 * 0.2 / (np.pi * 2e-3**4)
    expected = brentq(
        lambda q: (branch + loss.viscous + loss.quadratic * q) * q - branch * (3e-6 - q),
        0,
        3e-6,
        xtol=1e-30,
    )
    flow = solve(both.with_lesions(Stenosis("tube", percent))).flow("tube")[0]
    assert flow == pytest.approx(expected, rel=1e-9, abs=0)


def test_slow_waves_see_the_slope_of_the_steady_problem():
    lesions = (Stenosis("tube", 80), Stenosis("tube", 70))
    feeder = Segment("feeder", "top", "in", 0.05, 2e-3, 0.8e6)

    def fed(flow):
        network = tube().with_lesions(*lesions)
        return replace(network, segments=(feeder, *network.segments), inlets=(Inlet("top", flow),))

    low, high = (solve(fed(q)).pressure("feeder")[0] for q in (2.999e-6, 3.001e-6))
    impedance = spectrum(fed(3e-6), [1e-8], [1.0]).pressure("feeder")[0]
    assert impedance == pytest.approx((high - low) / 0.002e-6, rel=1e-6)


def test_outlet_pressure_shifts_the_mean_alone():
    plain, raised = solve(tube()), solve(tube(bed=Bed(4e9, 1e-10, outlet_pressure=900)))
    assert raised.pressure("tube") - plain.pressure("tube") == pytest.approx([900] + [0] * 25)


def test_a_part_that_nothing_reaches_carries_nothing():
    solution = solve(cow26().with_lesions(Occlusion("L_M1")))
    assert not solution.flow("L_M2").any()
    assert not solution.pressure("L_M1").any()


def test_an_occluded_end_leaves_a_pulsing_stub():
    solution = solve(cow26().with_lesions(Occlusion("L_ICA1", at_end=True)))
    assert abs(solution.flow("L_ICA1", 1)).max() < 1e-18
    assert abs(solution.flow("L_ICA1", 0)[1]) > 1e-8


@pytest.mark.parametrize("lesion", [Occlusion("R_VA"), Absence("R_VA")])
def test_occluding_or_removing_an_inlets_segment_stops_it(lesion):
    assert solve(cow26().with_lesions(lesion)).flow("BA")[0] == pytest.approx(1e-6)


def test_a_narrow_terminal_keeps_a_positive_distal_resistance():
    narrow = cow26().with_lesions(Hypoplasia("L_M2", 0.2)).segment("L_M2")
    proximal, distal, _ = narrow.windkessel(1060)
    assert (proximal, distal) == pytest.approx((0.8 * 5.97e9, 0.2 * 5.97e9))


@pytest.mark.parametrize("network", [cow33(), replace(tube(modulus=2e3), distend=True)])
def test_distended_radii_obey_the_tube_law(network):
    state = mean_state(network)
    for s, radius, pressure in zip(network.segments, state.radius, state.pressure, strict=True):
        beta = np.sqrt(np.pi) * s.thickness * s.modulus / 0.75
        assert pressure == pytest.approx(beta / s.area * np.sqrt(np.pi) * (radius - s.radius))


def test_a_measured_radius_is_not_distended_again():
    measured = {"L_CCA": 3.1e-3, "ACoA": 0.4e-3}
    solution = solve(with_measured_radii(cow33(), measured))
    assert {name: solution.radius(name) for name in measured} == pytest.approx(measured)


def test_the_inlet_carries_the_beat_that_was_prescribed():
    beat = waveform(solve(cow33(), harmonics=400).flow("ascending_aorta", 0), 1000)
    time = np.arange(1000) / 1000
    expected = np.where(time < 0.3, 485e-6 * np.sin(np.pi * time / 0.3), 0)
    assert abs(beat - expected).max() < 0.005 * 485e-6


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: solve(cow26().with_lesions(Occlusion("BA"))), "no way out"),
        (lambda: solve(tube(shut_at_start=True)), "no open inlet"),
        (lambda: solve(tube(radius=1e-9, length=100)), "Check the units"),
        (lambda: solve(tube(), float("nan")), "heart rate"),
        (lambda: solve(tube()).flow("tube", 1.5), "from 0 to 1"),
        (lambda: spectrum(tube(), [-1]), "none negative"),
        (lambda: spectrum(tube(), [1], [1, 2]), "each inlet"),
        (lambda: spectrum(tube(), [1], [np.nan]), "each inlet"),
        (lambda: solve(replace(tube(external_pressure=1e7), distend=True)), "collapses"),
        (lambda: tube(radius=-1), "radius"),
        (lambda: cow26().with_lesions(Hypoplasia("ACoA", 0)), "radius"),
    ],
)
def test_impossible_input_names_its_cause(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()
