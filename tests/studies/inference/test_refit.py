"""The inferred values, their refit, and the model that they make."""

import numpy as np
import pytest

from willisecho.errors import InputError
from willisecho.project import ROOT
from willisecho.settings.layers import overlay, read_shipped
from willisecho.studies.inference import refit
from willisecho.studies.inference.preparation import make_inferred_model
from willisecho.studies.inference.settings import InferenceSettings
from willisecho.studies.inference.tube import LumpedTube, inferred_tube
from willisecho.units import MMHG
from willisecho.waves.solver import solve

PUBLISHED = ROOT / "config/claims.tsv"
SHIPPED = InferenceSettings(**read_shipped()["inference"])
MODEL = make_inferred_model(refit.stated_model(), SHIPPED.inflow, SHIPPED.stenosis_mean)


def test_the_shipped_values_are_recognised_and_their_refit_agrees():
    """After changing the `inference` section on purpose, renew `SHIPPED_CHECKSUM`."""
    assert refit.checksum(SHIPPED, refit.read_targets(PUBLISHED)) == refit.SHIPPED_CHECKSUM
    assert refit.refit_inferred(SHIPPED, PUBLISHED).numbers["refit_disagreements"][0] == "0"


def test_a_refit_that_drifts_stops_the_shipped_build(monkeypatch):
    monkeypatch.setattr(refit, "fit_inflow", lambda *_: {"height": 1.5})
    with pytest.raises(InputError, match=r"inference.inflow.height is 1.462, not 1.5"):
        refit.refit_inferred(SHIPPED, PUBLISHED)


def test_a_users_own_values_are_reported_and_stop_nothing():
    own = overlay(read_shipped()["inference"], {"scan_side": "left", "inflow": {"height": 1.4}})
    values = refit.refit_inferred(InferenceSettings(**own), PUBLISHED).tables["inference_values"]
    assert list(values.query("not agrees")["key"]) == [
        "inference.inflow.height",
        "inference.scan_side",
    ]


def test_a_tangent_stenosis_is_the_laws_slope_at_the_healthy_flow():
    healthy, segment = solve(MODEL.healthy, harmonics=0), MODEL.healthy.segment("L_M1")
    loss = MODEL.healthy.stenosis_law.loss(segment.radius, 0.9, MODEL.healthy.blood)
    narrowed = solve(MODEL.network("L_M1_stenosis_90"), harmonics=0)
    drop = narrowed.pressure("L_ICA2", 1) - narrowed.pressure("L_M1", 0)
    slope = loss.viscous + 2 * loss.quadratic * healthy.flow("L_M1")
    np.testing.assert_allclose(drop / narrowed.flow("L_M1"), slope)


def test_the_tubes_drop_is_young_and_tsais_in_velocities():
    velocity = LumpedTube().flow(MODEL) / (np.pi * 0.002**2)
    drop = SHIPPED.tube_viscous.at_75 * 0.004 / 0.004 * velocity + 1.52 * 530 * 9 * velocity**2
    numbers = inferred_tube(MODEL, LumpedTube(), SHIPPED.tube_viscous).numbers
    for name, expected in (("mean", drop.mean()), ("peak", drop.max())):
        assert float(numbers[f"young_tsai75_{name}_inferred"][0]) == pytest.approx(expected / MMHG)
