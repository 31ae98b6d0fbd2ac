"""Picture files: how they are told from tables, the limits on their size, and their pixels."""

import re
import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from willisecho.doppler.digitiser.pixels import Picture
from willisecho.errors import InputError

MAX_PIXELS = 25_000_000
MAX_FRAMES = 2_000
MAX_BYTES = 1_000_000_000
_SIGNATURES = {
    b"\x89PNG\r\n\x1a\n": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"II*\0": "TIFF",
    b"MM\0*": "TIFF",
}
DICOM_PREAMBLE = 128
# Without its preamble, a DICOM file opens with one of the first elements of group 2 or 8.
_BARE_DICOM = re.compile(
    rb"(DICM)?\x02\0[\0-\x10]\0[A-Z]{2}|\x08\0[\0-\x20]\0([A-Z]{2}|.\0\0\0)", re.S
)


def detect_format(path: Path | str) -> str | None:
    """Tell PNG, JPEG, TIFF, BMP or DICOM from a file's first bytes, whatever its name."""
    if not Path(path).is_file():  # a look into a pipe would take its first bytes away
        return None
    with Path(path).open("rb") as file:
        start = file.read(DICOM_PREAMBLE + 4)
    # First, since its preamble may be a TIFF header.
    if start[DICOM_PREAMBLE:] == b"DICM" or _BARE_DICOM.match(start):
        return "DICOM"
    if start[:2] == b"BM" and start[15:18] == bytes(3):  # a table may start with "BMI"
        return "BMP"
    return next((name for magic, name in _SIGNATURES.items() if start.startswith(magic)), None)


def is_scan(path: Path | str) -> bool:
    """Return whether a file is a picture or a DICOM file."""
    return detect_format(path) is not None


def check_pixels(width: int, height: int) -> None:
    """Refuse a picture that is too large to decode."""
    if width * height > MAX_PIXELS:
        raise InputError(
            f"it has {width:,} by {height:,} pixels, over the limit of {MAX_PIXELS:,}. "
            "Crop it or save it smaller."
        )


def read_picture(path: Path, kind: str) -> Picture:
    """Read a picture file of this format, the right way up."""
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=[kind]) as image:
            check_pixels(*image.size)
            if kind != "JPEG" and getattr(image, "is_animated", False):
                raise InputError("it holds several pictures. Save the one to read by itself.")
            return _to_rgb(ImageOps.exif_transpose(image))
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"it is far over the limit of {MAX_PIXELS:,} pixels.") from None
    except Exception:  # a damaged file makes Pillow raise a dozen kinds
        raise InputError(f"this {kind} file is damaged or cut short. Export it again.") from None


def _to_rgb(image: Image.Image) -> Picture:
    """Convert a picture of any mode to red, green and blue on a black ground."""
    if image.mode.startswith(("I", "F")):  # Pillow would clip these at 255
        deep = np.nan_to_num(np.asarray(image, np.float64), posinf=0).clip(0)
        image = Image.fromarray((255 * deep / (deep.max() or 1)).astype(np.uint8))
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "black"), image.convert("RGBA"))
    return np.asarray(image.convert("RGB"))
