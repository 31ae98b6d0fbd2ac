"""What was read from one scan, as text and as a picture. Neither names the file."""

from typing import TYPE_CHECKING, Any

import numpy as np

from willisecho.doppler.readings import measure_beats
from willisecho.files.scans import Scan
from willisecho.units import CM

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SOURCES = {
    "flag": "the command line",
    "pulse": "the pulse that you gave",
    "printed pulse": "the pulse on the screen",
    "DICOM": "the DICOM region",
    "labels": "the labels",
}


def summarise_scan(scan: Scan) -> dict[str, Any]:
    """Return the readings of the averaged beat, the scales' sources and what the screen names."""
    found = measure_beats(scan.beats)
    return {
        "psv_cm_s": found.psv / CM,
        "edv_cm_s": found.edv / CM,
        "mean_cm_s": found.mean and found.mean / CM,
        "ri": found.ri,
        "pi": found.pi,
        "heart_rate_bpm": found.heart_rate_bpm,
        "beats_used": int(scan.beats.kept.sum()),
        "sweep_s": float(scan.sweep_s),
        "time_scale_from": scan.time_from,
        "velocity_scale_from": scan.velocity_from,
        "side": scan.side or None,
        "artery": scan.artery or None,
        "angle_deg": scan.angle_deg,
    }


def format_scan(scan: Scan) -> str:
    """Return the lines that `willisecho trace` prints."""
    read = summarise_scan(scan)
    time, velocity = _SOURCES[scan.time_from], _SOURCES[scan.velocity_from]
    sources = f"Time is from {time}, and velocity from {velocity}."
    lines = [
        f"PSV {read['psv_cm_s']:.1f} cm/s    EDV {read['edv_cm_s']:.1f} cm/s    "
        f"RI {read['ri']:.2f}    PI {read['pi']:.2f}    HR {read['heart_rate_bpm']:.0f} bpm",
        f"From {read['beats_used']} beats in a sweep of {read['sweep_s']:.1f} s. "
        + (f"Both scales are from {time}." if time == velocity else sources),
    ]
    said = [f"The screen names the {scan.vessel}."] if scan.vessel else []
    said += [] if scan.angle_deg is None else [f"The angle correction is {scan.angle_deg:g}°."]
    return "\n".join([*lines, " ".join(said)]).strip()


def draw_scan(scan: Scan) -> "Figure":
    """Draw the envelope over the strip alone, the same way up as on the screen."""
    from willisecho.plots import style  # slow to load

    spectrum, step, per_row = scan.spectrum, scan.step_s, scan.per_row / CM
    times = np.arange(len(scan.envelope)) * step
    low, high = (spectrum.heights[[0, -1]] + [-0.5, 0.5]) * per_row
    figure, (panel,) = style.panels(1, 1, 2.8)
    extent = (-step / 2, times[-1] + step / 2, low, high)
    panel.imshow(spectrum.hide_text(), "gray", vmin=0, origin="lower", aspect="auto", extent=extent)
    panel.axhline(0, color=style.ORANGE, linewidth=0.6)
    panel.plot(times, scan.envelope * per_row, color=style.SKY, linewidth=0.8)
    beats, far = scan.beats, high - 0.04 * (high - low)
    for start, end in zip(beats.start[beats.kept], beats.end[beats.kept], strict=True):
        panel.plot([start + 0.02, end - 0.02], [far, far], color=style.GREEN, linewidth=2)
    panel.set(
        title=format_scan(scan),
        xlabel="Time (s). Green bars mark the beats used.",
        ylabel="Forward velocity (cm/s)",
        xlim=extent[:2],
        ylim=(high, low) if spectrum.is_below_baseline else (low, high),
    )
    return figure
