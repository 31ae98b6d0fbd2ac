"""A stenosis as geometry, the way that the 1D solvers see it."""

import numpy as np

from willisecho.arrays import Floats
from willisecho.network.segment import Segment


def throats(segment: Segment, length: float, pieces: int) -> tuple[Floats, Floats]:
    """Return the distances from a segment's origin along its cosine throats, and the radii.

    They lie end to end in place of the segment's first stretch. Without any, this is the origin.
    """
    lost = np.array([share for share in segment.stenoses if share > 0])
    dip = np.sin(np.pi * np.arange(1, pieces + 1) / pieces) ** 2
    narrowing = np.append(0.0, np.outer(1 - np.sqrt(1 - lost), dip))
    return np.arange(len(narrowing)) * length / pieces, segment.radius * (1 - narrowing)


def length_to_midpoint(segment: Segment, throats_end: float) -> float:
    """Return the length from the throats' end to the midpoint, or 0 if they reach past it."""
    left = segment.length / 2 - throats_end  # a segment too short to hold its throats grows
    return left if left > 1e-3 * segment.length else 0.0
