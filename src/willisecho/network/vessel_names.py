"""From the names that clinicians write to a network's segments."""

import difflib
import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress

from willisecho.errors import InputError
from willisecho.notes import some

_SIDES = {"l": "L", "lt": "L", "left": "L", "r": "R", "rt": "R", "right": "R"}
_FILLERS = {"artery", "arteries", "art", "segment", "of", "the"}
_MIDLINE = {"midline", "mid", "middle", "central", "unpaired", "none"}
_ICA = "ica|int(ernal)?carotid"
_FIRST_PART = "(cervical|extracranial|proximal|origin)"
_LAST_PART = "(terminal|terminus|supraclinoid|intracranial|c7)"
# The segments of a vessel, and its names as one word. The MCA is measured at M1.
_VESSELS = {
    ("CCA",): "cca|commoncarotid",
    ("ECA",): "eca|ext(ernal)?carotid",
    ("ICA1", "ICA2"): _ICA,
    ("ICA1",): f"({_ICA})[1i]|{_FIRST_PART}({_ICA})|({_ICA}){_FIRST_PART}",
    ("ICA2",): f"({_ICA})(2|ii)|{_LAST_PART}({_ICA})|({_ICA}){_LAST_PART}",
    ("PCoA",): "pcoa|pcomm?a?|posteriorcommunicating",
    ("ACoA",): "acoa|acomm?a?|anteriorcommunicating",
    ("M1",): "(mca|middlecerebral)(m1)?|m1(mca|middlecerebral)?",
    ("M2",): "(mca|middlecerebral)m2|m2(mca|middlecerebral)?",
    ("M2_superior",): "(mca)?(m2superior|superiorm2)(division|branch)?",
    ("M2_inferior",): "(mca)?(m2inferior|inferiorm2)(division|branch)?",
    ("ophthalmic",): "oa|ophthalmic",
    ("PICA",): "pica|posteriorinferiorcerebellar",
    ("SCA",): "superiorcerebellar",
    ("A1",): "(aca|anteriorcerebral)a1|a1(aca|anteriorcerebral)?",
    ("A2",): "(aca|anteriorcerebral)a2|a2(aca|anteriorcerebral)?",
    ("P1",): "(pca|posteriorcerebral)p1|p1(pca|posteriorcerebral)?",
    ("P2",): "(pca|posteriorcerebral)p2|p2(pca|posteriorcerebral)?",
    ("VA",): "va|vert|vertebral",
    ("BA",): "ba|basilar(trunk)?",
    ("brachiocephalic",): "brachiocephalic(trunk)?|innominate",
    ("arch_1",): "aorticarch[1i]",
    ("arch_2",): "aorticarch(2|ii)",
    ("subclavian",): "subclavian",
    ("brachial",): "brachial",
}
# Either side of the communicating artery, the calibre can differ severalfold.
_IN_TWO_PARTS = {"aca|anteriorcerebral": "A1 or A2", "pca|posteriorcerebral": "P1 or P2"}
_NEAR = 0.75


class UnknownVessel(InputError):
    """A name means none of the network's segments."""

    def __init__(self, name: str, hint: str) -> None:
        super().__init__(f"{name!r} is not in this network. {hint}")
        self.hint = hint


def segments_named(name: str, segments: Collection[str]) -> tuple[str, ...]:
    """Return the segments that a name stands for: `right ICA` is R_ICA1 and R_ICA2."""
    if name in segments:
        return (name,)
    alike = tuple(s for s in segments if "".join(_words(s)) == "".join(_words(name)))
    if len(alike) == 1:
        return alike
    for side, vessel in _sides_and_vessels(name):
        for pattern, which in _IN_TWO_PARTS.items():
            if re.fullmatch(pattern, vessel):
                raise InputError(f"{name!r} has two segments. Say which: {which}.")
        for stems, pattern in _VESSELS.items():
            if re.fullmatch(pattern, vessel):
                meant = tuple(f"{side}_{stem}" if side else stem for stem in stems)
                if set(meant) <= set(segments):
                    return meant
                if parts := [s for s in segments if s.startswith(f"{meant[0]}_")]:
                    raise InputError(f"{name!r} has branches. Say which: {' or '.join(parts)}.")
                if not side and f"L_{stems[0]}" in segments:
                    raise InputError(f"{name!r} has no side. Add left or right.")
    raise UnknownVessel(name, _hint(name, segments))


def with_side(name: str, side: str) -> str:
    """Put the side before a vessel's name, unless the name has it or the vessel has none."""
    said = {_SIDES.get(word, word) for word in _words(side)} - {"side"}
    repeated = said and said == {found for found, _ in _sides_and_vessels(name) if found}
    return name if repeated or said <= _MIDLINE else f"{side} {name}"


def without_side(name: str, segments: Collection[str]) -> tuple[str, ...]:
    """Return the unpaired vessel that a name stands for without its side, if there is one."""
    with suppress(InputError):
        return segments_named(" ".join(w for w in _words(name) if w not in _SIDES), segments)
    return ()


def _hint(name: str, segments: Collection[str]) -> str:
    """Suggest a name only if it is very close, for the nearest of all is often another vessel."""
    spelt = {"_".join(_words(segment)): segment for segment in segments}
    for side, vessel in _sides_and_vessels(name):
        guess = f"{side}_{vessel}".lower().strip("_")
        if near := difflib.get_close_matches(guess, spelt, 1, _NEAR):
            return f"Did you mean {spelt[near[0]]!r}?"
    return f"Its segments are {some(list(segments), 6)}."


def _sides_and_vessels(name: str) -> list[tuple[str, str]]:
    """Return each way to split a name into a side and a vessel. `LICA` runs the two together."""
    parts = [word for word in _words(name) if word not in _FILLERS]
    sides = [_SIDES[word] for word in parts if word in _SIDES]
    vessel = "".join(word for word in parts if word not in _SIDES)
    if sides:
        return [(sides[0], vessel)] if len(sides) == 1 else []
    joined = [
        (s, vessel.removeprefix(word)) for word, s in _SIDES.items() if vessel.startswith(word)
    ]
    return [("", vessel), *joined]


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())
