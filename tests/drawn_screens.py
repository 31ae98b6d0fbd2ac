"""Scanner screens drawn with our own simulator, so that what they show is known."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from pydicom.dataset import Dataset
from pydicom.uid import UltrasoundImageStorage, generate_uid
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter

from willisecho.doppler.beats import find_beats
from willisecho.doppler.digitiser import text
from willisecho.doppler.readings import end_diastolic_velocity
from willisecho.doppler.scanner import RADII, sweep
from willisecho.doppler.settings import ScannerSettings
from willisecho.settings.layers import read_shipped

NAME, DATE = "QUILLFEATHER", "19410317"
FONTS = Path(matplotlib.get_data_path()) / "fonts/ttf"
needs_ocr = pytest.mark.skipif(
    not text.ocr_is_installed(), reason="the extra `ocr` is not installed"
)


@dataclass(frozen=True)
class Screen:
    """Velocities are in cm/s. `low` and `high` are the strip's edges, forward flow being high."""

    psv: float = 80
    edv: float = 20
    notch: float | None = None  # the velocity at the end of systole
    bpm: float = 72
    sweep_s: float = 5
    low: float = -20
    high: float = 140
    box: tuple = (30, 420, 760, 620)  # the strip's left, top, right and bottom
    size: tuple = (900, 680)
    hangs: bool = False
    ruler: str = "right"  # or left, both, or none
    tick: float = 10
    label_every: float = 50
    unit: str = "cm/s"
    time_labels: str = "under"  # or over, or none
    ink: tuple = (175, 170, 100)
    tint: tuple = (1, 1, 1)
    ground: int = 0
    font: str = "DejaVuSans-Bold.ttf"
    letters: int = 16
    sample_volume: float = 0.7
    gap_s: tuple | None = None
    drawn: tuple = ()  # of: text, callipers, trace, ecg
    vessel: str = "LEFT CCA"  # the text on the baseline
    baseline: bool = True
    baseline_ink: tuple | None = None
    ruler_apart: int = 0  # pixels from the strip; if negative, the ticks lie over the spectrum
    dotted_ruler: bool = False  # with its labels on the inner side
    zero_label: str = "{unit}"
    mirror_db: float | None = None  # a copy of the spectrum on the other side of the baseline
    cursor_s: float | None = None  # a line where the sweep writes over its last pass
    printed_bpm: int | None = None
    seed: int = 0

    def velocity(self, time):
        """The truth."""
        period = 60 / self.bpm
        notch = self.edv + 0.15 * (self.psv - self.edv) if self.notch is None else self.notch
        rebound = self.edv + 0.3 * (self.psv - self.edv) * (self.edv > 0)
        moments = np.array([0, 0.08, 0.2, 0.3, 0.38, 0.55]) * min(period / 0.8, 1)
        levels = [self.edv, self.psv, (self.psv + rebound) / 2, notch, rebound]
        levels += [(rebound + self.edv) / 2, self.edv, self.edv]
        return PchipInterpolator([*moments, 0.93 * period, period], levels)((time - 0.3) % period)

    def row(self, velocity):
        _, top, _, bottom = self.box
        share = (np.asarray(velocity) - self.low) / (self.high - self.low)
        return top + (share if self.hangs else 1 - share) * (bottom - 1 - top)


LAYOUTS = {
    "hanging": Screen(hangs=True, gap_s=(0.5, 0.9), drawn=("text", "callipers")),
    "tinted": Screen(
        psv=55, edv=25, bpm=95, sweep_s=4, low=-60, high=80, box=(80, 330, 1020, 700),
        size=(1100, 760), ruler="both", tick=20, label_every=20, ink=(235, 235, 235),
        tint=(1, 0.8, 0.5), font="DejaVuSans.ttf", sample_volume=1, drawn=("trace",),
    ),
    "boxed": Screen(
        psv=110, edv=12, notch=-25, bpm=58, sweep_s=6, low=-50, high=150, box=(90, 300, 780, 560),
        size=(800, 600), ruler="left", tick=25, unit="m/s", time_labels="over", ground=14,
        ink=(120, 200, 230), font="DejaVuSerif.ttf", letters=14, drawn=("ecg",),
    ),
}  # fmt: skip

# Each is laid out as the screens of one maker are. None has time labels.
_UNTIMED = Screen(time_labels="none", ink=(235, 235, 235), tick=10, label_every=20)
OTHER_MAKERS = {
    "ruler apart": replace(
        _UNTIMED, psv=40, edv=13, bpm=84, printed_bpm=84, sweep_s=3.5, low=-55, high=64,
        box=(30, 340, 740, 630), ruler_apart=50, mirror_db=-14, baseline_ink=(170, 85, 20),
        sample_volume=1,
    ),
    "short strip": replace(
        _UNTIMED, psv=85, edv=30, bpm=60, sweep_s=4.4, low=-40, high=122, box=(400, 400, 740, 610),
        label_every=50, ruler_apart=-9, zero_label="0{unit}", ink=(70, 100, 125), letters=18,
        baseline_ink=(255, 255, 255), tint=(0.7, 0.4, 0.15), sample_volume=1,
    ),
    "labels inside": replace(
        _UNTIMED, psv=65, edv=20, bpm=96, sweep_s=9, low=-50, high=148, box=(80, 170, 590, 415),
        size=(640, 480), label_every=40, dotted_ruler=True, cursor_s=1.2, ink=(120, 120, 120),
        font="DejaVuSans.ttf", letters=15,
    ),
    "dark baseline": replace(
        _UNTIMED, psv=150, edv=45, bpm=89, printed_bpm=89, sweep_s=3.5, low=-70, high=230,
        box=(30, 330, 780, 630), hangs=True, tick=25, label_every=50, mirror_db=-1,
        baseline_ink=(95, 95, 95), sample_volume=1,
    ),
}  # fmt: skip


def like(layout, **changes):
    return replace((LAYOUTS | OTHER_MAKERS)[layout], **changes)


def random_screen(seed):
    rng = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    psv, gap = rng.uniform(35, 160), rng.uniform(0, 4)
    high = psv * rng.uniform(1.15, 2.2)
    tick = 10 if high < 180 else 25
    return like(
        one_of(*LAYOUTS),
        psv=psv,
        edv=psv * one_of(0, 0.08, 0.2, 0.3, 0.45),
        notch=one_of(None, None, -0.15 * psv),
        bpm=rng.uniform(50, 110),
        sweep_s=one_of(4, 5, 6),
        low=-high * rng.uniform(0.2, 0.8),
        high=high,
        hangs=one_of(True, False),
        tick=tick,
        label_every=20 if high < 110 else 50,
        font=one_of("DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "DejaVuSansMono.ttf", "cmss10.ttf"),
        ground=one_of(0, 0, 8, 25),
        sample_volume=one_of(0.5, 0.7, 1),
        gap_s=one_of(None, (gap, gap + one_of(0.03, 0.4))),
        drawn=tuple(d for d in ("text", "callipers", "trace", "ecg") if rng.random() < 0.4),
        seed=seed,
    )


def assert_true_to(screen, trace):
    """Within 6 % of the PSV, of which the simulator's own window takes about 2."""
    beats = find_beats(trace, "drawn")
    edv = end_diastolic_velocity(beats.average, beats.heart_rate_bpm)
    assert 100 * beats.average.max() == pytest.approx(screen.psv, rel=0.06)
    assert 100 * edv == pytest.approx(screen.edv, abs=max(3, 0.06 * screen.psv))
    assert beats.heart_rate_bpm == pytest.approx(screen.bpm, rel=0.03)


@cache
def picture(screen):
    left, top, right, _ = screen.box
    rng, image = np.random.default_rng(screen.seed), Image.new("RGB", screen.size)
    tissue = gaussian_filter(rng.normal(size=(top - 110, right - left - 100)), (1.5, 5))
    image.paste(Image.fromarray((70 + 500 * tissue).clip(0, 255).astype("u1")), (left + 50, 60))
    image.paste(Image.fromarray(_strip(screen, rng)), (left, top))
    pen = ImageDraw.Draw(image)
    pen.font = ImageFont.truetype(FONTS / screen.font, screen.letters)
    pen.rectangle((0, 0, screen.size[0], 40), (10, 20, 60))
    pen.text((10, 10), f"{NAME}  {DATE}  PRF 4.3  PS 123.4 cm/s", "silver")
    pen.rectangle((left + 120, 90, right - 200, top - 80), outline=screen.ink)
    _axes(screen, pen)
    _overlays(screen, pen)
    return image


def _strip(screen, rng):
    left, top, right, bottom = screen.box
    step = screen.sweep_s / (right - left)
    time = np.arange(right - left) * step
    changes = {"sample_volume": screen.sample_volume, "baseline": 0.3}
    scanner = ScannerSettings(**(read_shipped()["doppler"]["scanner"] | changes))
    if screen.cursor_s:
        time = np.where(time < screen.cursor_s, time + screen.sweep_s, time)
    heard = sweep(np.outer(screen.velocity(time) / 100, 1 - RADII**2), step, scanner, rng)
    rows = np.linspace(screen.low, screen.high, bottom - top)[:: 1 if screen.hangs else -1]
    span, speeds = screen.high - screen.low, 100 * heard.velocities
    power = sum(  # what is too fast for the scale comes in at its other end
        np.array([np.interp(rows + turn, speeds, column, 0, 0) for column in heard.power])
        for turn in (-span, 0, span)
    ).T
    if screen.mirror_db:
        mirror = np.array([np.interp(-rows, speeds, column, 0, 0) for column in heard.power]).T
        power += mirror * 10 ** (screen.mirror_db / 10) * (rows > 0.7 * screen.low)[:, None]
    grey = (1 + np.log10(gaussian_filter(power, 0.6) + 1e-9) / 3.2).clip(0, 1) ** 1.5
    if screen.gap_s:
        grey[:, (time >= screen.gap_s[0]) & (time < screen.gap_s[1])] = 0
    return (screen.ground + 200 * grey[..., None] * screen.tint).astype("u1")


def _axes(screen, pen):
    left, top, right, bottom = screen.box
    if screen.baseline:
        zero = round(float(screen.row(0)))
        pen.rectangle((left, zero - 1, right - 1, zero + 1), screen.baseline_ink or screen.ink)
    sides = {"left": [-1], "right": [1], "both": [-1, 1], "none": []}[screen.ruler]
    for side in sides:
        x = (right if side > 0 else left - 1) + side * screen.ruler_apart
        for velocity in np.arange(-1000, 1000, screen.tick):
            if screen.low <= velocity <= screen.high:
                y, labelled = round(float(screen.row(velocity))), velocity % screen.label_every == 0
                if screen.dotted_ruler:
                    pen.rectangle((x + 3, y - labelled, x + 4 + labelled, y + 1), screen.ink)
                else:
                    pen.line((x, y, x + side * (9 if labelled else 5), y), screen.ink, 1 + labelled)
                shown = -velocity if screen.hangs else velocity
                text = f"{shown / 100:.1f}" if screen.unit == "m/s" else f"{shown:g}"
                if labelled:
                    towards = -side if screen.dotted_ruler else side
                    anchor, gap = "lm" if towards > 0 else "rm", 3 if screen.dotted_ruler else 15
                    text = text if velocity else screen.zero_label.format(unit=screen.unit)
                    pen.text((x + towards * gap, y), text, screen.ink, anchor=anchor)
    for second in range(int(screen.sweep_s) + 1) if screen.time_labels != "none" else ():
        under, x = screen.time_labels == "under", (right - left) * second / screen.sweep_s
        x, y, text = (right - x, bottom + 3, -second) if under else (left + x, top - 30, second)
        pen.line((x, y + 20 * (not under), x, y + 20 * (not under) + 6), screen.ink)
        if under or second:
            pen.text((x, y + 11 * under), str(text), screen.ink, anchor="mt")


def _overlays(screen, pen):
    left, top, right, bottom = screen.box
    columns = np.arange(left, right)
    time = (columns - left) * screen.sweep_s / (right - left)
    rows = screen.row(screen.velocity(time))
    if screen.cursor_s:
        x = columns[np.searchsorted(time, screen.cursor_s)]
        pen.rectangle((x - 2, top, x + 1, bottom), screen.ink)
    if screen.printed_bpm:
        pen.text((right + 40, bottom + 22), f"{screen.printed_bpm}bpm", "white")
    if "text" in screen.drawn:
        pen.text((left + 5, screen.row(0) - 2), screen.vessel, "yellow", anchor="lb")
        pen.text((left + 250, screen.row(0.85 * screen.high)), NAME, "white", anchor="lm")
    if "callipers" in screen.drawn:
        for moment in 0.3 + 60 / screen.bpm * np.array([3, 4]) + [0.08, -0.02]:
            at = min(np.searchsorted(time, moment), len(time) - 1)
            x, y = columns[at], rows[at]
            pen.line((x - 6, y, x + 6, y), "yellow", 2)
            pen.line((x, y - 6, x, y + 6), "yellow", 2)
    if "trace" in screen.drawn:
        pen.line(list(zip(columns, rows, strict=True)), (60, 220, 255), 2)
    if "ecg" in screen.drawn:
        spike = np.exp(-np.square(((time - 0.1) % (60 / screen.bpm) - 0.1) / 0.015))
        ecg = screen.row(screen.high * (0.6 + 0.25 * spike))
        pen.line(list(zip(columns, ecg, strict=True)), (40, 220, 60), 1)


def dicom(screen):
    """Built from PS3.3 C.8.5.5, with a tissue region before the spectral one."""
    left, top, right, bottom = screen.box
    data, tissue, region = Dataset(), Dataset(), Dataset()
    data.SOPClassUID, data.SOPInstanceUID = UltrasoundImageStorage, generate_uid()
    data.Modality, data.PatientName, data.PatientBirthDate = "US", NAME, DATE
    data.set_pixel_data(np.asarray(picture(screen)), "RGB", 8)
    tissue.RegionSpatialFormat, tissue.RegionDataType = 1, 1
    region.RegionSpatialFormat, region.RegionDataType, region.RegionFlags = 3, 3, 0
    region.RegionLocationMinX0, region.RegionLocationMaxX1 = left, right - 1
    region.RegionLocationMinY0, region.RegionLocationMaxY1 = top, bottom - 1
    region.PhysicalUnitsXDirection, region.PhysicalUnitsYDirection = 4, 7
    region.PhysicalDeltaX = screen.sweep_s / (right - left)
    region.PhysicalDeltaY = -(screen.high - screen.low) / (bottom - 1 - top)
    region.ReferencePixelX0, region.ReferencePixelY0 = 0, round(float(screen.row(0))) - top
    region.ReferencePixelPhysicalValueX = region.ReferencePixelPhysicalValueY = 0.0
    data.SequenceOfUltrasoundRegions = [tissue, region]
    return data


def save_dicom(path, data):
    """`data` is a `Screen`, or what `dicom` made of one."""
    (dicom(data) if isinstance(data, Screen) else data).save_as(path, enforce_file_format=True)
    return path
