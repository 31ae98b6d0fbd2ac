"""Telling a scan from a table by its first bytes, and the limits on its size."""

from pathlib import Path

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
_PREAMBLE = 128


def format_of(path: Path | str) -> str | None:
    """PNG, JPEG, TIFF, BMP or DICOM, whatever the file's name."""
    if not Path(path).is_file():  # a look into a pipe would take its first bytes away
        return None
    with Path(path).open("rb") as file:
        start = file.read(_PREAMBLE + 4)
    if start[_PREAMBLE:] == b"DICM":  # first, since its preamble may be a TIFF header
        return "DICOM"
    if start[:2] == b"BM" and start[15:18] == bytes(3):  # a table may start with "BMI"
        return "BMP"
    return next((name for magic, name in _SIGNATURES.items() if start.startswith(magic)), None)


def is_scan(path: Path | str) -> bool:
    return format_of(path) is not None


def check_pixels(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise InputError(
            f"it has {width:,} by {height:,} pixels, over the limit of {MAX_PIXELS:,}. "
            "Crop it or save it smaller."
        )
