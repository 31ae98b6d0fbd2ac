"""The two readings of a carotid that all spectral experiments share."""

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Complexes, Floats
from willisecho.network.graph import Network
from willisecho.network.scenario import Scenario
from willisecho.waves.solver import spectrum

TERMINUS = "R_ICA_terminus"  # the source's worked example


def transfer(network: Network, carotid: str, hertz: ArrayLike) -> Complexes:
    """Flow at the midpoint over flow into the root, with all inlets in proportion."""
    solution = spectrum(network, hertz)
    return solution.flow(carotid) / solution.flow(carotid, 0)


def lesion_ratio(healthy: Network, scenario: Scenario, hertz: ArrayLike) -> Floats:
    """Amplitude with the lesion over amplitude without, at the carotid on its side.

    The inflow's waveform cancels, so a harmonic's ratio is this at the harmonic's frequency.
    """
    diseased = spectrum(healthy.with_lesions(*scenario.lesions), hertz)
    return np.abs(diseased.flow(scenario.carotid) / spectrum(healthy, hertz).flow(scenario.carotid))
