"""From a picture or a DICOM file of spectral Doppler to its velocity trace."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from willisecho.doppler.beats import Beats, find_beats
from willisecho.doppler.digitiser.pixels import Pixels, to_grey
from willisecho.doppler.digitiser.scales import Region, Scale, StatedScale, choose_scale
from willisecho.doppler.digitiser.spectrum import (
    Spectrum,
    refuse_speckle,
    trace_spectrum,
    warn_if_coarse,
)
from willisecho.doppler.digitiser.strip import Baseline, Strip, find_baselines, find_strip
from willisecho.doppler.trace import Trace
from willisecho.errors import InputError
from willisecho.files.dicom import read_dicom
from willisecho.files.pictures import MAX_BYTES, detect_format, read_picture
from willisecho.notes import note


@dataclass(frozen=True)
class Scan:
    """All that was read. It holds no name, tag or text from the file."""

    scale: Scale
    spectrum: Spectrum
    beats: Beats


def read_scan(
    path: Path | str,
    sweep_s: float | None = None,
    velocity_range: tuple[float, float] | None = None,
) -> Trace:
    """The envelope, with forward flow positive, and with no samples in the sweep's gaps.

    `sweep_s`, and the velocities in m/s at the strip's edges, overrule the file's own scales.
    """
    return open_scan(Path(path), StatedScale(sweep_s, velocity_range)).beats.trace


def open_scan(path: Path, stated: StatedScale) -> Scan:
    try:
        colours, region = _contents(path)
        scan = _in_region(colours, region, stated) if region else _in_picture(colours, stated)
    except InputError as refusal:
        raise InputError(f"{path}: {refusal}") from None
    for doubt in (*scan.scale.doubts, *warn_if_coarse(scan.scale.per_row)):
        note(path, doubt)
    return scan


def _contents(path: Path) -> tuple[Pixels, Region | None]:
    if not path.is_file():
        raise InputError("there is no such file.")
    kind = detect_format(path)
    if kind is None:
        raise InputError("it is not a PNG, JPEG, TIFF, BMP or DICOM file.")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"it is over the limit of {MAX_BYTES:,} bytes. Export a still.")
    return read_dicom(path) if kind == "DICOM" else (read_picture(path, kind), None)


def _in_picture(colours: Pixels, stated: StatedScale) -> Scan:
    """Frames and boxes are lines too. The baseline is the one that gives a scale and beats."""
    grey, scans, refusals = to_grey(colours), [], []
    for line in find_baselines(colours):
        strip = find_strip(grey, line)
        try:
            scale = choose_scale(grey, strip.line if strip else line, strip, None, stated)
            scans.append(_traced(colours, scale))
        except InputError as refusal:
            refusals.append((strip is None or not strip.edge_margin, refusal))
    if len(scans) > 1:
        raise InputError(f"it holds {len(scans)} spectra. Crop it to the one to read.")
    if scans:
        return scans[0]
    if refusals:
        raise min(refusals, key=lambda one: one[0])[1]
    raise InputError(
        "no spectral Doppler strip was found in it. It needs a level baseline at least 200 pixels "
        "long, with a light spectrum on a dark ground."
    )


def _in_region(colours: Pixels, region: Region, stated: StatedScale) -> Scan:
    """The tags and the drawn baseline must agree, where a file has both."""
    left, right, height = region.left, region.right + 1, region.bottom + 1 - region.top
    drawn = [
        Baseline(region.top + line.row, left, right, line.half_thickness)
        for line in find_baselines(colours[region.top : region.bottom + 1, left:right])
        if line.width > (right - left) / 2 and 2 < line.row < height - 3
    ]
    row = region.baseline
    if row is None:
        if len(drawn) != 1:
            raise InputError("neither its tags nor its picture show where the baseline is.")
        line = drawn[0]
    else:
        agreeing = [line for line in drawn if abs(line.row - row) <= 3]
        if (drawn and not agreeing) or not region.top - 1 <= row <= region.bottom + 1:
            raise InputError(
                "its tags and its picture disagree on where the baseline is. "
                "Export the original, or save it as PNG."
            )
        line = agreeing[0] if agreeing else Baseline(row, left, right, 0.5)
    strip = Strip(line, region.top - 0.5, region.bottom + 0.5)
    return _traced(colours, choose_scale(to_grey(colours), line, strip, region, stated))


def _traced(colours: Pixels, scale: Scale) -> Scan:
    spectrum = trace_spectrum(colours, scale.strip, scale.step_s)
    columns = np.flatnonzero(np.isfinite(spectrum.envelope))
    trace = Trace(columns.astype(float) * scale.step_s, spectrum.envelope[columns] * scale.per_row)
    beats = find_beats(trace, "scan's")
    refuse_speckle(beats)
    return Scan(scale, spectrum, beats)
