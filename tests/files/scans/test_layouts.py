"""Screens without time labels, the words on a screen, and a strip that a person points out."""

import numpy as np
import pytest
from drawn_screens import LAYOUTS, OTHER_MAKERS, assert_true_to, like, needs_ocr, picture
from PIL import Image

from willisecho.doppler.digitiser.annotations import Annotations, parse_annotations
from willisecho.errors import InputError
from willisecho.files.scans import StatedScale, open_picture, open_scan, read_scan
from willisecho.notes import InputWarning

SCREEN = LAYOUTS["hanging"]
RANGE = (-0.2, 1.4)


@needs_ocr
@pytest.mark.parametrize("layout", OTHER_MAKERS)
def test_the_pulse_is_scale_enough(saved, layout):
    screen = OTHER_MAKERS[layout]
    stated = StatedScale(heart_rate_bpm=None if screen.printed_bpm else screen.bpm)
    scan = open_scan(saved(picture(screen)), stated)
    assert_true_to(screen, scan.trace)
    assert scan.time_from == ("printed pulse" if screen.printed_bpm else "pulse")
    left, _, right, _ = screen.box
    assert scan.step_s == pytest.approx(screen.sweep_s / (right - left), rel=0.02)
    if screen.cursor_s:
        assert abs(scan.trace.time - screen.cursor_s).min() > 0.04


@pytest.mark.parametrize(("bpm", "edv"), [(45, 20), (140, 20), (72, 0)])
def test_the_pulse_gives_the_sweep_at_any_rate(saved, without_ocr, bpm, edv):
    screen = like("hanging", bpm=bpm, edv=edv, gap_s=None, drawn=())
    scan = open_scan(saved(picture(screen)), StatedScale(None, RANGE, bpm))
    assert scan.sweep_s == pytest.approx(screen.sweep_s, rel=0.02)


@needs_ocr
def test_a_stated_sweep_that_contradicts_the_printed_pulse_gets_a_note(saved):
    with pytest.warns(InputWarning, match="pulse of 12. bpm, but the screen's text gives 84"):
        read_scan(saved(picture(OTHER_MAKERS["ruler apart"])), sweep_s=2.4)


@needs_ocr
def test_a_stated_pulse_overrules_the_time_labels_with_a_note(saved):
    with pytest.warns(InputWarning, match="pulse of 90 bpm, but the time axis gives 72"):
        scan = open_scan(saved(picture(SCREEN)), StatedScale(heart_rate_bpm=90))
    assert scan.beats.heart_rate_bpm == pytest.approx(90, abs=0.5)


def test_a_stated_sweep_overrules_a_stated_pulse_with_a_note(saved, without_ocr):
    with pytest.warns(InputWarning, match="pulse of 72 bpm, but `heart_rate_bpm=` gives 50"):
        assert_true_to(SCREEN, read_scan(saved(picture(SCREEN)), 5, RANGE, heart_rate_bpm=50))


@needs_ocr
def test_a_screen_that_names_another_vessel_is_refused(saved):
    path = saved(picture(like("hanging", vessel="Rt Prox CCA")))
    scan = open_scan(path, side="right", artery="CCA")
    assert (scan.side, scan.artery) == ("right", "CCA")
    for claim in ({"side": "left"}, {"side": "right", "artery": "ICA"}):
        with pytest.raises(InputError, match="but its screen names the right CCA"):
            open_scan(path, **claim)


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (["RIGHT CCA", "AC 60."], Annotations("right", "CCA", angle_deg=60)),
        (["LtDistICA PS 71.7cm/s", "HR 66"], Annotations("left", "ICA", 66)),
        (["ECA RT", "Angle -32°", "84bpm"], Annotations("right", "ECA", 84, 32)),
        (["LCCA"], Annotations("left", "CCA")),
        (["LEFT", "Common Carotid"], Annotations("left", "CCA")),
        (["Lt Vert"], Annotations("left", "VA")),
        (["Rt CCA", "Rt ICA"], Annotations("right")),
        (["Rt CCA", "Lt CCA"], Annotations(artery="CCA")),
        (["Lt CCA", "Lt ICA/CCA 1.2"], Annotations("left", "CCA")),
        (["Hospital Costa Rica", "RICARDO", "MONICA", "VA Boston", "Left", "L12"], Annotations()),
        (["560 BPM", "CHR 70", "FAC 45"], Annotations()),
        (["60bpm", "HR 120"], Annotations()),
    ],
)
def test_what_a_screen_says(lines, said):
    assert parse_annotations(lines) == said


@pytest.mark.parametrize(("sign", "zoom"), [(1, 1), (-1, 2.5)])
def test_a_box_needs_no_baseline_and_no_ruler(saved, without_ocr, sign, zoom):
    screen = like("hanging", baseline=False, ruler="none", drawn=())
    size = [round(zoom * side) for side in screen.size]
    path = saved(picture(screen).resize(size, Image.Resampling.NEAREST))
    box = tuple(zoom * edge for edge in screen.box)
    scan = open_scan(path, StatedScale(5, (sign * 1.4, sign * -0.2), box=box))
    assert_true_to(screen, scan.trace)
    x, y = scan.to_pixels(scan.trace.time, scan.trace.velocity)
    truth = screen.row(screen.velocity((x / zoom - 30) * 5 / 730)) + 0.5
    assert np.median(abs(y / zoom - truth)) < 4
    assert open_picture(path).shape == (size[1], size[0], 3)


def test_a_scan_is_read_alike_from_the_box_that_it_reports(saved, without_ocr):
    found = open_scan(path := saved(picture(SCREEN)), StatedScale(5, RANGE))
    again = read_scan(path, found.sweep_s, found.velocity_range, box=found.box)
    np.testing.assert_allclose(again.velocity, found.trace.velocity, atol=0.005)


def test_a_box_whose_zero_misses_the_drawn_baseline_gets_a_note(saved, without_ocr):
    with pytest.warns(InputWarning, match="puts zero 1. pixels from the baseline"):
        read_scan(
            saved(picture(like("boxed", notch=None))), 6, (-0.4, 1.6), box=(90, 300, 780, 560)
        )


@pytest.mark.parametrize(
    ("box", "cause"),
    [
        ((30, 420, 2000, 620), "inside the picture"),
        ((760, 420, 30, 620), "left, top, right and bottom"),
        ((30, 420, float("nan"), 620), "left, top, right and bottom"),
        ((30, 420, 35, 620), "too narrow"),
        ((30, 420, 760, 422), "too small"),
    ],
)
def test_a_bad_box_is_refused(saved, without_ocr, box, cause):
    with pytest.raises(InputError, match=cause):
        read_scan(saved(picture(SCREEN)), 5, (1.4, -0.2), box=box)


@needs_ocr
def test_a_stated_sweep_runs_on_under_labels_that_lie_inside(saved):
    screen = OTHER_MAKERS["labels inside"]
    image, zero = picture(screen).copy(), round(float(screen.row(0)))
    image.paste("black", (536, zero - 2, 552, zero + 3))  # the baseline stops short of its label
    assert_true_to(screen, read_scan(saved(image), screen.sweep_s))
