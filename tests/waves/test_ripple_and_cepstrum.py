import numpy as np
import pytest

from willisecho.config import validate_settings
from willisecho.errors import InputError
from willisecho.settings.layers import read_shipped
from willisecho.waves.ripple import PERIODS_HZ, cepstrum, fit_ripple
from willisecho.waves.ripple_settings import RippleForm, RippleSettings

BAND = np.arange(2, 12.1, 0.25)


@pytest.mark.parametrize("period", [2.0, 3.7, 9.9, 15.0, 20.0])
def test_a_cosine_on_a_slope_is_recovered(period):
    spectrum = 3 - 0.05 * BAND + 0.2 * np.cos(2 * np.pi * BAND / period + 1)
    assert fit_ripple(BAND, spectrum) == pytest.approx((period, 0.2 / spectrum.mean()))


def test_a_batch_agrees_with_plain_least_squares():
    spectra = 1 + 0.1 * np.random.default_rng(0).normal(size=(150, 2, len(BAND)))
    rows, residuals, amplitudes = spectra.reshape(-1, len(BAND)), [], []
    for period in PERIODS_HZ:
        angle = 2 * np.pi * BAND / period
        design = np.column_stack([np.ones_like(BAND), BAND, np.cos(angle), np.sin(angle)])
        weights, residual, _, _ = np.linalg.lstsq(design, rows.T)
        residuals.append(residual)
        amplitudes.append(np.hypot(*weights[2:]))
    best = np.argmin(residuals, axis=0)
    periods, depths = fit_ripple(BAND, spectra)
    assert periods.shape == depths.shape == (150, 2)
    np.testing.assert_array_equal(periods.ravel(), PERIODS_HZ[best])
    np.testing.assert_allclose(
        depths.ravel(), np.array(amplitudes)[best, range(300)] / rows.mean(1)
    )


def test_a_flat_spectrum_has_no_depth():
    assert fit_ripple(BAND, np.full(len(BAND), 0.7))[1] == 0


@pytest.mark.parametrize("spectrum", [BAND[1:], BAND * 1j, BAND * np.nan, BAND * 0])
def test_unusable_spectra_are_refused(spectrum):
    with pytest.raises(InputError):
        fit_ripple(BAND, spectrum)


def test_the_default_periods_are_the_shipped_ones():
    settings = RippleSettings(**read_shipped()["spectra"]["ripple"])
    np.testing.assert_allclose(settings.periods_hz.values, PERIODS_HZ)


@pytest.mark.parametrize("band", [{"step": 0.3}, {"last": 1}, {"last": 2.5}, {"step": 1}])
def test_a_band_that_cannot_be_fitted_is_refused_before_any_job(band):
    with pytest.raises(InputError, match=r"spectra\.ripple"):
        validate_settings({"spectra": {"ripple": {"band_hz": band}}})


def test_the_cepstrum_gives_each_echo_its_delay_and_strength():
    hertz, delays = np.arange(0.5, 200, 0.5), np.arange(200) / 1000
    omega = 2j * np.pi * hertz
    echoes = 1 + 0.05 * np.exp(-omega * 0.063) - 0.02 * np.exp(-omega * 0.150)
    strength = cepstrum(hertz, 7 * abs(echoes), delays)
    assert (strength.argmax(), 100 + strength[100:].argmax()) == (63, 150)
    assert strength[[0, 63, 150]] == pytest.approx([0, 0.05, 0.02], abs=2e-4)


def test_the_cepstrum_refuses_a_silent_frequency():
    with pytest.raises(InputError, match="positive"):
        cepstrum(BAND, BAND - 2, [0.1])


@pytest.mark.parametrize("trend_first", [False, True])
@pytest.mark.parametrize("degree", [0, 2, 3])
def test_each_form_of_fit_equals_plain_least_squares(degree, trend_first):
    hertz, periods = np.linspace(2, 12, 41), np.array([3.0, 5.0, 7.0, 11.0])
    values = 2 + np.random.default_rng(degree).random(41)
    trend, fits = np.vander(hertz - 7, degree + 1), []
    left = values - trend @ np.linalg.lstsq(trend, values)[0] if trend_first else values
    for period in periods:
        angle = 2 * np.pi * hertz / period
        columns = np.column_stack([np.cos(angle), np.sin(angle), *([] if trend_first else trend.T)])
        weights, residual = np.linalg.lstsq(columns, left)[:2]
        fits.append((residual.item(), period, 2 * np.hypot(*weights[:2]) / values.mean()))
    fitted = fit_ripple(hertz, values, periods, RippleForm(degree, trend_first, peak_to_peak=True))
    np.testing.assert_allclose(fitted, min(fits)[1:])
