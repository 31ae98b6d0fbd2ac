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
from willisecho.doppler.settings import ScannerSettings
from willisecho.doppler.sweep import RADII, sweep
from willisecho.settings.layers import shipped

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
    baseline: bool = True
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


def like(layout, **changes):
    return replace(LAYOUTS[layout], **changes)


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


def assert_true_to(screen, trace, warned_edv_error=0):
    """The simulator's own window widens a spectrum by about 2 % of its PSV."""
    beats = find_beats(trace, "drawn")
    edv = end_diastolic_velocity(beats.average, beats.heart_rate_bpm)
    assert 100 * beats.average.max() == pytest.approx(screen.psv, rel=0.06)
    assert 100 * edv == pytest.approx(screen.edv, abs=max(3, 0.05 * screen.psv, warned_edv_error))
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
    scanner = ScannerSettings(**(shipped()["doppler"]["scanner"] | changes))
    heard = sweep(np.outer(screen.velocity(time) / 100, 1 - RADII**2), step, scanner, rng)
    rows = np.linspace(screen.low, screen.high, bottom - top)[:: 1 if screen.hangs else -1]
    span, speeds = screen.high - screen.low, 100 * heard.velocities
    power = sum(  # what is too fast for the scale comes in at its other end
        np.array([np.interp(rows + turn, speeds, column, 0, 0) for column in heard.power])
        for turn in (-span, 0, span)
    ).T
    grey = (1 + np.log10(gaussian_filter(power, 0.6) + 1e-9) / 3.2).clip(0, 1) ** 1.5
    if screen.gap_s:
        grey[:, (time >= screen.gap_s[0]) & (time < screen.gap_s[1])] = 0
    return (screen.ground + 200 * grey[..., None] * screen.tint).astype("u1")


def _axes(screen, pen):
    left, top, right, bottom = screen.box
    if screen.baseline:
        zero = round(float(screen.row(0)))
        pen.rectangle((left, zero - 1, right - 1, zero + 1), screen.ink)
    sides = {"left": [-1], "right": [1], "both": [-1, 1], "none": []}[screen.ruler]
    for side in sides:
        x = right if side > 0 else left - 1
        for velocity in np.arange(-1000, 1000, screen.tick):
            if screen.low <= velocity <= screen.high:
                y, labelled = round(float(screen.row(velocity))), velocity % screen.label_every == 0
                pen.line((x, y, x + side * (9 if labelled else 5), y), screen.ink, 1 + labelled)
                shown = -velocity if screen.hangs else velocity
                text = f"{shown / 100:.1f}" if screen.unit == "m/s" else f"{shown:g}"
                if labelled:
                    anchor = "lm" if side > 0 else "rm"
                    text = text if velocity else screen.unit
                    pen.text((x + side * 15, y), text, screen.ink, anchor=anchor)
    for second in range(int(screen.sweep_s) + 1) if screen.time_labels != "none" else ():
        under, x = screen.time_labels == "under", (right - left) * second / screen.sweep_s
        x, y, text = (right - x, bottom + 3, -second) if under else (left + x, top - 30, second)
        pen.line((x, y + 20 * (not under), x, y + 20 * (not under) + 6), screen.ink)
        if under or second:
            pen.text((x, y + 11 * under), str(text), screen.ink, anchor="mt")


def _overlays(screen, pen):
    left, _, right, _ = screen.box
    columns = np.arange(left, right)
    time = (columns - left) * screen.sweep_s / (right - left)
    rows = screen.row(screen.velocity(time))
    if "text" in screen.drawn:
        pen.text((left + 5, screen.row(0) - 2), "LEFT CCA", "yellow", anchor="lb")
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
