"""The readings of the source's model that several studies share."""

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Complexes, Floats
from willisecho.network.graph import Network
from willisecho.network.scenario import Scenario
from willisecho.studies.model.source_model import SourceModel
from willisecho.waves.solver import Solution, lumen_at, spectrum
from willisecho.waves.waveform import waveform

TERMINUS = "R_ICA_terminus"  # the source's worked example


def transfer(network: Network, carotid: str, hertz: ArrayLike) -> Complexes:
    """Return the carotid's flow at its midpoint over that at its root, at these frequencies."""
    solution = spectrum(network, hertz)
    return solution.flow(carotid) / solution.flow(carotid, 0)


def lesion_ratio(model: SourceModel, scenario: Scenario, hertz: ArrayLike) -> Floats:
    """Return the amplitude with the lesion over that without, at the carotid on its side.

    The inflow's waveform cancels, so a harmonic's ratio is this at the harmonic's frequency.
    """
    diseased, healthy = (spectrum(n, hertz) for n in (model.network(scenario), model.healthy))
    return np.abs(diseased.flow(scenario.carotid) / healthy.flow(scenario.carotid))


def m1_stenosis(percent: float, side: str = "left") -> Scenario:
    """Return the scenario of an M1 stenosis that takes this percentage of the area."""
    return Scenario("scan", "", "stenosis", f"{side[0].upper()}_M1", percent)


def peak_velocity(solution: Solution, segment: str) -> float:
    """Return the peak of the area-mean velocity, in the throat if the segment has one."""
    lumen = lumen_at(solution, segment, throat=bool(solution.network.segment(segment).stenoses))
    return float(waveform(lumen.mean_velocity).max())
