"""A simulated subject's ejection: two quarter sines that meet at the peak, then no flow.

`share` is the part of the beat that the ejection takes, and `peak` the part of the ejection
before peak flow. A peak of 0.5 gives the half sine of Alastruey et al. (2007).
"""

import numpy as np

from willisecho.arrays import Complexes, Floats
from willisecho.network.inflow import Inflow

_POINTS = 500


def ejection_harmonics(share: Floats, peak: Floats, highest: int) -> Complexes:
    """c₀ = 1, c₁ … along a new last axis, as `Inflow.harmonics` gives them."""
    turns = np.arange(highest + 1)
    rise, fall = (share * peak)[..., None], (share * (1 - peak))[..., None]
    series = _quarter_cosine(fall, turns) + np.conj(_quarter_cosine(rise, turns))
    series *= np.exp(-2j * np.pi * turns * rise) / series[..., :1].real
    series[..., 1:] *= 2
    return series


def _quarter_cosine(width: Floats, turns: np.ndarray) -> Complexes:
    """∫ cos(πx / 2w) exp(−2πi n x) dx from 0 to w. Sincs have no pole to avoid."""
    below, above = turns * width - 0.25, turns * width + 0.25
    waves = (np.exp(-1j * np.pi * x) * np.sinc(x) for x in (below, above))
    return np.asarray(width / 2 * sum(waves))


def ejection_inflow(period: float, share: float, peak: float) -> Inflow:
    """The same beat as points, for the solvers that take a `Network`."""
    phase = np.arange(_POINTS) / _POINTS
    angle = np.interp(phase, [0, share * peak, share], [0, np.pi / 2, np.pi])
    flows = np.where(phase < share, np.sin(angle), 0.0)
    return Inflow(period, tuple((phase * period).tolist()), tuple(flows.tolist()))
