"""Young and Tsai's law on the source's 4 mm tube, with the inferred waveform and coefficients."""

import math
from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Floats
from willisecho.pipeline.results import Results
from willisecho.studies.inference.settings import TubeViscous
from willisecho.studies.model.response import m1_stenosis, peak_velocity
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import ML, MM, MMHG
from willisecho.waves.solver import solve
from willisecho.waves.waveform import waveform

# The source's figures for single terms, in mmHg.
_QUADRATIC_PEAK_AT_90 = 77.7
_QUADRATIC_MEAN_AT_75, _OTHER_MEAN_AT_75 = 2.2, 1.4


@dataclass(frozen=True)
class LumpedTube:
    """The source's 4 mm tube, which carries the waveform of the healthy CCA's midpoint."""

    diameter_mm: float = 4.0
    mean_flow_ml_s: float = 2.97
    heart_rate_bpm: float = 60.0

    def flow(self, model: SourceModel) -> Floats:
        shape = waveform(solve(model.healthy, self.heart_rate_bpm, model.harmonics).flow("L_CCA"))
        return np.asarray(shape / shape.mean() * self.mean_flow_ml_s * ML)

    def terms(self, model: SourceModel, percent: float) -> tuple[float, float]:
        """Return a and b in Δp = K_visc a Q + b Q|Q|, with Δp in mmHg.

        The inertial drop is left out, for it is zero both on average and at peak flow.
        """
        network, diameter = model.healthy, self.diameter_mm * MM
        loss = network.stenosis_law.loss(diameter / 2, percent / 100, network.blood)
        viscous = network.blood.viscosity / (math.pi * diameter**3 / 4)
        return viscous / MMHG, loss.quadratic / MMHG


def source_peak_flow(model: SourceModel) -> float:
    """Return the flow at which the quadratic term has the peak that the source prints."""
    return math.sqrt(_QUADRATIC_PEAK_AT_90 / LumpedTube().terms(model, 90)[1])


def viscous_for_peak(model: SourceModel, percent: float, peak_mmhg: float) -> float:
    """Return the viscous coefficient that gives the source's whole drop at its peak flow."""
    (viscous, quadratic), flow = LumpedTube().terms(model, percent), source_peak_flow(model)
    return (peak_mmhg - quadratic * flow**2) / (viscous * flow)


def peak_implied_by_means(model: SourceModel) -> float:
    """Return the peak drop at 75 % that follows from the source's means of the terms."""
    flow, peak = LumpedTube().flow(model), source_peak_flow(model)
    quadratic = _QUADRATIC_MEAN_AT_75 * peak**2 / np.mean(flow**2)
    return float(quadratic + _OTHER_MEAN_AT_75 * peak / flow.mean())


def inferred_tube(inferred_model: SourceModel, tube: LumpedTube, viscous: TubeViscous) -> Results:
    """Apply Young and Tsai's law to the source's tube, with the inferred coefficients."""
    results, flow = Results(), tube.flow(inferred_model)
    for percent, coefficient in ((75, viscous.at_75), (90, viscous.at_90)):
        unit, quadratic = tube.terms(inferred_model, percent)
        total = (coefficient * unit + quadratic * np.abs(flow)) * flow
        results.number(f"young_tsai{percent}_peak_inferred", total.max(), "mmHg")
        results.number(f"young_tsai{percent}_mean_inferred", total.mean(), "mmHg")
        in_network = _law_coefficient(inferred_model, tube.diameter_mm * MM / 2, percent)
        results.number(f"tube{percent}_viscous_of_law", in_network)
    results.number("tube_peak_flow", flow.max() / ML, "mL/s")
    ratio = _throat_ratio_with(inferred_model, viscous.at_90, tube.heart_rate_bpm)
    results.number("throat90_ratio_with_tube_viscous", ratio)
    return results


def _law_coefficient(model: SourceModel, radius: float, percent: float) -> float:
    """Return the K in Δp = K μ u / D that the network's stenosis law gives."""
    network = model.healthy
    loss = network.stenosis_law.loss(radius, percent / 100, network.blood)
    return loss.viscous * 2 * math.pi * radius**3 / network.blood.viscosity


def _throat_ratio_with(model: SourceModel, coefficient: float, heart_rate_bpm: float) -> float:
    """Return the 90 % jet's peak velocity over the healthy one, for this viscous coefficient."""
    scenario = m1_stenosis(90)
    radius = model.healthy.segment(scenario.segment).radius
    per_unit = _law_coefficient(model.with_stenosis_law(viscous=1.0), radius, scenario.percent)
    changed = model.with_stenosis_law(viscous=coefficient / per_unit)
    throat, healthy = (
        peak_velocity(solve(network, heart_rate_bpm, model.harmonics), scenario.segment)
        for network in (changed.network(scenario), model.healthy)
    )
    return throat / healthy
