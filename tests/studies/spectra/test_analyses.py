import numpy as np
import pandas as pd
import pytest

from willisecho.api import cow26, solve
from willisecho.audit.claims import read_reasons
from willisecho.audit.verdicts import holds
from willisecho.network.scenario import SCENARIOS
from willisecho.project import ROOT
from willisecho.settings.layers import read_shipped
from willisecho.studies.inference.preparation import make_inferred_model
from willisecho.studies.inference.settings import InferenceSettings
from willisecho.studies.model.response import lesion_ratio
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.spectra.band import drift, spectra_band
from willisecho.studies.spectra.checks import analytic_checks
from willisecho.studies.spectra.ripple import spectra_ripple
from willisecho.studies.spectra.settings import SpectraSettings
from willisecho.studies.spectra.signatures import spectra_signatures

SOURCE_MODEL = SourceModel(cow26(), SCENARIOS, 25)


@pytest.fixture(scope="module")
def number():
    settings = SpectraSettings(**read_shipped()["spectra"])
    inference = InferenceSettings(**read_shipped()["inference"])
    inferred = make_inferred_model(SOURCE_MODEL, inference.inflow, inference.stenosis_mean)
    parts = (
        analytic_checks(SOURCE_MODEL, settings.ripple),
        spectra_signatures(SOURCE_MODEL, inferred, settings, inference.scan_side),
        spectra_ripple(SOURCE_MODEL, settings, inference.ripple),
        spectra_band(SOURCE_MODEL, settings.sweep_bpm, settings.ripple.band_hz),
    )
    return {id: float(value) for part in parts for id, (value, _, _) in part.numbers.items()}


def test_only_the_reference_speed_differs_among_the_fully_stated_claims(number):
    claims = pd.read_csv(ROOT / "config/claims.tsv", sep="\t", dtype=str)
    ours = claims[claims["experiment"].isin(["model", "spectra"])].itertuples()
    differing = [c for c in ours if not holds(c.test, c.published, c.tolerance, str(number[c.id]))]
    assert [c.id for c in differing if c.rests_on == "stated"] == ["carotid_reference_speed"]
    reasons = read_reasons([ROOT / "config/reasons/spectra.tsv"])
    assert {c.id for c in differing} <= set(reasons)
    assert all("{" not in reason.format_map(number) for reason in reasons.values())


def test_the_inferred_ripple_has_the_depths_that_it_was_not_fitted_to(number):
    """The source prints 0.075 for the shallower terminus, and under 0.05 for P1."""
    assert number["ripple_depth_terminus_min_inferred"] == pytest.approx(0.075, abs=0.001)
    assert number["ripple_depth_p1_max_inferred"] < 0.05


def test_the_pcoa_reverses_with_the_magnitudes_that_are_judged(number):
    assert number["healthy_pcoa_forward_flow"] == number["healthy_pcoa_flow"]
    assert number["m1_pcoa_forward_flow"] == -number["m1_pcoa_flow"]


def test_only_the_vanishing_law_leaves_no_signature_without_a_narrowing(number):
    assert number["stenosis0_signature"] > 0.5
    assert number["stenosis0_signature_vanishing"] < 1e-4


def test_the_checks_without_a_published_number_hold(number):
    for id in ("two_port_asymmetry", "reciprocity_error", "matched_decay_error"):
        assert number[id] < 1e-11
    assert number["least_attenuation"] > 0


def test_the_fit_finds_the_resonances_of_a_long_closed_tube(number):
    assert number["tube_ripple_period"] == pytest.approx(number["tube_resonance_spacing"], abs=0.05)


def test_a_wide_cepstrum_finds_the_echo_of_the_terminus(number):
    expected = number["cepstrum_terminus_predicted"]
    assert number["cepstrum_terminus_peak"] == pytest.approx(expected, rel=0.05)


def test_ratios_of_real_harmonics_lie_on_the_dense_ratio():
    before, after = (solve(SOURCE_MODEL.network(name), 71) for name in ("healthy", "R_A1"))
    dense = lesion_ratio(SOURCE_MODEL, SOURCE_MODEL.scenario("R_A1"), before.frequencies)
    np.testing.assert_allclose(abs(after.flow("R_CCA") / before.flow("R_CCA")), dense)


@pytest.mark.parametrize(("follows", "other"), [("harmonic", "hertz"), ("hertz", "harmonic")])
def test_drift_is_zero_only_against_the_axis_that_a_curve_follows(follows, other):
    rows = [("s", rate, n, n * rate / 60) for rate in (55, 75) for n in range(1, 16)]
    sweep = pd.DataFrame(rows, columns=["scenario", "heart_rate_bpm", "harmonic", "hertz"])
    sweep["value"] = np.exp(0.01 * sweep[follows])
    assert drift(sweep, "value", follows) == pytest.approx(0, abs=1e-12)
    per_step = {"harmonic": 60 / 55 - 60 / 75, "hertz": 20 / 60}[follows]
    assert drift(sweep, "value", other) == pytest.approx(7 * per_step)
