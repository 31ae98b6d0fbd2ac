"""The tables behind the figures: one scan of each scenario, and the steps that make one."""

import numpy as np
import pandas as pd

from willisecho.doppler.scanner import shift_distribution, simulate_spectrogram, trace_envelope
from willisecho.pipeline.results import Results
from willisecho.studies.doppler.settings import DopplerSettings
from willisecho.units import CM
from willisecho.waves.profile import Lumen

_GREY_LEVELS = 255


def first_scans(results: Results, carotids: dict[str, Lumen], doppler: DopplerSettings) -> None:
    """The first scan of each scenario: for each velocity, its grey level at each time."""
    scanner, images, traces = doppler.scanner, [], []
    for name, carotid in carotids.items():
        beat = shift_distribution(carotid, scanner)
        picture = simulate_spectrogram(beat, scanner, np.random.default_rng([doppler.seed, 0]))
        grey = np.rint(_GREY_LEVELS * picture.compressed(scanner.dynamic_range_db)).astype(np.uint8)
        image = {
            "scenario": name,
            "velocity_cm_s": picture.velocities / CM,
            "grey_levels": [" ".join(map(str, row)) for row in grey.T],
        }
        images.append(pd.DataFrame(image))
        trace = {
            "scenario": name,
            "time_s": picture.times,
            "beat": np.arange(len(picture.times)) // len(beat.power),
            "envelope_cm_s": trace_envelope(picture, scanner) / CM,
            "centreline_cm_s": carotid.velocity([0.0], picture.times / carotid.period)[:, 0] / CM,
        }
        traces.append(pd.DataFrame(trace))
    results.tables["doppler_images"] = pd.concat(images)
    results.tables["doppler_traces"] = pd.concat(traces)


def steps(results: Results, carotid: Lumen, doppler: DopplerSettings) -> None:
    """The stages between the network's harmonics and a picture."""
    beat = shift_distribution(carotid, doppler.scanner)
    phases = np.arange(len(beat.power)) / len(beat.power)
    nodes, weights = np.polynomial.legendre.leggauss(96)
    radii, areas = (nodes + 1) / 2, weights * (nodes + 1) / 2
    error = abs(areas @ carotid.profile(radii) / carotid.mean_velocity - 1)
    results.number("doppler_area_mean_error", error.max())

    mean = carotid.velocity(radii, phases) @ areas
    results.tables["doppler_waveform"] = pd.DataFrame(
        {"time_s": phases * carotid.period, "velocity_cm_s": mean / CM}
    )
    peak, slope = int(mean.argmax()), np.roll(mean, -1) - mean
    moments = {
        "upstroke": int(slope.argmax()),
        "peak systole": peak,
        "mid diastole": (peak + len(mean) * 11 // 20) % len(mean),
        "end diastole": int(mean.argmin()),
    }
    across = np.linspace(-1, 1, 101)
    results.tables["doppler_profiles"] = pd.concat(
        pd.DataFrame(
            {
                "moment": moment,
                "time_s": phases[at] * carotid.period,
                "mean_cm_s": mean[at] / CM,
                "radius": across,
                "velocity_cm_s": carotid.velocity(abs(across), [phases[at]])[0] / CM,
            }
        )
        for moment, at in moments.items()
    )
    core = carotid.velocity([0.0], [phases[peak]]).item()
    results.number("doppler_systolic_bluntness", core / mean[peak])
    velocities = beat.shifts / doppler.scanner.hertz_per_m_s / CM
    density = 100 * beat.power / (velocities[1] - velocities[0])
    halfway = np.interp(core / CM / 2, velocities, density[peak])
    results.number("doppler_window_depth", 10 * np.log10(density[peak].max() / halfway), "dB")
    results.tables["doppler_distribution"] = pd.concat(
        pd.DataFrame({"moment": m, "velocity_cm_s": velocities, "percent_per_cm_s": density[at]})
        for m, at in moments.items()
    )
