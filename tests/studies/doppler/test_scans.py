import numpy as np
import pandas as pd
import pytest

from willisecho.api import InputError, cow26
from willisecho.audit.claims import read_reasons
from willisecho.audit.verdicts import holds
from willisecho.network.scenario import SCENARIOS
from willisecho.project import ROOT
from willisecho.settings.layers import overlay, read_shipped
from willisecho.studies.doppler.jets import doppler_jets
from willisecho.studies.doppler.scans import doppler_scans
from willisecho.studies.doppler.settings import DopplerSettings
from willisecho.studies.inference.preparation import make_inferred_model
from willisecho.studies.inference.settings import InferenceSettings
from willisecho.studies.model.source_model import SourceModel

SOURCE_MODEL = SourceModel(cow26(), SCENARIOS, 25)
INFERENCE = InferenceSettings(**read_shipped()["inference"])
INFERRED_MODEL = make_inferred_model(SOURCE_MODEL, INFERENCE.inflow, INFERENCE.stenosis_mean)


def scans(**changes):
    settings = overlay(read_shipped(quick=True)["doppler"], changes)
    return doppler_scans(SOURCE_MODEL, INFERRED_MODEL, DopplerSettings(**settings))


@pytest.fixture(scope="module")
def number():
    parts = (scans(), doppler_jets(SOURCE_MODEL, INFERRED_MODEL, 60))
    return {id: float(value) for part in parts for id, (value, _, _) in part.numbers.items()}


def test_every_claim_has_a_number_and_each_that_differs_a_reason(number):
    claims = pd.read_csv(ROOT / "config/claims.tsv", sep="\t", dtype=str)
    ours = claims.query("experiment == 'doppler'").itertuples()
    differing = {
        c.id for c in ours if not holds(c.test, c.published, c.tolerance, str(number[c.id]))
    }
    reasons = read_reasons([ROOT / "config/reasons/doppler.tsv"])
    assert differing <= set(reasons)
    assert all("{" not in reason.format_map(number) for reason in reasons.values())


def test_the_envelope_follows_a_change_in_the_centreline(number):
    exact = number["doppler_terminus_centreline_psv"]
    assert number["doppler_terminus_psv"] == pytest.approx(exact, abs=0.4)


def test_a_jet_is_the_flow_that_remains_over_the_area_that_remains(number):
    for grade in (50, 75, 90):
        kept = number[f"throat{grade}_mean_flow"] / number["m1_mean_flow"]
        np.testing.assert_allclose(
            number[f"throat{grade}_psv_ratio"], kept / (1 - grade / 100), 0.06
        )


def test_an_aliased_carotid_is_not_read():
    with pytest.raises(InputError, match="prf_hz"):
        scans(scanner={"prf_hz": 3000})
