"""DICOM files built from the standard. None is a scanner's own."""

import io

import numpy as np
import pytest
from drawn_screens import LAYOUTS, NAME, assert_true_to, dicom, like, needs_ocr, picture, save_dicom
from pydicom.encaps import encapsulate
from pydicom.uid import MPEG4HP41, DeflatedExplicitVRLittleEndian, JPEGBaseline8Bit, RLELossless

from willisecho.errors import InputError
from willisecho.files import pictures
from willisecho.files.scans import read_scan

SCREEN = LAYOUTS["hanging"]


def read(tmp_path, data, **stated):
    return read_scan(save_dicom(tmp_path / "IM0001", data), **stated)


def with_region(screen=SCREEN, **tags):
    data = dicom(screen)
    for keyword, value in tags.items():
        setattr(data.SequenceOfUltrasoundRegions[1], keyword, value)
    return data


def as_jpeg(data):
    picture(SCREEN).save(stored := io.BytesIO(), "JPEG", quality=85, subsampling="4:2:2")
    data.PixelData, data.PhotometricInterpretation = (
        encapsulate([stored.getvalue()]),
        "YBR_FULL_422",
    )
    data.file_meta.TransferSyntaxUID = JPEGBaseline8Bit


def as_palette(data):
    indexed = picture(SCREEN).quantize(256)
    data.set_pixel_data(np.asarray(indexed), "PALETTE COLOR", 8)
    table = np.reshape(indexed.getpalette(), (-1, 3)).astype("<u2") * 257
    for colour, entries in zip(("Red", "Green", "Blue"), table.T, strict=True):
        data.add_new(f"{colour}PaletteColorLookupTableDescriptor", "US", [256, 0, 16])
        data.add_new(f"{colour}PaletteColorLookupTableData", "OW", entries.tobytes())


def as_negative(data):
    data.set_pixel_data(255 - np.asarray(picture(SCREEN).convert("L")), "MONOCHROME1", 8)


def as_clip(data):
    last = np.asarray(picture(SCREEN).convert("L"))
    data.set_pixel_data(np.stack([0 * last, last]), "MONOCHROME2", 8)
    data.compress(RLELossless)


@pytest.mark.parametrize("stored", [as_jpeg, as_palette, as_negative, as_clip])
def test_each_way_of_storing_pixels(tmp_path, stored):
    stored(data := dicom(SCREEN))
    assert_true_to(SCREEN, read(tmp_path, data))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_reference_pixel_away_from_zero_and_no_drawn_baseline(tmp_path, sign):
    screen = like("boxed", baseline=False, drawn=())
    data = with_region(screen, ReferencePixelY0=0, ReferencePixelPhysicalValueY=sign * screen.high)
    data.SequenceOfUltrasoundRegions[1].PhysicalDeltaY *= sign
    assert_true_to(screen, read(tmp_path, data))


def test_without_a_reference_pixel_the_drawn_baseline_counts(tmp_path):
    assert_true_to(SCREEN, read(tmp_path, with_region(ReferencePixelY0=None)))


@needs_ocr
def test_a_scale_in_hertz_is_not_taken_for_velocity(tmp_path):
    data = with_region(PhysicalUnitsYDirection=5, PhysicalDeltaY=-2.0)
    assert_true_to(SCREEN, read(tmp_path, data))


@pytest.mark.parametrize(
    ("tags", "cause"),
    [({"ReferencePixelY0": 150}, "disagree"), ({"RegionLocationMaxX1": 1500}, "outside")],
)
def test_tags_that_do_not_fit_the_picture_are_refused(tmp_path, tags, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, with_region(**tags))


@pytest.mark.parametrize(
    ("tags", "cause"),
    [
        ({"NumberOfFrames": pictures.MAX_FRAMES + 1}, "frames, over the limit"),
        ({"Rows": 60_000, "Columns": 60_000}, "pixels, over the limit"),
        ({"PhotometricInterpretation": NAME}, "damaged"),
    ],
)
def test_a_refusal_names_its_cause_and_quotes_no_tag(tmp_path, caplog, tags, cause):
    data = dicom(SCREEN)
    data.update(tags)
    with pytest.raises(InputError, match=cause) as refusal:
        read(tmp_path, data)
    assert NAME not in str(refusal.value) + caplog.text


@pytest.mark.parametrize("syntax", [MPEG4HP41, DeflatedExplicitVRLittleEndian])
def test_a_compression_that_is_not_read_is_named(tmp_path, syntax):
    data = dicom(SCREEN)
    data.PixelData, data.file_meta.TransferSyntaxUID = encapsulate([b"00"]), syntax
    with pytest.raises(InputError, match=syntax.name):
        read(tmp_path, data)
