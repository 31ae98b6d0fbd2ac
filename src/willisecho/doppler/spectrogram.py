"""What the scanner makes of the echoes: speckle, noise, wall filter, persistence and decibels."""

from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Floats
from willisecho.doppler.distribution import Distribution
from willisecho.doppler.settings import ScannerSettings

_SETTLING = 8  # time constants of persistence that pass before the picture starts


@dataclass(frozen=True)
class Spectrogram:
    """`power` has a row for each time and a column for each velocity, corrected for the angle.

    It is 1 where the picture would be brightest without speckle or wall filter.
    """

    times: Floats
    velocities: Floats
    power: Floats

    def compressed(self, dynamic_range_db: float) -> Floats:
        """Decibels, from 0 at the foot of the dynamic range to 1 at its top."""
        visible = np.clip(self.power, 10 ** (-dynamic_range_db / 10), 1)
        return np.asarray(np.maximum(1 + 10 * np.log10(visible) / dynamic_range_db, 0))


def spectrogram(
    beat: Distribution, scanner: ScannerSettings, rng: np.random.Generator
) -> Spectrogram:
    """Each column is the Hann-windowed spectrum of its own burst of echoes.

    Many scatterers add up to a Gaussian echo, so the power in each pixel is exponentially
    distributed: fully developed speckle.
    """
    instants, bins = beat.power.shape
    interval, persistence = beat.period / instants, scanner.persistence_ms / 1000
    columns = np.arange(-int(np.ceil(_SETTLING * persistence / interval)), scanner.beats * instants)
    window = np.pad(np.hanning(scanner.window_pulses), (0, bins - scanner.window_pulses))
    window /= np.sqrt(np.mean(window**2))

    gain = np.exp(scanner.gain_jitter * rng.normal(size=scanner.beats))
    blood = beat.power[columns % instants] * gain[np.maximum(columns // instants, 0), None]
    expected = blood / _brightest(beat.power, window) + 10 ** (scanner.noise_floor_db / 10)
    expected *= wall_filter(beat.shifts, scanner.wall_filter_hz)
    real, imaginary = rng.normal(size=(2, *expected.shape))
    echoes = np.fft.ifft(np.sqrt(expected / 2) * (real + 1j * imaginary))
    power = np.abs(np.fft.fft(echoes * window)) ** 2

    kept = np.exp(-interval / persistence) if persistence else 0.0
    for column in range(1, len(power)):
        power[column] += kept * (power[column - 1] - power[column])
    shown = columns >= 0
    return Spectrogram(columns[shown] * interval, beat.shifts / scanner.hertz_per_m_s, power[shown])


def wall_filter(shifts: Floats, cutoff: float) -> Floats:
    """The power that a second-order Butterworth high-pass lets through."""
    return shifts**4 / (shifts**4 + cutoff**4) if cutoff else np.ones_like(shifts)


def _brightest(power: Floats, window: Floats) -> float:
    """The largest expected power, once the window has spread each shift over its neighbours."""
    spread = np.abs(np.fft.fft(window) / len(window)) ** 2
    return float(np.fft.irfft(np.fft.rfft(power) * np.fft.rfft(spread)).max())
