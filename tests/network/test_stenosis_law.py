"""The form of the stenosis law whose extra loss vanishes with the stenosis."""

from dataclasses import replace

import numpy as np
import pytest

from willisecho.api import Blood, Stenosis, StenosisLaw, cow26
from willisecho.solvers.throat import throats
from willisecho.waves.kernel.batch import Kernel
from willisecho.waves.solver import solve

VANISHING = StenosisLaw(vanishing=True)


def signature(law, percent):
    healthy = replace(cow26(), stenosis_law=law)
    narrowed = healthy.with_lesions(Stenosis("L_M1", percent))
    return np.linalg.norm(solve(narrowed).flow("L_CCA") - solve(healthy).flow("L_CCA"))


def test_a_slight_stenosis_leaves_a_signature_only_under_the_published_law():
    assert signature(StenosisLaw(), 0.01) > 0.3 * signature(StenosisLaw(), 50)
    assert signature(VANISHING, 0.01) < 1e-3 * signature(VANISHING, 50)


@pytest.mark.parametrize("lost", [0.1, 0.5, 0.9])
def test_the_inertance_is_that_of_a_cosine_throat_less_the_open_vessel(lost):
    segment, law = replace(cow26().segment("L_M1"), stenoses=(lost,)), VANISHING
    places, radii = throats(segment, law.length, 2000)
    excess = np.trapezoid(1 / (np.pi * radii**2) - 1 / segment.area, places)
    inertance = law.loss(segment.radius, lost, Blood()).inertance
    assert inertance == pytest.approx(law.inertial * Blood().density * excess, rel=1e-6)


@pytest.mark.parametrize("percent", [0.01, 50, 95])
def test_the_kernel_has_the_same_form(percent):
    network = replace(cow26(), stenosis_law=VANISHING).with_lesions(Stenosis("L_M1", percent))
    kernel = Kernel(network)
    flow = kernel.solve(kernel.nominal(1), 60, ["L_M1"]).flow[0, 0]
    np.testing.assert_allclose(flow, solve(network, 60).flow("L_M1"), rtol=1e-8)
