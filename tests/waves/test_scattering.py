from dataclasses import replace

import numpy as np
import pytest

from willisecho.api import Bed, Blood, Inlet, Network, Occlusion, Segment, Stenosis, cow26
from willisecho.waves.line import characteristic_impedance
from willisecho.waves.scattering import (
    echo_delay,
    line_constants,
    phase_speed,
    stenosis_scattering,
)
from willisecho.waves.solver import spectrum


def test_the_phase_speed_rises_toward_the_inviscid_one():
    carotid, blood = cow26().segment("L_CCA"), Blood()
    share = phase_speed(carotid, blood, np.geomspace(0.1, 1e6, 50)) / carotid.wave_speed(1060)
    assert (np.diff(share) > 0).all()
    assert 0.999 < share[-1] < 1


@pytest.mark.parametrize(
    ("occlusion", "beyond"),
    [
        (Occlusion("L_M1"), ["L_ICA1", "L_ICA2"]),
        (Occlusion("L_ICA2"), ["L_ICA1"]),
        (Occlusion("L_ICA2", at_end=True), ["L_ICA1", "L_ICA2"]),
        (Occlusion("L_P1"), ["L_ICA1", "L_PCoA", "L_P1"]),
    ],
)
def test_an_echo_takes_the_quickest_path(occlusion, beyond):
    network = replace(cow26(), blood=Blood(viscosity=1e-12))
    time = {s.name: s.length / s.wave_speed(1060) for s in network.segments}
    expected = time["L_CCA"] + 2 * sum(time[name] for name in beyond)
    assert echo_delay(network, "L_CCA", occlusion, 7) == pytest.approx(expected, rel=1e-4)


def test_the_coefficients_match_the_waves_that_the_solver_finds():
    # The line behind the stenosis is so long that nothing comes back from its end.
    before = Segment("before", "in", "lesion", 0.1, 1.4e-3, 1.6e6)
    behind = Segment("behind", "lesion", "out", 8.0, 1.4e-3, 1.6e6, bed=Bed(6e9, 1e-10))
    tube = Network((before, behind), (Inlet("in", 1e-6),), cow26().inflow)
    tube, hertz = tube.with_lesions(Stenosis("behind", 85)), np.array([4.0, 12.0])
    wave = spectrum(tube, hertz)
    impedance = characteristic_impedance(*line_constants(before, tube.blood, hertz))
    pressure, carried = wave.pressure("before", 1), impedance * wave.flow("before", 1)
    incident, reflected = (pressure + carried) / 2, (pressure - carried) / 2
    measured = np.array([reflected, wave.pressure("behind", 0)]) / incident
    np.testing.assert_allclose(stenosis_scattering(tube, "behind", hertz), measured, rtol=1e-3)
