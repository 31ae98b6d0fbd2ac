"""The inputs of networks that see only a part of the scans, to find where the evidence lies."""

from collections.abc import Callable

import numpy as np

from willisecho.arrays import Floats
from willisecho.clinic.rivals import log_velocity, reading_features, sums_and_differences
from willisecho.cohort.population_settings import MeasurementSettings
from willisecho.cohort.scan_errors import measure
from willisecho.doppler.readings import SCREEN_RESOLUTION, Traces
from willisecho.localiser.simulated import Simulated
from willisecho.studies.classifier.features import HARMONICS

_MIN_AMPLITUDE = 1e-3  # relative to the scale that divides it


def mean_alone(traces: Traces) -> Floats:
    """Describe each side by its mean velocity and nothing else."""
    return sums_and_differences(log_velocity(traces.harmonics[..., :1].real))


def over_own_mean(traces: Traces) -> Floats:
    """Describe each side's beat divided by its own mean.

    The size of the mean is gone, but a fall in it still shows as a larger relative pulse.
    """
    return _describe_pulse(traces, np.maximum(traces.harmonics[..., 0].real, SCREEN_RESOLUTION))


def pulse_shape(traces: Traces) -> Floats:
    """Describe each side's beat less its mean, and divided by the size of what is left.

    This keeps the ratios and the phases of the harmonics, which is where an echo would be.
    """
    size = np.linalg.norm(traces.harmonics[..., 1 : HARMONICS + 1], axis=-1)
    return _describe_pulse(traces, np.maximum(size, SCREEN_RESOLUTION))


def area_mean_shape(
    subjects: Simulated, measurement: MeasurementSettings, rng: np.random.Generator
) -> Floats:
    """Scan the CCAs' mean velocity over the lumen, and describe the shape of its pulse.

    An envelope is a maximum, so its shape depends a little on the mean flow. This one cannot.
    """
    return pulse_shape(measure(subjects.area_mean, subjects.fibrillating, measurement, rng))


def whole_trace(traces: Traces) -> Floats:
    """Describe each side by its readings and by the shape of its pulse."""
    return np.hstack([_readings(traces, with_mean=True), pulse_shape(traces)])


def _readings(traces: Traces, with_mean: bool) -> Floats:
    """An occluded ICA has no RI and no PI, but its velocities of zero already mark it."""
    return np.nan_to_num(reading_features(traces.readings(), with_mean))


def _describe_pulse(traces: Traces, scale: Floats) -> Floats:
    """List the heart rate, and over `scale`, the harmonics and the extremes about the mean."""
    pulse = (traces.harmonics[..., 1 : HARMONICS + 1] / scale[..., None]).astype(np.complex64)
    # The sides share no clock, so time starts at the crest of each side's first harmonic.
    turn = np.exp(-1j * np.angle(pulse[..., :1]))
    pulse *= np.cumprod(np.broadcast_to(turn, pulse.shape), axis=-1)
    readings = traces.readings()
    values = [
        np.log(traces.heart_rate_bpm),
        pulse.real,
        pulse.imag[..., 1:],
        np.log(abs(pulse) + _MIN_AMPLITUDE),
        *((extreme - readings.mean) / scale for extreme in (readings.psv, readings.edv)),
    ]
    return sums_and_differences(np.dstack([value.astype(np.float32) for value in values]))


PARTS: dict[str, Callable[[Traces], Floats]] = {
    "mean": mean_alone,
    "over_mean": over_own_mean,
    "shape": pulse_shape,
    "whole": whole_trace,
}
ICA_FEATURES: dict[str, Callable[[Traces], Floats]] = {
    "psv_edv": lambda traces: _readings(traces, with_mean=False),
    "readings": lambda traces: _readings(traces, with_mean=True),
    "traces": whole_trace,
}
"""The localiser always needs the CCAs, so the ICAs alone have networks of their own."""
