"""The last frame of a DICOM file, and its spectral region (PS3.3 C.8.5.5).

No other tag is read, and nothing that pydicom says is passed on, since it may quote one.
"""

import logging
import math
import warnings
from pathlib import Path

import numpy as np
import pydicom
from pydicom.filereader import read_file_meta_info
from pydicom.pixels.decoders.base import get_decoder
from pydicom.pixels.processing import apply_color_lut
from pydicom.pixels.utils import pixel_array
from pydicom.uid import UID, AllTransferSyntaxes, DeflatedExplicitVRLittleEndian

from willisecho.doppler.digitiser.pixels import Pixels
from willisecho.doppler.digitiser.scales import Region
from willisecho.errors import InputError
from willisecho.files.pictures import MAX_FRAMES, check_pixels
from willisecho.units import CM

_SPECTRAL, _PULSED_OR_CONTINUOUS = 3, (3, 4)
_SECONDS, _CM_PER_S = 4, 7


def read_dicom(path: Path) -> tuple[Pixels, Region | None]:
    logger = logging.getLogger("pydicom")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        with warnings.catch_warnings(action="ignore"):
            _check_syntax(read_file_meta_info(path).TransferSyntaxUID)
            header = pydicom.dcmread(path, stop_before_pixels=True)
            return _last_frame(path, header), _region(header)
    except InputError:
        raise
    except Exception:  # a damaged file makes pydicom raise a dozen kinds
        raise InputError("this DICOM file is damaged or cut short. Export it again.") from None
    finally:
        logger.disabled = was_disabled


def _check_syntax(syntax: UID) -> None:
    try:
        # A deflated file would have to be unpacked whole before its size could be checked.
        readable = syntax != DeflatedExplicitVRLittleEndian and get_decoder(syntax).is_available
    except NotImplementedError:
        readable = False
    if not readable:
        name = syntax.name if syntax in AllTransferSyntaxes else "an unknown syntax"
        raise InputError(f"it is compressed as {name}. Export it uncompressed, or as plain JPEG.")


def _last_frame(path: Path, header: pydicom.Dataset) -> Pixels:
    if "Rows" not in header:
        raise InputError("this DICOM file holds no picture. It may be a report or an index.")
    check_pixels(int(header.Columns), int(header.Rows))
    frames = int(header.get("NumberOfFrames") or 1)
    if frames > MAX_FRAMES:
        raise InputError(
            f"it has {frames:,} frames, over the limit of {MAX_FRAMES:,}. Export a still."
        )
    if header.SamplesPerPixel not in (1, 3) or header.BitsAllocated not in (8, 16):
        raise InputError("its pixels are not of a kind that ultrasound uses.")
    frame = pixel_array(path, index=frames - 1)
    if header.PhotometricInterpretation == "PALETTE COLOR":
        frame = apply_color_lut(frame, header)[..., :3]
    shades = frame.astype(np.float32).clip(0)
    if shades.max() > 255:
        shades *= 255 / shades.max()
    if header.PhotometricInterpretation == "MONOCHROME1":
        shades = shades.max() - shades
    return shades if shades.ndim == 3 else np.repeat(shades[..., None], 3, axis=2)


def _region(header: pydicom.Dataset) -> Region | None:
    spectral = [
        item
        for item in header.get("SequenceOfUltrasoundRegions") or ()
        if item.get("RegionSpatialFormat") == _SPECTRAL
        and item.get("RegionDataType") in _PULSED_OR_CONTINUOUS
    ]
    if not spectral:
        return None
    if len(spectral) > 1:
        raise InputError(f"it holds {len(spectral)} spectra. Export one artery to a file.")
    (item,) = spectral
    top, bottom = int(item.RegionLocationMinY0), int(item.RegionLocationMaxY1)
    left, right = int(item.RegionLocationMinX0), int(item.RegionLocationMaxX1)
    if not (0 <= top < bottom <= header.Rows and 0 <= left < right <= header.Columns):
        raise InputError(
            "its spectral region lies outside its picture, which may have been resized or cropped. "
            "Export the original, or save it as PNG."
        )
    across, down = float(item.PhysicalDeltaX), float(item.PhysicalDeltaY)
    timed = item.PhysicalUnitsXDirection == _SECONDS and 0 < abs(across) < math.inf
    scaled = item.PhysicalUnitsYDirection == _CM_PER_S and 0 < abs(down) < math.inf
    baseline = None
    if item.get("ReferencePixelY0") is not None and down:
        # The reference pixel counts from the region's corner, and need not be at zero.
        value = float(item.get("ReferencePixelPhysicalValueY") or 0)
        baseline = top + int(item.ReferencePixelY0) - value / down
    return Region(
        top,
        min(bottom, header.Rows - 1),
        left,
        min(right, header.Columns - 1),
        abs(across) if timed else None,
        abs(down) * CM if scaled else None,
        baseline,
    )
