"""A strip's scales: from the flags if they are given, else DICOM's region, else the labels."""

from dataclasses import dataclass

from willisecho.doppler.digitiser import labels, text
from willisecho.doppler.digitiser.pixels import Pixels
from willisecho.doppler.digitiser.strip import Baseline, Strip
from willisecho.errors import InputError
from willisecho.units import CM

SWEEP_S = (1.0, 30.0)
SPAN_M_S = (0.1, 20.0)
_LONGEST_STEP_S = 0.025
_SWEEP, _RANGE = "--sweep-s", "--velocity-range"
_AGREE_WITHIN = 0.05
_BASELINE_WITHIN = 0.03  # of the strip's height, besides its slack
_ROUND_STEPS_CM_S = (1, 2, 2.5, 4, 5, 10, 20, 25, 40, 50, 100)
_ROUND_WITHIN = 0.03


@dataclass(frozen=True)
class StatedScale:
    """What the user says of the strip: its duration, and the velocities in m/s at its edges."""

    sweep_s: float | None = None
    velocity_range: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.sweep_s is not None and not SWEEP_S[0] <= self.sweep_s <= SWEEP_S[1]:
            raise InputError(
                f"{_SWEEP} must be from {SWEEP_S[0]:g} to {SWEEP_S[1]:g}, not {self.sweep_s:g}."
            )
        if self.velocity_range is not None:
            low, high = self.velocity_range
            if not (low <= 0 <= high and SPAN_M_S[0] <= high - low <= SPAN_M_S[1]):
                raise InputError(
                    f"{_RANGE} is in cm/s, with the baseline's 0 between its ends, as in -40:120. "
                    f"It cannot be {low / CM:g}:{high / CM:g}."
                )


@dataclass(frozen=True)
class Region:
    """Its first and last rows and columns. A scale in another unit is None."""

    top: int
    bottom: int
    left: int
    right: int
    step_s: float | None
    per_row: float | None  # m/s, without a sign
    baseline: float | None  # a row of the picture


@dataclass(frozen=True)
class Scale:
    strip: Strip
    step_s: float
    per_row: float  # m/s
    time_from: str  # "flag", "DICOM" or "labels"
    velocity_from: str
    doubts: tuple[str, ...]  # where a flag contradicts what was read


def choose_scale(
    grey: Pixels, line: Baseline, strip: Strip | None, region: Region | None, stated: StatedScale
) -> Scale:
    step_s, per_row = (region.step_s, region.per_row) if region else (None, None)
    time_from, velocity_from = ("DICOM" if value else "labels" for value in (step_s, per_row))
    measured, doubts = strip, []
    if (
        not per_row
        and text.ocr_is_installed()
        and (axis := labels.read_velocity_axis(grey, line, strip))
    ):
        per_row, strip = axis.per_row, _spanning(strip, axis.strip)
    if not step_s and strip and text.ocr_is_installed():
        step_s = labels.read_time_axis(grey, strip)
    if step_s and not SWEEP_S[0] <= step_s * line.width <= SWEEP_S[1]:
        step_s = None
    if per_row and strip and not SPAN_M_S[0] <= per_row * (strip.bottom - strip.top) <= SPAN_M_S[1]:
        per_row = None

    if stated.velocity_range:
        given = _per_row(measured, *stated.velocity_range)
        doubts += _doubt(_RANGE, "velocities", given, per_row)
        if measured and measured.edge_margin and not per_row:
            doubts += _odd_ticks(measured.edge_margin * given / CM)
        per_row, velocity_from = given, "flag"
    if stated.sweep_s:
        doubts += _doubt(_SWEEP, "times", stated.sweep_s / line.width, step_s)
        step_s, time_from = stated.sweep_s / line.width, "flag"
    if not (step_s and per_row and strip):
        raise InputError(_no_scale(time=not step_s, velocity=not per_row))
    if step_s > _LONGEST_STEP_S:
        raise InputError(
            f"one pixel lasts {1000 * step_s:.0f} ms, over the limit of "
            f"{1000 * _LONGEST_STEP_S:.0f}. Scan with a faster sweep, or save the picture larger."
        )
    return Scale(strip, step_s, per_row, time_from, velocity_from, tuple(doubts))


def _spanning(strip: Strip | None, labelled: Strip) -> Strip:
    """Labels beyond the ruler show that its faint ticks were not all found."""
    if strip is None:
        return labelled
    beyond = max(strip.top - labelled.top, labelled.bottom - strip.bottom)
    return labelled if strip.edge_margin and beyond > strip.edge_margin else strip


def _doubt(flag: str, what: str, given: float, read: float | None) -> list[str]:
    if not read or abs(given / read - 1) < _AGREE_WITHIN:
        return []
    return [f"{flag} makes the {what} {given / read:.2f} times what the file's own scale does."]


def _odd_ticks(step_cm_s: float) -> list[str]:
    """With no edge in sight the range is laid on the ruler, whose steps should then be round."""
    if any(abs(step_cm_s / step - 1) < _ROUND_WITHIN for step in _ROUND_STEPS_CM_S):
        return []
    return [
        f"{_RANGE} puts the ruler's ticks {step_cm_s:.1f} cm/s apart. If they are not, every "
        "velocity is wrong: give the range at the outermost ticks, even where they have no label."
    ]


def _per_row(strip: Strip | None, low: float, high: float) -> float:
    """The baseline must divide the strip as zero divides the range, either way up."""
    if strip is None:
        raise InputError(
            f"the top and bottom of its strip do not show, so {_RANGE} has nothing to refer to. "
            "Crop the picture to the strip."
        )
    height = strip.bottom - strip.top
    share = (strip.line.row - strip.top) / height
    miss = min(abs(share - end / (high - low)) for end in (high, -low))
    if miss > _BASELINE_WITHIN + min(strip.edge_margin / height, 0.04):
        raise InputError(
            f"its baseline lies {share:.0%} of the way down the strip, which does not fit "
            f"{_RANGE} {low / CM:g}:{high / CM:g}. Give the velocities at the very ends of the "
            "ruler, or crop the picture to the strip."
        )
    return (high - low) / height


def _no_scale(time: bool, velocity: bool) -> str:
    what = " and ".join(["time"] * time + ["velocity"] * velocity)
    flags = " ".join([f"{_SWEEP} S"] * time + [f"{_RANGE} LOW:HIGH"] * velocity)
    if text.ocr_is_installed():
        return f"no scale of {what} could be read from it. Give `willisecho trace` {flags}."
    return (
        f"reading its scale of {what} needs the extra `ocr` (pip install 'willisecho[ocr]', or "
        f"-r envs/ocr.lock in a checkout). Or give `willisecho trace` {flags}."
    )
