"""The last frame of a DICOM file, and its spectral region (PS3.3 C.8.5.5).

No tag that could name a patient is read, and nothing that pydicom says is passed on, since it may
quote one.
"""

import io
import logging
import math
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pydicom
from numpy.typing import NDArray
from PIL import Image
from pydicom import uid
from pydicom.encaps import get_frame
from pydicom.filereader import read_dataset
from pydicom.pixels.decoders.base import get_decoder
from pydicom.pixels.processing import apply_color_lut, convert_color_space
from pydicom.pixels.utils import pixel_array

from willisecho.doppler.digitiser.pixels import Picture
from willisecho.doppler.digitiser.scales import Region
from willisecho.errors import InputError
from willisecho.files.pictures import DICOM_PREAMBLE, MAX_FRAMES, check_pixels
from willisecho.units import CM

_SPECTRAL, _PULSED_OR_CONTINUOUS = 3, (3, 4)
_SECONDS, _CM_PER_S = 4, 7
_UNSPECIFIED, _SWEEPING = 0, 2  # bits 3 and 4 of the region's flags
_LOSSLESS_JPEG = (uid.JPEGLossless, uid.JPEGLosslessSV1)
_WIDEST_SWEEP_BAR = 0.03  # of a sweep that is stored as two regions; a ruler would be wider


@dataclass(frozen=True)
class DicomFrame:
    """A picture, and where its tags put the spectrum."""

    picture: Picture
    region: Region | None = None
    has_only_other_regions: bool = False


def read_dicom(path: Path, with_region: bool = True) -> DicomFrame:
    """Read the last frame of a DICOM file, which may lack its preamble."""
    logger = logging.getLogger("pydicom")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            header, picture = _read_pixels(_restore_preamble(file))
            region = _read_region(header) if with_region else None
            has_regions = bool(header.get("SequenceOfUltrasoundRegions"))
            return DicomFrame(picture, region, has_regions and region is None)
    except InputError:
        raise
    except Exception:  # a damaged file makes pydicom raise a dozen kinds
        raise InputError("this DICOM file is damaged or cut short. Export it again.") from None
    finally:
        logger.disabled = was_disabled


def _restore_preamble(file: BinaryIO) -> BinaryIO:
    """Return the file as PS3.10 lays it out. Some archives store the bare data set."""
    start = file.read(DICOM_PREAMBLE + 4)
    if start[DICOM_PREAMBLE:] == b"DICM":
        return file
    data, meta = (start + file.read()).removeprefix(b"DICM"), b""
    if not data.startswith(b"\2\0"):
        explicit = data[4:6].isalpha()
        syntax = uid.ExplicitVRLittleEndian if explicit else uid.ImplicitVRLittleEndian
        meta = b"\2\0\x10\0UI" + bytes([len(syntax) + 1, 0]) + syntax.encode() + b"\0"
    return io.BytesIO(bytes(DICOM_PREAMBLE) + b"DICM" + meta + data)


def _read_pixels(file: BinaryIO) -> tuple[pydicom.Dataset, Picture]:
    """Return the tags and the last frame, after checking that the frame is safe to decode."""
    file.seek(DICOM_PREAMBLE + 4)
    meta = read_dataset(file, False, True, stop_when=lambda tag, vr, length: tag.group != 2)
    syntax = meta.TransferSyntaxUID
    if not _can_decode(syntax):
        raise _refuse_syntax(syntax)
    file.seek(0)
    header = pydicom.dcmread(file, stop_before_pixels=True)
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
    file.seek(0)
    if syntax in _LOSSLESS_JPEG and not get_decoder(syntax).is_available:
        frame = _decode_lossless_jpeg(pydicom.dcmread(file), frames)
    else:
        frame = pixel_array(file, index=frames - 1)
    if header.PhotometricInterpretation == "PALETTE COLOR":
        frame = apply_color_lut(frame, header)[..., :3]
    if frame.dtype != np.uint8:
        frame = (frame.clip(0) * (255 / max(int(frame.max()), 255))).round().astype(np.uint8)
    if header.PhotometricInterpretation == "MONOCHROME1":
        frame = frame.max() - frame
    return header, frame if frame.ndim == 3 else np.repeat(frame[..., None], 3, axis=2)


def _can_decode(syntax: uid.UID) -> bool:
    # A deflated file would have to be unpacked whole before its size could be checked.
    if syntax == uid.DeflatedExplicitVRLittleEndian:
        return False
    try:
        return syntax in _LOSSLESS_JPEG or get_decoder(syntax).is_available
    except NotImplementedError:
        return False


def _refuse_syntax(syntax: uid.UID) -> InputError:
    name = syntax.name if syntax in uid.AllTransferSyntaxes else "an unknown syntax"
    return InputError(f"it is compressed as {name}. Export it uncompressed, or as plain JPEG.")


def _decode_lossless_jpeg(data: pydicom.Dataset, frames: int) -> NDArray[np.uint8]:
    """Decode the last frame with Pillow, which can if it has 8 bits, though pydicom never asks."""
    if data.BitsStored != 8:
        raise _refuse_syntax(data.file_meta.TransferSyntaxUID)
    stored = get_frame(data.PixelData, frames - 1, number_of_frames=frames)
    with Image.open(io.BytesIO(stored), formats=["JPEG"]) as image:
        if image.size != (data.Columns, data.Rows):
            raise ValueError("The frame is not of the size that the tags give.")
        frame = np.asarray(image)
    if data.PhotometricInterpretation == "YBR_FULL":
        return convert_color_space(frame, "YBR_FULL", "RGB")
    return frame


def _read_region(header: pydicom.Dataset) -> Region | None:
    """Return the one spectral region, joining a sweep that is stored as two."""
    regions = [
        _parse_region(item, header)
        for item in header.get("SequenceOfUltrasoundRegions") or ()
        if item.get("RegionSpatialFormat") == _SPECTRAL
        and item.get("RegionDataType") in _PULSED_OR_CONTINUOUS
    ]
    if len(regions) == 2:
        newer, older = sorted(regions, key=lambda region: region.left)
        extent = {"left": newer.left, "right": older.right, "time_jump": older.left, "wraps": True}
        whole, other = (replace(region, **extent) for region in regions)  # type: ignore[arg-type]
        abut = abs(older.left - newer.right) <= _WIDEST_SWEEP_BAR * (whole.right - whole.left)
        if abut and whole == other:
            return whole
    if len(regions) > 1:
        raise InputError(f"it holds {len(regions)} spectra. Export one artery to a file.")
    return regions[0] if regions else None


def _parse_region(item: pydicom.Dataset, header: pydicom.Dataset) -> Region:
    """Read one item of the Sequence of Ultrasound Regions."""
    top, bottom = int(item.RegionLocationMinY0), int(item.RegionLocationMaxY1)
    left, right = int(item.RegionLocationMinX0), int(item.RegionLocationMaxX1)
    if not (0 <= top < bottom and 0 <= left < right):
        raise ValueError("The region has no area.")
    across, down = float(item.PhysicalDeltaX), float(item.PhysicalDeltaY)
    timed = item.PhysicalUnitsXDirection == _SECONDS and 0 < abs(across) < math.inf
    scaled = item.PhysicalUnitsYDirection == _CM_PER_S and 0 < abs(down) < math.inf
    baseline = None
    if item.get("ReferencePixelY0") is not None and down:
        # The reference pixel counts from the region's corner, and need not be at zero.
        value = float(item.get("ReferencePixelPhysicalValueY") or 0)
        baseline = top + int(item.ReferencePixelY0) - value / down
    angle = item.get("DopplerCorrectionAngle")
    movement = int(item.get("RegionFlags") or 0) >> 3 & 3
    jump = _find_time_jump(item, header, movement) if timed else None
    return Region(
        top,
        bottom - (bottom == header.Rows),  # some makers count the far edge, not the last pixel
        left,
        right - (right == header.Columns),
        abs(across) if timed else None,
        abs(down) * CM if scaled else None,
        baseline,
        abs(float(angle)) if angle is not None and abs(angle) <= 90 else None,
        left + jump if jump and left + jump < right else None,
        movement == _SWEEPING,
    )


def _find_time_jump(item: pydicom.Dataset, header: pydicom.Dataset, movement: int) -> int | None:
    """Return the region's column where a sweep writes over its last pass (C.8.5.5.1.16.7)."""
    if item.get("ReferencePixelX0") is None or movement not in (_UNSPECIFIED, _SWEEPING):
        return None
    column, step_s = int(item.ReferencePixelX0), abs(float(item.PhysicalDeltaX))
    if movement == _UNSPECIFIED:
        return max(column, 0)
    # In a clip, the reference pixel is that of the first frame.
    frames = int(header.get("NumberOfFrames") or 1)
    elapsed_ms = np.sum(header.get("FrameTimeVector") or 0, dtype=float)
    elapsed_ms = elapsed_ms or float(header.get("FrameTime") or 0) * (frames - 1)
    width = int(item.RegionLocationMaxX1) + 1 - int(item.RegionLocationMinX0)
    return round(column + float(elapsed_ms) / 1000 / step_s) % width
