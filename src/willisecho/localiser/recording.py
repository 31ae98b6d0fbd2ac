"""A simulated subject's two sweeps, through the Doppler simulator to the traces that it draws."""

import numpy as np
from pydantic import Field

from willisecho.cohort.population_settings import MeasurementSettings
from willisecho.cohort.scan_errors import drawn_rhythm, played, with_scan_errors
from willisecho.doppler.profile import Lumen
from willisecho.doppler.settings import ScannerSettings
from willisecho.doppler.sweep import RADII, swept_trace
from willisecho.doppler.trace import Trace
from willisecho.localiser.simulated import Simulated
from willisecho.network.blood import Blood
from willisecho.settings.section import Section
from willisecho.units import MINUTE
from willisecho.waves.line import womersley_number
from willisecho.waves.waveform import waveform

_SAMPLES = 512  # in a beat
_BASELINE = 0.25  # a sonographer leaves most of the scale to forward flow


class RecordingSettings(Section):
    seconds: float = Field(ge=5, le=120)
    sampling_hz: float = Field(ge=50, le=2000)
    """Spectra in each second."""
    sample_volume: float = Field(ge=0.1, le=1)
    """In place of the scanner's own. Below 1, there is a dark window under the systolic peak."""


def recorded(
    subjects: Simulated,
    row: int,
    measurement: MeasurementSettings,
    settings: RecordingSettings,
    scanner: ScannerSettings,
    rng: np.random.Generator,
) -> tuple[Trace, Trace]:
    """The left and the right. The errors of real scans come on top of the simulator's speckle."""
    one, traces = subjects[row : row + 1], []
    changes = {"sample_volume": settings.sample_volume, "baseline": _BASELINE}
    scanner, blood = scanner.model_copy(update=changes), Blood(viscosity=one.viscosity[0])
    errors = with_scan_errors(one.envelope, 5, measurement, rng).harmonics - one.envelope_harmonics
    time = np.arange(round(settings.seconds * settings.sampling_hz)) / settings.sampling_hz
    for side, rate in enumerate(one.heart_rate_bpm[0]):
        period, harmonics = MINUTE / rate, one.area_mean_harmonics[0, side]
        omega = 2 * np.pi * np.arange(len(harmonics)) / period
        alpha = womersley_number(np.sqrt(one.area[0, side] / np.pi), omega, blood)
        across = Lumen(period, harmonics, alpha).profile(RADII)
        across += np.outer(1 - RADII**4, errors[0, side])
        beats = int(2 * settings.seconds / period) + 4
        rhythm = drawn_rhythm(np.array(rate), one.fibrillating[0, ...], beats, measurement, rng)
        velocity = played(waveform(across, _SAMPLES).T, rhythm, time / period + rng.random())
        traces.append(swept_trace(velocity, 1 / settings.sampling_hz, scanner, rng))
    return traces[0], traces[1]
