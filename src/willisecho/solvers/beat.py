"""One periodic beat, which is what every time-stepping engine gives."""

from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Floats
from willisecho.network.graph import Network
from willisecho.waves.midpoints import Midpoints
from willisecho.waves.waveform import harmonics_of

PERIODIC_WITHIN = 1e-3
# A vessel that carries next to nothing is judged against this share of the largest signal.
_QUIET_SHARE = 1e-3


@dataclass(frozen=True)
class Beat:
    """One periodic beat, sampled evenly at each segment's midpoint and then at each inlet.

    The samples start at phase 0. An inlet's row has no area.
    """

    engine: str
    segments: tuple[str, ...]
    period: float
    flow: Floats
    pressure: Floats
    area: Floats
    beats: int  # how many were run
    change: float  # from the beat before

    def midpoints(self, harmonics: int = 25) -> Midpoints:
        count = len(self.segments)
        return Midpoints(
            self.engine,
            self.segments,
            np.arange(harmonics + 1) / self.period,
            harmonics_of(self.flow[:count], harmonics),
            harmonics_of(self.pressure[:count], harmonics),
            self.area[:count].mean(axis=1),
        )


def resting_signals(network: Network, samples: int) -> Floats:
    """Return the flow, pressure and area of a network in which nothing moves, as one stack."""
    signals = np.zeros((3, len(network.segments) + len(network.inlets), samples))
    signals[2, : len(network.segments)] = [[segment.area] for segment in network.segments]
    return signals


def change_between(before: Floats, after: Floats) -> float:
    """Return the largest relative L2 change of any flow or pressure between two beats."""
    size = np.linalg.norm(after[:2], axis=2)
    size = np.maximum(size, _QUIET_SHARE * size.max(axis=1, keepdims=True))
    gap = np.linalg.norm(after[:2] - before[:2], axis=2)
    return float((gap / np.where(size > 0, size, 1)).max())
