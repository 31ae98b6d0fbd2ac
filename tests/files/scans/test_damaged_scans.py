"""Whatever the bytes, a scan gives a trace or an InputError of one line."""

import io

import numpy as np
import pytest
from drawn_screens import NAME, dicom, like, picture
from PIL import Image, ImageDraw

from willisecho.errors import InputError
from willisecho.files.scans import read_scan

SMALL = like("hanging", box=(10, 230, 450, 330), size=(520, 370), letters=11)
ROUNDS = [range(12), pytest.param(range(12, 300), marks=pytest.mark.slow)]
# A trace with a note is a result too.
pytestmark = [
    pytest.mark.filterwarnings("ignore::willisecho.notes.InputWarning"),
    pytest.mark.usefixtures("without_ocr"),
]


def survives(path):
    try:
        assert np.isfinite(read_scan(path, 5, (-0.2, 1.4)).velocity).all()
    except InputError as refusal:
        message = str(refusal)
        assert "\n" not in message
        assert NAME not in message


@pytest.mark.parametrize("seeds", ROUNDS, ids=["few", "many"])
@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "BMP", "DICOM"])
def test_damaged_bytes(tmp_path, capfd, kind, seeds):
    whole = io.BytesIO()
    if kind == "DICOM":
        dicom(SMALL).save_as(whole, enforce_file_format=True)
    else:
        picture(SMALL).save(whole, kind)
    header = {"DICOM": 1000, "JPEG": 620, "TIFF": 140}.get(kind, 54)
    for seed in seeds:
        rng, data = np.random.default_rng(seed), bytearray(whole.getvalue())
        for place in rng.integers(4, header, rng.integers(1, 6)):
            data[place] = rng.integers(256)
        (tmp_path / "scan").write_bytes(data[: rng.integers(len(data))] if seed % 5 == 0 else data)
        survives(tmp_path / "scan")
    assert not capfd.readouterr().err


@pytest.mark.parametrize("seeds", ROUNDS, ids=["few", "many"])
def test_cropped_stretched_and_scribbled_screens(tmp_path, seeds):
    for seed in seeds:
        rng, image = np.random.default_rng(seed), picture(SMALL).copy()
        pen = ImageDraw.Draw(image)
        for _ in range(rng.integers(5)):
            x, y = np.sort(rng.integers(0, 520, 2)), np.sort(rng.integers(200, 370, 2))
            colour = tuple(rng.choice([0, 120, 255], 3).tolist())
            pen.rectangle((x[0], y[0], x[1], y[seed % 2] + 1), colour)
        image = image.crop((*rng.integers(0, [80, 245]), *rng.integers([380, 246], [520, 370])))
        size = np.maximum(image.size * rng.uniform(0.5, 1.4, 2), 1).astype(int)
        image.resize(tuple(size), Image.Resampling.BILINEAR).save(tmp_path / "scan.bmp")
        survives(tmp_path / "scan.bmp")
