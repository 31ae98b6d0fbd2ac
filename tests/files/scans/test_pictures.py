"""Pictures of drawn screens read true, or are refused."""

import io
import os

import numpy as np
import pytest
from drawn_screens import LAYOUTS, assert_true_to, like, needs_ocr, picture, random_screen
from PIL import Image, ImageDraw, ImageOps
from scipy.ndimage import gaussian_filter

from willisecho.doppler.digitiser import text
from willisecho.doppler.digitiser.scales import StatedScale
from willisecho.errors import InputError
from willisecho.files import pictures
from willisecho.files.scans import open_scan, read_scan
from willisecho.notes import InputWarning


def resized(image, factor):
    return image.resize([round(factor * side) for side in image.size], Image.Resampling.BICUBIC)


def recompressed(image, quality):
    image.save(stored := io.BytesIO(), "JPEG", quality=quality)
    return Image.open(stored)


CHANGES = {
    "unchanged": lambda image: image,
    "smaller": lambda image: resized(image, 0.65),
    "larger": lambda image: resized(image, 1.4),
    "recompressed": lambda image: recompressed(image, 40),
    "framed": lambda image: ImageOps.expand(image, (70, 30, 20, 50), "white"),
    "grey": lambda image: image.convert("L"),
}
coarse = pytest.mark.filterwarnings("ignore:.*one pixel spans")
QUICK = [
    ("hanging", "smaller"),
    ("hanging", "grey"),
    ("tinted", "recompressed"),
    ("boxed", "framed"),
]


def stated(screen):
    return screen.sweep_s, (screen.low / 100, screen.high / 100)


@needs_ocr
@coarse
@pytest.mark.parametrize(
    ("layout", "change"),
    [
        pytest.param(layout, change, marks=[] if (layout, change) in QUICK else [pytest.mark.slow])
        for layout in LAYOUTS
        for change in CHANGES
    ],
)
def test_the_labels_give_the_scale(saved, layout, change):
    screen = LAYOUTS[layout]
    assert_true_to(screen, read_scan(saved(CHANGES[change](picture(screen)))))
    assert os.environ["ORT_DISABLE_TELEMETRY"] == "1"


@pytest.mark.parametrize(
    ("layout", "kind"), [("hanging", "JPEG"), ("tinted", "PNG"), ("boxed", "TIFF")]
)
def test_the_flags_give_the_scale(saved, without_ocr, layout, kind):
    screen = LAYOUTS[layout]
    assert_true_to(screen, read_scan(saved(picture(screen), kind), *stated(screen)))


def test_a_cropped_strip_of_sixteen_bits(saved, without_ocr):
    screen = LAYOUTS["hanging"]
    deep = np.asarray(picture(screen).crop(screen.box).convert("L"), np.uint16) * 200
    assert_true_to(screen, read_scan(saved(Image.fromarray(deep), "PNG"), *stated(screen)))


def test_reverse_flow_is_negative(saved, without_ocr):
    screen = LAYOUTS["boxed"]
    trace = read_scan(saved(picture(screen)), *stated(screen))
    assert 100 * trace.velocity.min() == pytest.approx(screen.notch, abs=4)


def test_no_flow_in_diastole_is_zero_and_not_a_gap(saved, without_ocr):
    screen = like("hanging", edv=0, gap_s=None)
    trace = read_scan(saved(picture(screen)), *stated(screen))
    assert_true_to(screen, trace)
    assert np.diff(trace.time).max() < 0.01


def test_a_narrow_wiping_bar_is_a_gap_that_no_beat_may_cross(saved, without_ocr):
    screen = like("hanging", gap_s=(2.4, 2.42))
    beats = open_scan(saved(picture(screen)), StatedScale(*stated(screen))).beats
    assert not ((beats.start < 2.4) & (beats.end > 2.4))[beats.kept].any()


def test_text_in_the_strip_is_not_shown(saved, without_ocr):
    screen = LAYOUTS["hanging"]
    scan = open_scan(saved(picture(screen).convert("L")), StatedScale(*stated(screen)))
    beyond = scan.spectrum.heights * scan.per_row > 1.0  # where the name is written
    assert abs(np.diff(scan.spectrum.hide_text()[beyond])).max() < 5


@pytest.mark.parametrize("screen", [like("hanging", psv=155), like("tinted", psv=88)])
def test_an_aliased_spectrum_is_refused(saved, without_ocr, screen):
    with pytest.raises(InputError, match="aliased"):
        read_scan(saved(picture(screen)), *stated(screen))


def test_without_the_extra_the_refusal_names_it_and_the_flags(saved, without_ocr):
    with pytest.raises(InputError, match=r"extra `ocr`.*sweep_s.*velocity_range"):
        read_scan(saved(picture(LAYOUTS["hanging"])))


def test_a_range_that_puts_zero_off_the_baseline_is_refused(saved, without_ocr):
    with pytest.raises(InputError, match="does not fit `velocity_range=` from -80 to 80"):
        read_scan(saved(picture(LAYOUTS["hanging"])), 5, (-0.8, 0.8))


@needs_ocr
@pytest.mark.parametrize(
    ("changes", "flag"),
    [({"unit": "kHz"}, "velocity_range"), ({"time_labels": "none"}, "sweep_s")],
)
def test_a_scale_that_is_not_printed_is_not_guessed(saved, changes, flag):
    with pytest.raises(InputError, match=f"Give .*`{flag}=`.$"):
        read_scan(saved(picture(like("hanging", **changes))))


@needs_ocr
def test_one_misread_label_of_two_gives_no_scale(saved, monkeypatch):
    honest = text.read_word
    monkeypatch.setattr(text, "read_word", lambda ink: honest(ink).replace("100", "160"))
    with pytest.raises(InputError, match="no scale of velocity"):
        read_scan(saved(picture(LAYOUTS["hanging"])))


def test_two_spectra_are_refused(saved, without_ocr):
    screen = LAYOUTS["hanging"]
    strip, both = picture(screen).crop((0, 400, 900, 680)), Image.new("RGB", (900, 600))
    for top in (0, 320):
        both.paste(strip, (0, top))
    with pytest.raises(InputError, match="2 spectra"):
        read_scan(saved(both), *stated(screen))


def test_a_screen_without_a_spectrum_is_refused(saved, without_ocr):
    screen = LAYOUTS["hanging"]
    image = picture(screen).copy()
    ImageDraw.Draw(image).rectangle(screen.box, "black")
    with pytest.raises(InputError):
        read_scan(saved(image), *stated(screen))


@pytest.mark.parametrize(
    "seeds", [range(3), pytest.param(range(3, 100), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_tissue_beside_a_line_is_not_a_spectrum(saved, without_ocr, seeds):
    for seed in seeds:
        rng, grey = np.random.default_rng(seed), np.zeros((200, 420))
        speckle = gaussian_filter(rng.normal(size=(100, 420)), rng.uniform([1, 2], [4, 9]))
        grey[60:160] = rng.uniform(20, 80) + 50 * speckle / speckle.std()
        grey[160] = 200
        with pytest.raises(InputError):
            read_scan(saved(Image.fromarray(grey.clip(0, 255).astype("u1"))), 5, (-0.4, 1.6))


def test_several_pages_are_refused(saved):
    page = Image.new("L", (8, 8))
    with pytest.raises(InputError, match="several pictures"):
        read_scan(saved(page, "TIFF", save_all=True, append_images=[page]))


@pytest.mark.parametrize("side", [6_000, 60_000])
def test_too_many_pixels_are_refused_from_the_header_alone(saved, side):
    path = saved(Image.new("RGB", (4, 4)))
    header = bytearray(path.read_bytes())
    header[18:26] = 2 * side.to_bytes(4, "little")
    path.write_bytes(header)
    with pytest.raises(InputError, match=f"limit of {pictures.MAX_PIXELS:,}"):
        read_scan(path)


def test_a_scan_is_known_by_its_content(tmp_path, saved):
    (tmp_path / "table.png").write_text("BMI,time_s,velocity_cm_s\n22,0,30\n")
    assert pictures.is_scan(saved(Image.new("L", (4, 4))))
    assert not any(map(pictures.is_scan, [tmp_path / "table.png", tmp_path / "none", tmp_path]))


@needs_ocr
@coarse
@pytest.mark.parametrize(
    "seeds", [range(3), pytest.param(range(3, 60), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_most_random_screens_are_read_and_none_is_misread(saved, seeds):
    read = 0
    for seed in seeds:
        screen, change = random_screen(seed), list(CHANGES.values())[seed % len(CHANGES)]
        try:
            trace = read_scan(saved(change(picture(screen))))
        except InputError:
            continue
        assert_true_to(screen, trace)
        read += 1
    assert read >= 0.85 * len(seeds)


def test_a_coarse_scale_gets_a_note(saved, without_ocr):
    screen = random_screen(33)  # an EDV under five pixels high, beneath a coloured trace
    path = saved(CHANGES["recompressed"](picture(screen)))
    with pytest.warns(InputWarning, match="spans 1.6 cm/s, so the EDV may read some 6 cm/s"):
        trace = read_scan(path, screen.sweep_s, (-1, 1.75))  # its outermost ticks
    assert_true_to(screen, trace)


@pytest.mark.parametrize("ends", [(-1, 1.5), (-1.24, 1.9)], ids=["last labels", "unseen edges"])
@coarse
def test_a_range_that_is_not_at_the_outermost_ticks_gets_a_note(saved, without_ocr, ends):
    screen = random_screen(33)  # black on black, with a tick every 25 cm/s from -100 to 175
    with pytest.warns(InputWarning, match="give the range at the outermost ticks"):
        read_scan(saved(picture(screen)), screen.sweep_s, ends)


@needs_ocr
def test_a_unit_with_a_tall_slash_is_read(saved):
    screen = like("hanging", font="cmss10.ttf")
    assert_true_to(screen, read_scan(saved(picture(screen))))


def test_a_steep_upstroke_out_of_no_flow_is_not_a_gap(saved, without_ocr):
    screen = like("boxed", edv=0, notch=None, bpm=95, sample_volume=0.5, drawn=())
    path = saved(CHANGES["smaller"](picture(screen)))
    trace = read_scan(path, *stated(screen))
    assert_true_to(screen, trace)
    assert np.diff(trace.time).max() < 0.02


def test_marks_that_close_a_ruler_between_its_steps_are_its_ends(saved, without_ocr):
    screen = like("hanging", low=-37, high=137, drawn=(), gap_s=None, time_labels="none")
    image = picture(screen).copy()
    for row in screen.row([screen.low, screen.high]):
        ImageDraw.Draw(image).line((760, row, 765, row), screen.ink)
    scan = open_scan(saved(image), StatedScale(*stated(screen)))
    assert scan.per_row == pytest.approx(1.74 / 199, rel=0.01)


def test_flow_on_both_sides_between_beats_is_refused(saved, without_ocr):
    screen = like("dark baseline", edv=22, mirror_db=-0.01)
    with pytest.raises(InputError, match="no one direction"):
        read_scan(saved(picture(screen)), None, stated(screen)[1], heart_rate_bpm=89)


def test_a_faint_band_of_interference_is_not_flow(saved, without_ocr):
    screen = like("hanging", drawn=(), gap_s=None)
    pixels, row = np.array(picture(screen)), round(float(screen.row(55)))
    band = pixels[row - 2 : row + 3, 30:760]
    np.maximum(band, 30, out=band)
    assert_true_to(screen, read_scan(saved(Image.fromarray(pixels)), *stated(screen)))


def test_peaks_that_fade_into_noise_are_refused(saved, without_ocr):
    screen = like("hanging", psv=120, drawn=(), gap_s=None, sample_volume=1)
    grey = np.array(picture(screen).convert("L"), float)
    grey[round(float(screen.row(60))) : 620, 30:760] *= 0.16
    noise = gaussian_filter(np.random.default_rng(0).normal(size=(170, 730)), 1)
    grey[450:620, 30:760] += 20 + 35 * noise
    with pytest.raises(InputError, match="fade into the noise"):
        read_scan(saved(Image.fromarray(grey.clip(0, 255).astype("u1"))), *stated(screen))
