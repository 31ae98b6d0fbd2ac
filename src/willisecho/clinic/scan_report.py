"""What was read from one scan, as text and as a picture. Neither names the file."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from willisecho.doppler import indices
from willisecho.files.scans import Scan
from willisecho.plots import style
from willisecho.units import CM

_SOURCES = {"flag": "the command line", "DICOM": "the DICOM region", "labels": "the labels"}


def readings_of(scan: Scan) -> dict[str, Any]:
    """Of the averaged beat."""
    beat, rate, scale = scan.beats.average, scan.beats.heart_rate_bpm, scan.scale
    psv, edv = indices.peak_systolic_velocity(beat), indices.end_diastolic_velocity(beat, rate)
    return {
        "psv_cm_s": float(psv / CM),
        "edv_cm_s": float(edv / CM),
        "ri": float(indices.resistive_index(psv, edv)),
        "pi": float(indices.pulsatility_index(beat)),
        "heart_rate_bpm": rate,
        "beats_used": int(scan.beats.kept.sum()),
        "sweep_s": float(scale.step_s * scale.strip.line.width),
        "time_scale_from": scale.time_from,
        "velocity_scale_from": scale.velocity_from,
    }


def described(scan: Scan) -> str:
    read, scale = readings_of(scan), scan.scale
    time, velocity = _SOURCES[scale.time_from], _SOURCES[scale.velocity_from]
    sources = f"Time is from {time}, and velocity from {velocity}."
    return (
        f"PSV {read['psv_cm_s']:.1f} cm/s    EDV {read['edv_cm_s']:.1f} cm/s    "
        f"RI {read['ri']:.2f}    PI {read['pi']:.2f}    HR {read['heart_rate_bpm']:.0f} bpm\n"
        f"From {read['beats_used']} beats in a sweep of {read['sweep_s']:.1f} s. "
        + (f"Both scales are from {time}." if time == velocity else sources)
    )


def draw_scan(scan: Scan) -> Figure:
    """The strip alone, the same way up as on the screen."""
    spectrum, step, per_row = scan.spectrum, scan.scale.step_s, scan.scale.per_row / CM
    times = np.arange(len(spectrum.envelope)) * step
    low, high = (spectrum.heights[[0, -1]] + [-0.5, 0.5]) * per_row
    figure, (panel,) = style.panels(1, 1, 2.6)
    extent = (-step / 2, times[-1] + step / 2, low, high)
    panel.imshow(spectrum.shown, "gray", vmin=0, origin="lower", aspect="auto", extent=extent)
    panel.axhline(0, color=style.ORANGE, linewidth=0.6)
    panel.plot(times, spectrum.envelope * per_row, color=style.SKY, linewidth=0.8)
    beats, far = scan.beats, high - 0.04 * (high - low)
    for start, end in zip(beats.start[beats.kept], beats.end[beats.kept], strict=True):
        panel.plot([start + 0.02, end - 0.02], [far, far], color=style.GREEN, linewidth=2)
    panel.set(
        title=described(scan),
        xlabel="Time (s). Green bars mark the beats used.",
        ylabel="Forward velocity (cm/s)",
        xlim=extent[:2],
        ylim=(high, low) if spectrum.is_below_baseline else (low, high),
    )
    return figure
