"""Echoes in a spectrum: the ripple that one leaves, and the cepstrum that shows its delay."""

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Floats
from willisecho.errors import InputError
from willisecho.waves.ripple_settings import RippleForm

PERIODS_HZ = np.linspace(2, 20, 181)
_SPECTRA_IN_CACHE = 256
PLAIN_FORM = RippleForm()


def fit_ripple(
    frequencies: ArrayLike,
    spectra: ArrayLike,
    periods_hz: ArrayLike = PERIODS_HZ,
    form: RippleForm = PLAIN_FORM,
) -> tuple[Floats, Floats]:
    """Fit a trend + c cos(2π f / period + phase), and return the period in hertz and the depth.

    Each real spectrum, along the last axis, gets the period of `periods_hz` with the least squared
    residual. The depth is c over the spectrum's mean. A period longer than the band is only a
    measure of curvature, and its depth an extrapolation.
    """
    hertz, periods = (np.asarray(grid, dtype=np.float64) for grid in (frequencies, periods_hz))
    values, unknowns = np.asarray(spectra), form.trend_degree + 4
    if hertz.ndim != 1 or len(hertz) <= unknowns or values.shape[-1:] != hertz.shape:
        raise InputError(f"A ripple fit needs a value at each of over {unknowns} frequencies.")
    if np.iscomplexobj(values) or not np.isfinite(values).all():
        raise InputError("A ripple fit needs real, finite spectra, such as magnitudes.")
    rows = values.reshape(-1, len(hertz))
    level = np.abs(rows.mean(axis=1))
    if not level.all():
        raise InputError("A spectrum whose mean is zero has no ripple depth.")

    basis, to_cosine_and_sine = _detrended_waves(hertz, periods, form)
    best, projection = np.empty(len(rows), dtype=np.intp), np.empty((len(rows), 2))
    for first in range(0, len(rows), _SPECTRA_IN_CACHE):
        block = slice(first, first + _SPECTRA_IN_CACHE)
        # Without its first value a flat spectrum is exactly 0, so rounding cannot pick its period.
        along = (rows[block] - rows[block, :1]) @ basis
        best[block] = np.einsum("kij,kij->ij", along, along).argmax(axis=1)
        projection[block] = along[:, np.arange(along.shape[1]), best[block]].T
    amplitude = np.hypot(*np.einsum("nij,nj->in", to_cosine_and_sine[best], projection))
    depth, shape = (2 if form.peak_to_peak else 1) * amplitude / level, values.shape[:-1]
    return periods[best].reshape(shape), depth.reshape(shape)


def _detrended_waves(hertz: Floats, periods: Floats, form: RippleForm) -> tuple[Floats, Floats]:
    """For each period, two vectors that give a spectrum's part along its wave, less the trend.

    They come as (2, frequency, period), with the 2 × 2 maps back to cosine and sine amplitudes.
    """
    if periods.min() <= 2 * np.abs(np.diff(hertz)).max():
        raise InputError("A ripple's period must be over twice the step between frequencies.")
    angle = 2 * np.pi * hertz / periods[:, None]
    trend = np.vander(hertz - hertz.mean(), form.trend_degree + 1, increasing=True)
    together = () if form.trend_first else trend.T
    columns = np.broadcast_arrays(*together, np.cos(angle), np.sin(angle))
    q, r = np.linalg.qr(np.stack(columns, axis=-1))
    waves = q[..., -2:]
    if form.trend_first:
        # Taking the trend off these few vectors is the same as taking it off every spectrum.
        waves = waves - trend @ (np.linalg.pinv(trend) @ waves)
    return np.ascontiguousarray(waves.T), np.asarray(np.linalg.inv(r[:, -2:, -2:]), np.float64)


def cepstrum(frequencies: ArrayLike, magnitudes: ArrayLike, delays: ArrayLike) -> Floats:
    """Return the echo strength at each delay in seconds, from evenly spaced frequencies.

    A weak echo of relative amplitude g gives a peak of height g. The log spectrum is tapered by a
    Hann window, so a band of width B separates delays, from each other and from 0, to about 2 / B.
    """
    hertz, values = np.asarray(frequencies, np.float64), np.asarray(magnitudes, np.float64)
    if hertz.ndim != 1 or values.shape[-1:] != hertz.shape:
        raise InputError("A cepstrum needs one magnitude at each frequency.")
    if not (np.isfinite(values) & (values > 0)).all():
        raise InputError("A cepstrum needs positive, finite magnitudes.")
    window = np.hanning(len(hertz) + 2)[1:-1]
    window /= window.sum()
    logarithm = np.log(values)
    centred = logarithm - (logarithm @ window)[..., None]
    phasors = np.exp(2j * np.pi * np.outer(hertz, np.asarray(delays)))
    return np.asarray(2 * np.abs((centred * window) @ phasors))
