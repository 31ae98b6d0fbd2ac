"""What a table's columns may be called, and the units that their headings may carry."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from willisecho.units import CM, MINUTE, ML, MM, MMHG, MPA

Units = Mapping[str, float]
"""Each unit's size in SI. The first is the one that messages suggest."""

TIME: Units = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "min": MINUTE}
LENGTH: Units = {"mm": MM, "cm": CM, "m": 1.0, "um": 1e-6}
VELOCITY: Units = {"cm/s": CM, "m/s": 1.0, "mm/s": MM}
FLOW: Units = {
    "mL/s": ML,
    "mL/min": ML / MINUTE,
    "L/min": 1e-3 / MINUTE,
    "L/s": 1e-3,
    "m3/s": 1.0,
    "cm3/s": ML,
    "mm3/s": 1e-9,
    "cc/s": ML,
    "cc/min": ML / MINUTE,
}
PRESSURE: Units = {"mmHg": MMHG, "Pa": 1.0, "kPa": 1e3, "MPa": MPA, "dyn/cm2": 0.1}
MODULUS: Units = {"MPa": MPA, **PRESSURE}
RESISTANCE: Units = {"Pa s/m3": 1.0, "mmHg s/mL": MMHG / ML, "dyn s/cm5": 1e5}
COMPLIANCE: Units = {"m3/Pa": 1.0, "mL/mmHg": ML / MMHG, "cm5/dyn": 1e-5}
DENSITY: Units = {"kg/m3": 1.0, "g/cm3": 1e3, "g/mL": 1e3}
VISCOSITY: Units = {"Pa s": 1.0, "mPa s": 1e-3, "cP": 1e-3}
NO_UNIT: Units = {"": 1.0}

_SPELT_OUT = {
    r"sec(ond)?s?": "s",
    r"m(illi)?sec(ond)?s?": "ms",
    r"minutes?": "min",
    r"millimet(er|re)s?": "mm",
    r"centimet(er|re)s?": "cm",
    r"met(er|re)s?": "m",
    r"in|per": "",  # "flow in mL per s"
}


def words(text: str) -> list[str]:
    """Split a text into lower-case words, so that `Flow (mL/s)` and `flow_ml_s` read alike."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("μ", "u").replace("^", "")
    return re.findall(r"[^\W_]+", plain)


def heading_words(heading: str) -> list[str]:
    """Split a heading into lower-case words, including those joined in camelCase."""
    return words(re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", heading))


def unit_size(text: str, units: Units) -> float | None:
    """Return the size in SI of the unit that a text names, or None if it is not in `units`."""
    spelt = _short_form(text)
    return next((size for unit, size in units.items() if _short_form(unit) == spelt), None)


def split_unit(parts: Sequence[str], units: Units) -> tuple[float | None, list[str]]:
    """Find the longest unit among these words, and return its size and the other words."""
    for length in range(min(len(parts), 4), 0, -1):
        for at in range(len(parts) - length, -1, -1):
            if (size := unit_size(" ".join(parts[at : at + length]), units)) is not None:
                return size, [*parts[:at], *parts[at + length :]]
    return None, list(parts)


@lru_cache(maxsize=1024)
def _short_form(unit: str) -> str:
    spelt = "".join(
        next((short for long, short in _SPELT_OUT.items() if re.fullmatch(long, word)), word)
        for word in words(unit)
    )
    return re.sub(r"(?<=[a-z]s)1$|(?<=min)1$", "", spelt)  # "cm s⁻¹"


@dataclass(frozen=True)
class Column:
    """A column of numbers in one of `units`, or of text if there are none.

    An `optional` column may be left out. Cells may be empty only with `blanks`.
    """

    name: str
    units: Units | None = None
    aliases: tuple[str, ...] = ()
    optional: bool = False
    blanks: bool = False

    @property
    def heading(self) -> str:
        """The usual heading, such as `flow_ml_s`."""
        return "_".join(words(f"{self.name} {next(iter(self.units or NO_UNIT))}"))

    @cached_property
    def stems(self) -> frozenset[str]:
        return frozenset("".join(words(name)) for name in (self.name, *self.aliases))

    def after_name(self, heading: str) -> str | None:
        """Return what follows this column's name in a heading, or None if it names another."""
        return next((rest for stem, rest in _splits(heading[:200]) if stem in self.stems), None)


@lru_cache(maxsize=256)
def _splits(heading: str) -> list[tuple[str, str]]:
    """Return each way to split a heading into a name and the rest, the longest name first."""
    parts = heading_words(heading)
    return [("".join(parts[:at]), " ".join(parts[at:])) for at in range(min(len(parts), 6), 0, -1)]
