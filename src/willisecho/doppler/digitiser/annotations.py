"""What a screen says in words: the side, the artery, the pulse and the angle correction."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from willisecho.doppler.digitiser import text
from willisecho.doppler.digitiser.pixels import Pixels
from willisecho.doppler.digitiser.scales import HEART_RATE_BPM

_SIDE = "RIGHT|LEFT|RT|LT|R|L"
_PLACE = "PROXIMAL|PROX|PRX|MID|DISTAL|DIST|DST"
_ARTERIES = {
    "CCA": "CCA|COMMON ?CAROTID",
    "ICA": "ICA|INT(?:ERNAL)? ?CAROTID",
    "ECA": "ECA|EXT(?:ERNAL)? ?CAROTID",
    "VA": "VERTEBRAL|VERT|VA",
    "MCA": "MCA",
    "ACA": "ACA",
    "PCA": "PCA",
    "bulb": "BULB",
    "subclavian": "SUBCLAVIAN|SUBCLAV|SCA",
}
# It must open its line, or a hospital in Costa Rica would name the right ICA.
_VESSEL = re.compile(
    rf"[^A-Z]*(?:(?:{_PLACE})\W*)?(?:(?P<before>{_SIDE})\W*)?(?:(?:{_PLACE})\W*)?"
    rf"(?P<artery>{'|'.join(_ARTERIES.values())})(?:\W*(?:{_PLACE}))?"
    rf"(?:\W*(?P<after>{_SIDE}))?(?:PSV?|EDV?)?(?![A-Z/])"
)
_PULSE = re.compile(r"(?<![\d.])(\d{2,3}) ?BPM|(?<![A-Z])HR[ :=]*(\d{2,3})(?!\.?\d)")
_ANGLE = re.compile(r"(?:^AC|ANGLE|Θ)[ :=]*[-+]?(\d{1,2})(?!\.?\d)")


@dataclass(frozen=True)
class Annotations:
    """Each is empty if the screen does not say it, or says two different things."""

    side: str = ""
    artery: str = ""
    heart_rate_bpm: float | None = None
    angle_deg: float | None = None


def name_vessel(side: str, artery: str) -> str:
    """Return such as "left CCA", "left side" or "CCA"; empty if neither is known."""
    return f"{side} {artery or 'side'}" if side else artery


def read_annotations(colours: Pixels) -> Annotations:
    """Read a screen's lines of text, if the extra `ocr` is installed. The text is not kept."""
    lines = text.find_lines(colours) if text.ocr_is_installed() else []
    return parse_annotations(line.text for line in lines)


def parse_annotations(lines: Iterable[str]) -> Annotations:
    """Find the side, the artery, the pulse and the angle in a screen's lines of text."""
    sides, arteries, pulses, angles = set(), set(), set(), set()
    for line in lines:
        if line.strip() in ("LEFT", "RIGHT"):  # a button of the same name is not in capitals
            sides.add(line.strip()[0])
        line = line.upper()
        if found := _VESSEL.match(line):
            side = found["before"] or found["after"] or ""
            if side or found["artery"] != "VA":  # VA also names hospitals
                arteries |= {k for k, v in _ARTERIES.items() if re.fullmatch(v, found["artery"])}
                sides |= {*side[:1]}
        pulses |= {float(before or after) for before, after in _PULSE.findall(line)}
        angles |= {float(angle) for angle in _ANGLE.findall(line) if int(angle) < 90}
    pulses = {pulse for pulse in pulses if HEART_RATE_BPM[0] <= pulse <= HEART_RATE_BPM[1]}
    return Annotations(
        {"L": "left", "R": "right"}[sides.pop()] if len(sides) == 1 else "",
        arteries.pop() if len(arteries) == 1 else "",
        sum(pulses) / len(pulses) if pulses and max(pulses) < 1.1 * min(pulses) else None,
        angles.pop() if len(angles) == 1 else None,
    )
