"""What `willisecho trace` prints. It says nothing of the file but what was measured in it."""

from typing import Any

from willisecho.doppler import indices
from willisecho.files.scans.reading import Scan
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
