"""That our nonlinear solver solves its equations: its order, its mass, and its linear limit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from willisecho.arrays import Complexes
from willisecho.network.graph import Inlet, Network
from willisecho.network.lesions import Stenosis
from willisecho.pipeline.results import Results
from willisecho.solvers.nonlinear import Equations, Resolution, Run, solve_nonlinear
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.validation.measures import LOW_ORDERS
from willisecho.studies.validation.nonlinear import scale_pulse
from willisecho.units import MINUTE, MM
from willisecho.waves.solver import solve

_SETTLED = 1e-6
_ROUNDING = 1e-10  # a smaller error is rounding, and would differ from one machine to the next
_FAINT = 0.01


def verify_nonlinear(source_model: SourceModel, heart_rate_bpm: float, refinements: int) -> Results:
    """Measure the nonlinear solver's order of convergence, mass balance and linear limit."""
    narrowed = source_model.healthy.with_lesions(Stenosis("L_M1", 75))
    order = measure_convergence(narrowed, heart_rate_bpm, refinements)
    healthy = source_model.healthy
    networks = {
        ("nothing", 1.0): healthy,
        ("pulse", _FAINT): scale_pulse(healthy, _FAINT),
        ("inflow", _FAINT): scale_inflow(healthy, _FAINT),
    }
    fine = _resolution(refinements - 1)
    limit = [
        (*key, gap_to_linear_model(each, heart_rate_bpm, fine)) for key, each in networks.items()
    ]
    gaps = pd.DataFrame(limit, columns=["shrunk", "share", "gap"])

    results = Results("nonlinear", {"nonlinear_convergence": order, "nonlinear_limit": gaps})
    results.number("nonlinear_order", np.log2(order["change"].iloc[-2] / order["change"].iloc[-1]))
    results.number("nonlinear_mass_error", max(mass_error(narrowed, heart_rate_bpm), _ROUNDING))
    results.number("nonlinear_limit_share", _FAINT)
    for name, gap in zip(("full", "pulse", "inflow"), gaps["gap"], strict=True):
        results.number(f"nonlinear_limit_{name}", gap)
    return results


def _resolution(level: int) -> Resolution:
    return Resolution(20 * MM / 2**level, 200 * 2**level, _SETTLED)


def _relative_gap(flow: Complexes, reference: Complexes) -> float:
    """Return the relative L2 difference, over every midpoint and the low harmonics."""
    return float(np.linalg.norm((flow - reference)[:, 1:]) / np.linalg.norm(reference[:, 1:]))


def measure_convergence(network: Network, heart_rate_bpm: float, refinements: int) -> pd.DataFrame:
    """Tabulate how much the flows change each time that the cell and the step are halved."""
    levels = [_resolution(level) for level in range(refinements + 1)]
    beats = (solve_nonlinear(network, heart_rate_bpm, resolution=level) for level in levels)
    flows = [beat.midpoints(LOW_ORDERS).flow for beat in beats]
    return pd.DataFrame(
        {
            "cell_mm": [level.cell_length / MM for level in levels[:-1]],
            "steps_per_beat": [level.steps_per_beat for level in levels[:-1]],
            "change": list(map(_relative_gap, flows, flows[1:])),
        }
    )


def mass_error(network: Network, heart_rate_bpm: float, steps: int = 400) -> float:
    """Return the largest imbalance of inflow, outflow and storage, over the mean inflow.

    The outflow is taken from the beds' own pressures, and not from the flows in the tubes.
    """
    run = Run(network, Equations.usual_for(network), Resolution())
    run.settle()
    step, inflow, worst = MINUTE / heart_rate_bpm / steps, run.grid.inlet_flow.sum(), 0.0
    proximal, _, _, venous = run.grid.beds.T
    for drive in network.inflow.shape(np.arange(steps) / steps):
        last, before = run.state.volume.sum(axis=1)
        run.advance(step, np.array([drive]))
        stored = (1.5 * run.state.volume[0].sum() - 2 * last + 0.5 * before) / step
        drop = run.state.pressure[0, run.grid.bed_node] - venous - run.state.charge[0]
        worst = max(worst, abs(drive * inflow - (drop / proximal).sum() - stored) / inflow)
    return worst


def scale_inflow(network: Network, share: float) -> Network:
    """Scale the whole inflow, and raise the venous pressure to keep the same distension."""
    beds = [segment.bed for segment in network.segments if segment.bed]
    lost = (1 - share) * sum(inlet.mean_flow for inlet in network.inlets)
    rise = lost / sum(1 / bed.resistance for bed in beds)
    segments = tuple(
        replace(s, bed=s.bed and replace(s.bed, outlet_pressure=s.bed.outlet_pressure + rise))
        for s in network.segments
    )
    inlets = tuple(Inlet(inlet.node, share * inlet.mean_flow) for inlet in network.inlets)
    return replace(network, segments=segments, inlets=inlets)


def gap_to_linear_model(network: Network, heart_rate_bpm: float, resolution: Resolution) -> float:
    """Return the gap to the linear model, when both have the √A law and steady friction."""
    alike = replace(network, distend=True, blood=replace(network.blood, womersley=False))
    beat = solve_nonlinear(alike, heart_rate_bpm, resolution=resolution)
    lines = solve(alike, heart_rate_bpm, LOW_ORDERS).midpoints()
    return _relative_gap(beat.midpoints(LOW_ORDERS).flow, lines.flow)
