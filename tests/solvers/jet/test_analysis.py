"""The analysis, on flows that are made up so that the answers are known."""

import numpy as np
import pytest
from jet_cases import source_case

from willisecho.config import validate_settings
from willisecho.errors import InputError
from willisecho.network.builtin import cow26
from willisecho.network.stenosis_law import Loss
from willisecho.settings.layers import read_shipped
from willisecho.solvers.jet.analysis import SettledBeats, windkessel_pressure, young_tsai_terms
from willisecho.solvers.jet.frames import PROFILE_RADII, Frames
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.stenosis.cases import jet_case
from willisecho.studies.stenosis.settings import JetCase

CASE = source_case(0.75)
TIMES, Z = np.arange(1, 151) / 50, np.linspace(0, 0.08, 81)
ONES = np.ones((len(TIMES), len(Z)))


def beats(centreline=ONES, near_wall=ONES, pressure=ONES, settling=1):
    profile = centreline[..., None] * (1 - PROFILE_RADII**2)
    flow = CASE.flow(TIMES)[:, None] * ONES
    return SettledBeats(CASE, Frames(TIMES, Z, flow, pressure, near_wall * ONES, profile), settling)


@pytest.mark.parametrize(
    ("near_wall", "expected"),
    [
        ((Z - 0.042) * (Z - 0.0574), 3.1),
        (np.where(abs(Z - 0.07) < 0.0015, -1, Z - 0.0574), 3.1),  # a second, shorter eddy
        (np.where(Z < 0.03, -1, (Z - 0.042) * (Z - 0.0574)), 3.1),  # backflow upstream
        (0.042 - Z, 8.75),  # still detached at the outlet
        (Z + 1, 0),
    ],
)
def test_reattachment(near_wall, expected):
    assert beats(near_wall=near_wall).reattachment() == pytest.approx([expected] * 2, abs=0.01)


def test_reattachment_is_taken_at_peak_systole():
    ends = np.where(np.isclose(TIMES % 1, 0.12), 0.053, 0.07)
    assert beats(near_wall=Z - ends[:, None]).reattachment() == pytest.approx([2, 2])


def test_rewrite_ratios_ignore_a_gain_and_see_a_changed_harmonic():
    first, second, third = (np.cos(2 * np.pi * n * TIMES)[:, None] for n in (1, 2, 3))
    run = beats(
        np.where(Z > 0.03, 5, 1) * (3 + first + second + np.where(Z > 0.03, 0.6, 0.4) * third)
    )
    assert run.rewrite_ratios(0.05, 3)[:, 1:] == pytest.approx(np.array([[1, 1, 1.5]] * 2))
    assert run.psv_ratio() == pytest.approx([5 * 5.6 / 5.4] * 2)


def test_the_settling_beats_are_left_out():
    by_beat = np.repeat([100.0, 4.0, 5.0], 50)[:, None]
    run = beats(by_beat * ONES, pressure=by_beat * (1 - Z / Z[-1]))
    assert run.drop.mean(axis=1) == pytest.approx([4, 5])
    assert run.variation() == pytest.approx([0.2] * 50)
    assert beats(by_beat * ONES, settling=2).variation() == pytest.approx([0.2] * 25)


def test_the_windkessel_has_its_impedance():
    bed, omega, times = CASE.windkessel, 4 * np.pi, np.linspace(0, 1, 401)
    flow = 1e-6 * np.exp(1j * omega * times)
    exact = (
        (bed.proximal + bed.distal / (1 + 1j * omega * bed.distal * bed.compliance)) * flow
    ).real
    found = windkessel_pressure(bed, times, flow.real, exact[0])
    assert found == pytest.approx(exact, abs=1e-4 * exact.max())


def test_young_tsai_terms_keep_the_sign_of_the_flow():
    angle = 2 * np.pi * np.arange(1000) / 1000
    terms = young_tsai_terms(Loss(2, 3, 5), np.sin(angle), interval=angle[1])
    assert [terms[name][750] for name in ("viscous", "quadratic")] == pytest.approx([-2, -3])
    assert terms["inertial"] == pytest.approx(5 * np.cos(angle), abs=1e-4)


def test_the_shipped_case_is_the_source_s():
    settings = JetCase(**read_shipped()["stenosis"]["case"])
    case = jet_case(SourceModel(cow26(), (), 25), settings, 90)
    assert 2 * case.tube.wall(np.array([0.035, 0.04])) == pytest.approx([4e-3, 1.265e-3], rel=1e-3)
    assert case.windkessel == pytest.approx(cow26().segment("L_M2").windkessel(1060), rel=2e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"engine": "svSolve"}, "Did you mean 'svsolver'"),
        ({"probes_mm": [45, 90]}, "probes_mm"),
        ({"axisymmetric": {"steps_per_beat": 333}}, "multiple of frames_per_beat"),
        ({"svsolver": {"at_90": {"steps_per_beat": 333}}}, "multiple of frames_per_beat"),
        ({"axisymmetric": {"settling_beats": 3}}, "more than settling_beats"),
        ({"svsolver": {"throat_edge_mm": 1}}, "throat_edge_mm"),
    ],
)
def test_impossible_settings_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        validate_settings({"stenosis": change})
