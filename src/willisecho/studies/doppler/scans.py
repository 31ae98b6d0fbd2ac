"""Synthetic scans of the left carotid in four scenarios: their readings, pictures and steps."""

import numpy as np
import pandas as pd

from willisecho.arrays import Floats
from willisecho.doppler.readings import pulsatility_index, unsmoothed_end_diastolic_velocity
from willisecho.doppler.scanner import (
    read_envelope,
    shift_distribution,
    simulate_spectrogram,
    trace_envelope,
)
from willisecho.errors import InputError
from willisecho.pipeline.results import Results
from willisecho.studies.doppler.settings import DopplerSettings
from willisecho.studies.model.passes import add_second_pass
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import CM
from willisecho.waves.profile import Lumen
from willisecho.waves.solver import lumen_at, solve
from willisecho.waves.waveform import waveform

_SHOWN = {
    "healthy": "healthy",
    "terminus": "L_ICA_terminus",
    "stenosis50": "L_M1_stenosis_50",
    "stenosis90": "L_M1_stenosis_90",
}
_GREY_LEVELS = 255


def doppler_scans(
    source_model: SourceModel, inferred_model: SourceModel, doppler: DopplerSettings
) -> Results:
    """Scan each scenario with the simulated scanner, in both passes."""
    results, carotids = _scan_scenarios(source_model, doppler)
    _tabulate_first_scans(results, carotids, doppler)
    _tabulate_stages(results, carotids["healthy"], doppler)
    second, carotids = _scan_scenarios(inferred_model, doppler)
    _tabulate_stages(second, carotids["healthy"], doppler)
    add_second_pass(results, second)
    return results


def _scan_scenarios(
    source_model: SourceModel, doppler: DopplerSettings
) -> tuple[Results, dict[str, Lumen]]:
    results, rate = Results(), doppler.heart_rate_bpm
    carotids = {
        name: lumen_at(solve(source_model.network(name), rate, source_model.harmonics), "L_CCA")
        for name in _SHOWN.values()
    }
    read = {name: _read_repeated_scans(carotid, doppler) for name, carotid in carotids.items()}
    results.tables["doppler_readings"] = pd.concat(
        table.assign(scenario=name, label=source_model.scenario(name).label)
        for name, table in read.items()
    )
    _record_readings(results, carotids, read)
    return results, carotids


def _read_repeated_scans(carotid: Lumen, doppler: DopplerSettings) -> pd.DataFrame:
    """Read repeated scans. Scan k has the same speckle in every scenario, which pairs them."""
    scanner, rows = doppler.scanner, []
    beat = shift_distribution(carotid, scanner)
    for scan in range(doppler.scans):
        picture = simulate_spectrogram(beat, scanner, np.random.default_rng([doppler.seed, scan]))
        read = read_envelope(
            trace_envelope(picture, scanner), scanner.beats, unsmoothed_end_diastolic_velocity
        )
        if beat.least_prf > scanner.prf_hz or read is None:
            raise InputError("The carotid's trace is off the scale. Check doppler.scanner.prf_hz.")
        rows.append((scan, read.psv / CM, read.edv / CM, read.ri, read.pi))
    return pd.DataFrame(rows, columns=["scan", "psv_cm_s", "edv_cm_s", "ri", "pi"])


def _centreline_velocity(lumen: Lumen) -> Floats:
    return waveform(lumen.profile([0.0])[0])


def _record_readings(
    results: Results, carotids: dict[str, Lumen], read: dict[str, pd.DataFrame]
) -> None:
    healthy, true_peak = read["healthy"], _centreline_velocity(carotids["healthy"]).max()
    for short, name in _SHOWN.items():
        scans, carotid = read[name], carotids[name]
        results.number(f"doppler_{short}_envelope_psv", scans["psv_cm_s"].mean(), "cm/s")
        results.number(f"doppler_{short}_envelope_edv", scans["edv_cm_s"].mean(), "cm/s")
        results.number(f"doppler_{short}_envelope_ri", scans["ri"].mean())
        results.number(f"doppler_{short}_envelope_pi", scans["pi"].mean())
        # The source's pulsatility index is that of the area-mean velocity.
        results.number(f"doppler_{short}_pi", pulsatility_index(waveform(carotid.mean_velocity)))
        if name != "healthy":
            change = 100 * (scans["psv_cm_s"] / healthy["psv_cm_s"] - 1)
            results.number(f"doppler_{short}_psv", change.mean(), "%")
            results.number(
                f"doppler_{short}_psv_error", np.std(change, ddof=1) / len(change) ** 0.5, "%"
            )
            exact = 100 * (_centreline_velocity(carotid).max() / true_peak - 1)
            results.number(f"doppler_{short}_centreline_psv", exact, "%")
    results.number("doppler_psv", healthy["psv_cm_s"].mean(), "cm/s")
    results.number("doppler_edv", healthy["edv_cm_s"].mean(), "cm/s")
    results.number("doppler_ri", healthy["ri"].mean())
    results.number("doppler_psv_sd", healthy["psv_cm_s"].std(), "cm/s")
    results.number("doppler_centreline_psv", true_peak / CM, "cm/s")
    results.number(
        "doppler_centreline_edv", _centreline_velocity(carotids["healthy"]).min() / CM, "cm/s"
    )


def _tabulate_first_scans(
    results: Results, carotids: dict[str, Lumen], doppler: DopplerSettings
) -> None:
    """Tabulate the grey levels and the envelope of each scenario's first scan."""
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


def _tabulate_stages(results: Results, carotid: Lumen, doppler: DopplerSettings) -> None:
    """Tabulate the stages between the network's harmonics and a sonogram."""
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
