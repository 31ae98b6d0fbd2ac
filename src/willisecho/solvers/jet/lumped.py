"""What lumped laws predict for a flow that an engine measured."""

import numpy as np

from willisecho.arrays import Floats
from willisecho.network.bed import Windkessel
from willisecho.network.blood import Blood
from willisecho.network.stenosis_law import Loss
from willisecho.solvers.jet.case import Tube


def young_tsai_terms(loss: Loss, flow: Floats, interval: float) -> dict[str, Floats]:
    """The three drops, for even samples of whole beats along the last axis."""
    change = (np.roll(flow, -1, axis=-1) - np.roll(flow, 1, axis=-1)) / (2 * interval)
    return {
        "viscous": loss.viscous * flow,
        "quadratic": loss.quadratic * flow * np.abs(flow),
        "inertial": loss.inertance * change,
    }


def poiseuille_resistance(tube: Tube, blood: Blood, start: float, end: float) -> float:
    """∫ 8μ / πr⁴ dz: the resistance if the profile were parabolic in every section."""
    z = np.linspace(start, end, 4001)
    return float(np.trapezoid(8 * blood.viscosity / (np.pi * tube.wall(z) ** 4), z))


def windkessel_pressure(bed: Windkessel, times: Floats, flow: Floats, first: float) -> Floats:
    """From the pressure `first` onward. It is exact for a flow that is linear between samples."""
    spans = np.diff(times) / (bed.distal * bed.compliance)
    stored = [first - bed.proximal * flow[0]]
    for span, before, after in zip(spans, flow[:-1], flow[1:], strict=True):
        lag = bed.distal * (after - before) / span
        relaxing = stored[-1] - bed.distal * before + lag
        stored.append(bed.distal * after - lag + relaxing * np.exp(-span))
    return np.asarray(np.array(stored) + bed.proximal * flow)
