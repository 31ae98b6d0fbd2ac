"""Files that people bring in place of a table, and what to do with each."""

from pathlib import Path

from willisecho.errors import InputError

_EXPORT = "Export the values as text or .csv"
_A_SCAN = "not a table. For a Doppler spectrum, give one such file for each side."
_FORMATS = (  # the offset and the bytes that mark the format
    (0, b"\xd0\xcf\x11\xe0", "an old or locked Excel workbook. Save it as .csv or .xlsx."),
    (0, b"\xffBIOSEMI", f"a BDF recording. {_EXPORT}, with the time and each channel's unit."),
    (0, b"MATLAB 7.3", "a MATLAB 7.3 file. Save it again with `save -v7`."),
    (0, b"\x89HDF\r\n", f"an HDF5 file. {_EXPORT}."),
    (0, b"PAR1\x15", f"a Parquet file. {_EXPORT}."),
    (0, b"\x93NUMPY", f"a NumPy array. {_EXPORT}."),
    (0, b"TDSm", f"a LabVIEW TDMS file. {_EXPORT}."),
    (0, b"\x1f\x8b", "compressed with gzip. Unpack it first."),
    (0, b"%PDF-", f"a PDF document. {_EXPORT}, or save each scan as a picture."),
    (0, b"RIFF", f"a sound, a film or a WebP picture. {_EXPORT}, or save one frame as .png."),
    (0, b"\x89PNG", f"a picture, {_A_SCAN}"),
    (0, b"\xff\xd8\xff", f"a picture, {_A_SCAN}"),
    (128, b"DICM", f"a DICOM file, {_A_SCAN}"),
)


def refuse_other_formats(data: bytes, path: Path) -> None:
    for offset, mark, remedy in _FORMATS:
        if data.startswith(mark, offset):
            raise InputError(f"{path} is {remedy}")
    if data.startswith(b"0       ") and data[170:171] == b"." and b"\n" not in data[:256]:
        raise InputError(
            f"{path} is an EDF recording. {_EXPORT}, with the time and each channel's unit."
        )
