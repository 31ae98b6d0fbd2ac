"""What a heading, a label or a file's name says: of time, velocity, a side or another artery."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from willisecho.files.columns import TIME, VELOCITY, heading_words, split_unit

SIDES = ("left", "right")
ARTERIES = {"CCA": "common carotid", "ICA": "internal carotid"}
_CCA = "(cca|acc|carotid)"  # ACC in French, German, Italian and Spanish
_NAME = f"({_CCA}|ica)"
_SIDE_WORDS = {
    "left": (f"left|links|gauche|izquierd[ao]|sinistr[ao]|(l|lt|left){_NAME}|{_NAME}l", "l|lt|li"),
    "right": (f"right|rechts|droite?|derech[ao]|destr[ao]|(r|rt|right){_NAME}|{_NAME}r", "r|rt|re"),
}
# A velocity may be abbreviated with its artery, as in MCAv. In French, German, Italian and Spanish
# the internal and external carotids are ACI and ACE, and the cerebral arteries ACM, ACA and ACP.
_BEFORE, _AFTER = "(lt?|rt?|left|right|v)?", "(v|vel|bf?v|fv)?[lr]?"
_ARTERY_WORDS = {
    "other": f"{_BEFORE}(eca|mca|aca|pca|pica|cfa|sfa){_AFTER}|ac[emp][dg]?|[lr]?va|av|ba|cbf?v|tcd"
    r"|ext|e[sx]tern\w*|[cz][eé]r[eé]br\w*|v[eé]rt([eé]bra\w*)?|bulb\w*|basilar\w*|subclav\w*"
    r"|f[eé]mora\w*|brachia\w*|radial\w*|aort\w*|o(ph|f)th?alm\w*|jugula\w*|r[eé]nal\w*"
    r"|нса|сма|.*(颈外|頸外|外頸|脑|脳|椎).*",
    "ICA": f"{_BEFORE}ica{_AFTER}|aci[dg]?|int|intern[aeo]l?|вса|.*(颈内|頸内|内頸).*",
    "CCA": f"{_BEFORE}(cca|acc){_AFTER}|common|comm?un(is|e)?|común",
}
_QUANTITIES = {
    "mean": r"v?(mean|avg|average)|tamean|tamv|mittel\w*|moy(enne)?|media",
    "peak": r"v?(max|maximum|peak)|env(elope)?|tamax|psv",
    "lowest": r"v?(min|minimum)|edv",
}
_TIME_WORDS = {"time", "times", "t", "timestamp", "datetime", "clock", "elapsed", "zeit", "temps"}
_TIME_WORDS |= {"tiempo", "tempo", "seconds"}
_WITH_TIME = {"stamp", "of", "day", "date", "rel", "relative", "cca", "carotid", "hh", "mm", "ss"}
_PLAIN_VELOCITY = {"velocity", "vel", "v", "speed", "envelope", "cca", "acc", "carotid"}
_WITH_VELOCITY = {"vmax", "vmean", "vpeak", "max", "maximum", "peak", "mean", "env", "common"}
_WITH_VELOCITY |= {"artery", "flow", "blood", "doppler", "trace", "side", "channel", "ch"}
_WITH_VELOCITY |= {"val", "value", "values", "ica", "internal"}
_FOREIGN_UNIT = re.compile(
    r"[(\[]\s*(m?v|a\.?u\.?)\s*[)\]]|(?<![a-z])(k?hz|volts?|mv|ml|mmhg|px|pixels?|db)(?![a-z])",
    re.I,
)
_LABEL = re.compile(
    r"(side|laterality|vessel|artery|channel|site|location|seite|variable)(name|label)?"
)
_RATE = re.compile(
    r"(fs|srate|sampl(e|ing)(rate|freq(uency)?)?)hz|fs|srate|sampl(e|ing)(rate|freq.*)"
)


@dataclass(frozen=True)
class Meaning:
    """What a heading says. Of the columns with one role and side, the highest rank is chosen."""

    role: str = ""  # time, velocity, label, unit or rate
    side: str = ""
    unit: float | None = None
    rank: int = 0
    foreign_unit: bool = False  # such as kHz, which no flag can make a velocity
    artery: str = ""  # CCA, ICA or other
    quantity: str = ""  # of the velocities across the lumen: mean, peak or lowest


def find_side(parts: Iterable[str]) -> str:
    """Return the side that these words name, or an empty text. A word overrules an initial."""
    parts = list(parts)
    for strength in (0, 1):
        said = [s for s in SIDES if any(re.fullmatch(_SIDE_WORDS[s][strength], p) for p in parts)]
        if said:
            return said[0] if len(said) == 1 else ""
    return ""


def find_artery(parts: Iterable[str]) -> str:
    """Return CCA, ICA or "other" for the artery that these words name, or "" if they name none."""
    return _first_match(_ARTERY_WORDS, [*parts])


def _first_match(patterns: dict[str, str], parts: list[str]) -> str:
    matches = (name for name, p in patterns.items() if any(re.fullmatch(p, w) for w in parts))
    return next(matches, "")


def label_words(text: str) -> list[str]:
    """Split a label into words, with digits apart: `LCCA2` gives `lcca` and `2`."""
    return [part for word in heading_words(text[:200]) for part in re.findall(r"\d+|\D+", word)]


@lru_cache(maxsize=1024)
def parse_heading(heading: str) -> Meaning:
    """Work out a column's role, side, artery and unit from its heading."""
    parts = heading_words(heading[:100])[:16]
    whole = "".join(parts)
    if _LABEL.fullmatch(whole):
        return Meaning("label")
    if whole in ("unit", "units"):
        return Meaning("unit")
    if _RATE.fullmatch(whole):
        return Meaning("rate")
    speed, rest = split_unit(parts, VELOCITY)
    span, timeless = split_unit(parts, TIME)
    # Letter for letter, ms and m/s are one unit. Only a name can tell them apart.
    surely_speed = speed is not None and not (span is not None and timeless == rest)
    surely_speed |= speed is not None and "/" in heading
    if not surely_speed and (
        _TIME_WORDS & {*label_words(heading)} or (span is not None and not timeless)
    ):
        named = label_words(" ".join(timeless))
        plain = all(_is_filler(word) or word in _TIME_WORDS | _WITH_TIME for word in named)
        return Meaning("time", find_side(named), span, 2 if plain else int(span is not None))
    named = label_words(" ".join(rest))
    others = {word for word in named if not _is_filler(word)}
    foreign = speed is None and bool(_FOREIGN_UNIT.search(heading))
    rank = int(surely_speed)
    if (others or find_side(named)) and others <= _PLAIN_VELOCITY | _WITH_VELOCITY:
        rank = 2 + (others <= _PLAIN_VELOCITY) + 2 * (speed is not None)
    if foreign and (find_side(named) or others & _PLAIN_VELOCITY):
        rank = 1
    artery, quantity = find_artery(named), _first_match(_QUANTITIES, named)
    role = "velocity" if rank and artery != "other" else ""
    return Meaning(role, find_side(named), speed, rank, foreign, artery, quantity)


def _is_filler(word: str) -> bool:
    return word.isdigit() or word == "in" or bool(find_side([word]))


def side_in_name(path: Path, other: Path) -> str:
    """Return the side that a file's name gives, or else its folder's.

    What the two names share, such as the side of a lesion, says nothing of either, unless it
    names one carotid.
    """
    for own, theirs in ((path.stem, other.stem), (path.parent.name, other.parent.name)):
        if side := find_side(Counter(_name_words(own)) - Counter(_name_words(theirs))):
            return side
    parts = _name_words(path.stem)
    pairs = [a + b for a, b in zip(parts, [*parts[1:], ""], strict=True)]
    return find_side(word for word in parts + pairs if re.search(_NAME, word))


def _name_words(name: str) -> list[str]:
    """Split a file's name into words. The letter in a code such as `R01` is no side."""
    return label_words(re.sub(r"(?i)(?<![a-z])[lr](?=\d)", "", name))
