"""The network `patient`."""

from dataclasses import replace

import numpy as np
import pytest

from willisecho import api
from willisecho.network.ageing import read_calibration
from willisecho.network.ejection import Ejection
from willisecho.solvers.nonlinear import Resolution, solve_nonlinear
from willisecho.units import MMHG
from willisecho.waves.kernel.batch import Kernel
from willisecho.waves.mean_state import mean_state

LESIONS = {
    "M1": (api.Occlusion("L_M1"),),
    "tandem": (api.Stenosis("L_ICA1", 97), api.Occlusion("L_M1")),
    "basilar": (api.Occlusion("BA"), api.Absence("L_PCoA")),
}


def mean(network, segment, quantity="flow"):
    return getattr(mean_state(network), quantity)[network.index(segment)]


def test_it_has_the_names_of_cow33_and_is_75_unless_told():
    assert set(api.cow33().names) < set(api.patient().names)
    assert api.patient() == api.patient(75) != api.patient(74)


@pytest.mark.parametrize("age", [19.9, 91, float("nan"), "old"])
def test_an_age_outside_its_range_is_refused(age):
    with pytest.raises(api.InputError, match="age must be"):
        api.patient(age)


def test_the_solved_pressure_and_calibre_are_those_that_were_asked_for():
    values, network = read_calibration(), api.patient()
    pressure = mean(network, "ascending_aorta", "pressure") / MMHG
    assert pressure == pytest.approx(values["mean_pressure_mmhg"], rel=0.01)
    radius = mean(network, "L_CCA", "radius")
    assert radius == pytest.approx(2.5e-3 * values["cca_widening"], rel=0.002)


def test_with_age_the_carotid_slows_and_the_pulse_pressure_widens():
    young, old = (api.solve(api.patient(age)) for age in (25, 85))
    assert api.waveform(young.velocity("L_CCA")).max() > api.waveform(old.velocity("L_CCA")).max()
    pulses = [np.ptp(api.waveform(s.pressure("ascending_aorta"))) for s in (young, old)]
    assert pulses[1] > 1.2 * pulses[0]


def test_collaterals_are_idle_in_health_and_feed_the_territory_beyond_a_clot():
    healthy, blocked = api.patient(), api.patient().with_lesions(*LESIONS["M1"])
    need = healthy.segment("L_M2_superior").bed.autoregulation.flow
    assert abs(mean(healthy, "L_ACA_collateral")) < 0.02 * need
    assert 0.2 * need < mean(blocked, "L_ACA_collateral") < 0.9 * need


def test_a_slight_stenosis_changes_nothing():
    slight = api.solve(api.patient().with_lesions(api.Stenosis("L_M1", 0.01)))
    assert slight.flow("L_CCA") == pytest.approx(api.solve(api.patient()).flow("L_CCA"), rel=1e-4)


@pytest.mark.parametrize("lesions", LESIONS.values(), ids=LESIONS)
def test_the_kernel_agrees_with_the_plain_solver(lesions):
    network = api.patient(60).with_lesions(*lesions)
    kernel, plain = Kernel(network), api.solve(network, 72).midpoints().flow
    batch = kernel.solve(kernel.nominal(1), 72, network.names).flow[0]
    assert abs(batch - plain).max() < 1e-9 * abs(plain).max()


def test_the_nonlinear_solver_agrees_beyond_a_clot():
    network = api.patient().with_lesions(*LESIONS["M1"])
    theirs = solve_nonlinear(network, resolution=Resolution(0.01, 400)).midpoints(6)
    same_friction = replace(network, blood=replace(network.blood, womersley=False))
    ours = api.solve(same_friction, harmonics=6).midpoints()
    for at in map(network.index, ("L_CCA", "R_CCA", "L_A2", "L_ACA_collateral")):
        assert theirs.flow[at, 0].real == pytest.approx(ours.flow[at, 0].real, rel=0.03)
        gap = np.linalg.norm(theirs.flow[at] - ours.flow[at])
        assert gap < 0.05 * np.linalg.norm(ours.flow[at])


def test_its_table_reads_back_whole(tmp_path):
    network = api.patient(40).with_lesions(*LESIONS["tandem"])
    beat = api.write_network(network, tmp_path / "patient.csv")
    for inflow in (None, api.read_inflow(beat)):
        back = api.read_network(tmp_path / "patient.csv", inflow)
        assert (back.age, back.distend, back.stenosis_law) == (40, True, network.stenosis_law)
        assert api.solve(back).flow("L_CCA") == pytest.approx(
            api.solve(network).flow("L_CCA"), 1e-9
        )


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [(",vanishing,", ",other,", "published or vanishing"), (",yes,", ",no,", "earlier row")],
)
def test_a_damaged_table_is_refused(tmp_path, old, new, complaint):
    path = tmp_path / "patient.csv"
    api.write_network(api.patient(), path)
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(api.InputError, match=complaint):
        api.read_network(path)


@pytest.mark.parametrize("shape", [(0.3, 0.5, 0), (0.25, 0.5, 0.2), (0.41, 0.3, 0.14)])
def test_the_ejections_closed_form_is_its_fourier_series(shape):
    points = Ejection(*shape).inflow(0.8)
    assert Ejection(*shape).harmonics(15) == pytest.approx(points.harmonics(15), abs=1e-3)


def test_a_central_peak_gives_the_half_sine_of_cow33():
    expected = api.cow33().inflow.harmonics(15)
    assert Ejection(0.3, 0.5).harmonics(15) == pytest.approx(expected, abs=1e-3)
