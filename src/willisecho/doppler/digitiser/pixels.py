"""A picture as an array, and runs of consecutive pixels in it."""

import numpy as np
from numpy.typing import NDArray

from willisecho.arrays import Flags

Picture = NDArray[np.uint8]  # row, column, and red, green and blue
Pixels = NDArray[np.float32]  # row, column and perhaps channel, from 0 to 255
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def to_grey(colours: Pixels) -> Pixels:
    """Return the luma of red, green and blue."""
    return colours @ _LUMA


def find_runs(flags: Flags, shortest: float = 1, bridged: float = 0) -> list[tuple[int, int]]:
    """Return the start and stop of each run of at least `shortest`, joined over short holes."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    found: list[tuple[int, int]] = []
    for start, stop in edges[edges[:, 1] - edges[:, 0] >= shortest].tolist():
        if found and start - found[-1][1] <= bridged:
            start = found.pop()[0]
        found.append((start, stop))
    return found
