"""The bedside rules: each compares one of a scanner's readings between the two sides."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from willisecho.arrays import Floats
from willisecho.units import CM

_RESOLUTION = 1 * CM  # a screen shows nothing slower, and this floor keeps every ratio finite
_INDICES = ("ri", "pi")  # these rise on the side of an occlusion, where the velocities fall


class SideReadings(Protocol):
    """Each has a row for each subject and a column for each side, left first. Speeds are in m/s."""

    @property
    def psv(self) -> Floats: ...
    @property
    def edv(self) -> Floats: ...
    @property
    def mean(self) -> Floats: ...
    @property
    def ri(self) -> Floats: ...
    @property
    def pi(self) -> Floats: ...


@dataclass(frozen=True)
class Rule:
    """A subject who lacks the rule's reading on either side gets NaN."""

    label: str
    reading: Literal["psv", "edv", "mean", "ri", "pi"]
    comparison: Literal["ratio", "difference"]
    threshold: float | None = None  # a published limit of the score, above which an LVO is called

    def evidence_for_left(self, readings: SideReadings) -> Floats:
        """Return the difference or the log ratio, signed to be positive for a left occlusion."""
        values = getattr(readings, self.reading)
        if self.comparison == "ratio":
            values = np.log(np.maximum(values, _RESOLUTION))
        left_excess = values[:, 0] - values[:, 1]
        return np.asarray(left_excess if self.reading in _INDICES else -left_excess)

    def score(self, readings: SideReadings) -> Floats:
        """Return the higher side's reading over the lower side's, or less the lower side's."""
        values = getattr(readings, self.reading)
        if self.comparison == "difference":
            return np.asarray(np.ptp(values, axis=1))
        values = np.maximum(values, _RESOLUTION)
        return np.asarray(values.max(axis=1) / values.min(axis=1))


RULES = {
    "mean_ratio": Rule("Mean-velocity ratio", "mean", "ratio"),
    "mean_difference": Rule("Mean-velocity difference", "mean", "difference"),
    "edv_ratio": Rule("EDV ratio", "edv", "ratio", 1.4),  # Kimura et al., AJNR 1997;18:1447
    "edv_difference": Rule("EDV difference", "edv", "difference"),
    "psv_ratio": Rule("PSV ratio", "psv", "ratio"),
    "pi_ratio": Rule("PI ratio", "pi", "ratio"),
    "pi_difference": Rule("PI difference", "pi", "difference"),
    "ri_difference": Rule("RI difference", "ri", "difference"),
}
