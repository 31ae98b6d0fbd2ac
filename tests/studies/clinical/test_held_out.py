"""The localiser's rival, and the audit of the shipped model."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from willisecho.cohort.columns import harmonic_columns
from willisecho.doppler.readings import Traces
from willisecho.errors import InputError
from willisecho.localiser.cache import shipped_recipe
from willisecho.localiser.localiser_file import write_localiser
from willisecho.localiser.sites import LVO
from willisecho.network.patient import patient
from willisecho.pipeline.results import Results
from willisecho.studies.classifier.features import PhysicsGuidedFeatures
from willisecho.studies.clinical.held_out import audit_shipped
from willisecho.studies.clinical.source_features import source_features


def test_the_rival_has_the_features_of_the_replication(unseen):
    traces = Traces(unseen.envelope_harmonics[:5], np.tile([[55.0], [60], [72], [90], [110]], 2))
    columns = {"heart_rate_bpm": traces.heart_rate_bpm[:, 0], **harmonic_columns(traces.harmonics)}
    expected = PhysicsGuidedFeatures(patient(), ripple=False).transform(pd.DataFrame(columns))
    assert source_features(traces)[:, :20] == pytest.approx(expected[:, :20])
    assert source_features(traces)[:, 20:] == pytest.approx(expected[:, 20:], rel=0.03)


def test_the_audit_stops_another_model_only_under_the_shipped_settings(
    localiser, recipe, unseen, tmp_path
):
    same, other = tmp_path / "same.json", tmp_path / "other.json"
    write_localiser(localiser, recipe, same)
    write_localiser(replace(localiser, priors=localiser.priors * (1 + 2 * LVO)), recipe, other)
    audit_shipped(Results(), same, shipped_recipe(), unseen.envelope)
    audit_shipped(Results(), other, recipe, unseen.envelope)
    with pytest.raises(InputError, match="differ from the shipped one's"):
        audit_shipped(Results(), other, shipped_recipe(), unseen.envelope)
