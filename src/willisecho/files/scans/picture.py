"""A picture file as an array of red, green and blue."""

import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from willisecho.doppler.digitiser.pixels import Pixels
from willisecho.errors import InputError
from willisecho.files.scans.formats import MAX_PIXELS, check_pixels

_LONGEST_SIDE = 2000  # a scanner's screen has no more detail than this


def read_picture(path: Path, kind: str) -> Pixels:
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=[kind]) as image:
            check_pixels(*image.size)
            if kind != "JPEG" and getattr(image, "is_animated", False):
                raise InputError("it holds several pictures. Save the one to read by itself.")
            return _in_colour(ImageOps.exif_transpose(image))
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"it is far over the limit of {MAX_PIXELS:,} pixels.") from None
    except Exception:  # a damaged file makes Pillow raise a dozen kinds
        raise InputError(f"this {kind} file is damaged or cut short. Export it again.") from None


def _in_colour(image: Image.Image) -> Pixels:
    if image.mode.startswith(("I", "F")):  # Pillow would clip these at 255
        deep = np.nan_to_num(np.asarray(image, np.float64), posinf=0).clip(0)
        image = Image.fromarray((255 * deep / (deep.max() or 1)).astype(np.uint8))
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "black"), image.convert("RGBA"))
    image = image.convert("RGB")
    image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE), Image.Resampling.HAMMING, reducing_gap=None)
    return np.asarray(image, np.float32)
