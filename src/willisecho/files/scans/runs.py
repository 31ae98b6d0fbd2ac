"""Stretches of consecutive pixels."""

import numpy as np

from willisecho.arrays import Flags


def runs(flags: Flags, shortest: float = 1, bridged: float = 0) -> list[tuple[int, int]]:
    """The start and stop of each run of at least `shortest`, joined over holes up to `bridged`."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    found: list[tuple[int, int]] = []
    for start, stop in edges[edges[:, 1] - edges[:, 0] >= shortest].tolist():
        if found and start - found[-1][1] <= bridged:
            start = found.pop()[0]
        found.append((start, stop))
    return found
