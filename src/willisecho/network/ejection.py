"""The heart's ejection: two quarter sines that meet at the peak, a brief backflow, then no flow."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Complexes
from willisecho.network.inflow import Inflow

_POINTS = 500
_BACKFLOW_LASTS = 0.13  # of the ejection: about 40 ms, while the aortic valve closes


class Ejection(NamedTuple):
    """A peak of 0.5 and no backflow give the half sine of Alastruey et al. (2007).

    For `harmonics` the fields may be arrays, which broadcast against each other.
    """

    share: ArrayLike  # of the beat
    peak: ArrayLike  # the share of the ejection that comes before peak flow
    backflow: ArrayLike = 0.0  # the height of a half sine, over peak flow

    def harmonics(self, highest: int) -> Complexes:
        """c₀ = 1, c₁ … along a new last axis, as `Inflow.harmonics` gives them."""
        turns = np.arange(highest + 1)
        share, peak, backflow = (np.asarray(field, dtype=float)[..., None] for field in self)
        rise, fall = share * peak, share * (1 - peak)
        series = _quarter_cosine(fall, turns) + np.conj(_quarter_cosine(rise, turns))
        if backflow.any():
            half = share * _BACKFLOW_LASTS / 2
            area = half * (np.sinc(2 * turns * half - 0.5) + np.sinc(2 * turns * half + 0.5))
            series -= backflow * area * np.exp(-2j * np.pi * turns * (fall + half))
        series *= np.exp(-2j * np.pi * turns * rise) / series[..., :1].real
        series[..., 1:] *= 2
        return series

    def inflow(self, period: float) -> Inflow:
        """The same beat as points, for the solvers that take a `Network`."""
        share, peak, backflow = np.array(self, dtype=float)
        phase = np.arange(_POINTS) / _POINTS
        knots = [0, share * peak, share, share * (1 + _BACKFLOW_LASTS)]
        angle = np.interp(phase, knots, [0, np.pi / 2, np.pi, 2 * np.pi])
        flows = np.sin(angle) * np.where(phase < share, 1.0, backflow * (phase < knots[-1])) + 0.0
        return Inflow(period, tuple((phase * period).tolist()), tuple(flows.tolist()))


def _quarter_cosine(width: np.ndarray, turns: np.ndarray) -> Complexes:
    """∫ cos(πx / 2w) exp(−2πi n x) dx from 0 to w. Sincs have no pole to avoid."""
    below, above = turns * width - 0.25, turns * width + 0.25
    waves = (np.exp(-1j * np.pi * x) * np.sinc(x) for x in (below, above))
    return np.asarray(width / 2 * sum(waves))
