"""svZeroDSolver: each segment as a ladder of linear vessels with steady friction.

A stenosis keeps its full quadratic loss. Units are mmHg and mL, to suit the absolute tolerance.
Blocks are numbered, so no user's name reaches the solver.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from willisecho.arrays import Floats
from willisecho.errors import InputError
from willisecho.network.graph import Network
from willisecho.solvers.beat import PERIODIC_WITHIN, Beat, change_between, resting_signals
from willisecho.solvers.settings import SvZeroDSettings
from willisecho.units import MINUTE, ML, MM, MMHG
from willisecho.waves.mean_state import mean_state

try:
    import svzerod
except ModuleNotFoundError:  # a build from its source has another name than the one on PyPI
    import pysvzerod as svzerod

_OHM = MMHG / ML
_MAX_VESSELS = 20_000
_SETTLING_S = 1e4


def solve_svzerod(
    network: Network, heart_rate_bpm: float, settings: SvZeroDSettings, harmonics: int = 25
) -> Beat:
    """Solve with svZeroDSolver, doubling the number of beats twice at most until periodic."""
    samples = max(100, 4 * harmonics)
    stride = max(2, math.ceil(settings.steps_per_beat / samples))
    period = MINUTE / heart_rate_bpm
    for beats in (settings.beats, 2 * settings.beats, 4 * settings.beats):
        again = beats > settings.beats
        start = _balanced_start(network, samples) if again else 0
        phase = start / samples + np.linspace(0, 1, samples * stride + 1)
        ladders = _Ladders(network, settings.vessel_mm * MM, period, phase)
        model = ladders.model()
        if again:
            model["initial_condition"] = _steady_state(ladders.model(steady=True))
        solver = _run(
            model,
            number_of_cardiac_cycles=beats,
            number_of_time_pts_per_cardiac_cycle=samples * stride + 1,
            output_all_cycles=True,
            output_interval=stride,
            steady_initial=not again,
        )
        before, last = np.split(ladders.signals(solver, 2 * samples), 2, axis=2)
        # A slow bed changes little from beat to beat while it is still far from full.
        change = max(change_between(before, last), ladders.stored_share(solver, samples))
        if change < PERIODIC_WITHIN:
            flow, pressure, area = np.roll(last, start, axis=2)
            return Beat("svzerod", network.names, period, flow, pressure, area, beats, change)
    raise InputError(
        f"svZeroDSolver found no periodic state: after {beats} beats it is still off by "
        f"{change:.2g}, not under {PERIODIC_WITHIN:g}. Check the beds."
    )


def _run(model: dict[str, Any], **parameters: Any) -> Any:
    try:
        solver = svzerod.Solver({"simulation_parameters": parameters, **model})
        solver.run()
    except RuntimeError as error:
        raise InputError(f"svZeroDSolver failed: {' '.join(str(error).split())}") from None
    return solver


def _steady_state(model: dict[str, Any]) -> dict[str, float]:
    """Find the steady state. The solver's own search is too short to fill a wide vessel."""
    solver = _run(
        model,
        number_of_cardiac_cycles=1,
        number_of_time_pts_per_cardiac_cycle=11,
        output_variable_based=True,
    )
    return dict(solver.get_full_result().groupby("name")["y"].last())


def _balanced_start(network: Network, samples: int) -> int:
    """Return the sample at which the periodic flow holds its mean volume, as steady flow does."""
    pulse = network.inflow.shape(np.arange(samples) / samples) - 1
    volume = np.cumsum(pulse) - pulse / 2
    return int(np.argmin(np.abs(volume - volume.mean())))


def _hold_at_mean(condition: dict[str, Any]) -> dict[str, Any]:
    if condition["bc_type"] != "FLOW":
        return condition
    mean = float(np.mean(condition["bc_values"]["Q"][:-1]))
    return condition | {"bc_values": {"t": [0.0, _SETTLING_S], "Q": [mean, mean]}}


class _Ladders:
    """The solver's blocks. Every node is a junction, and one with one block is a closed end."""

    def __init__(
        self, network: Network, vessel_length: float, period: float, phase: Floats
    ) -> None:
        if sum(segment.length for segment in network.segments) > _MAX_VESSELS * vessel_length:
            raise InputError("The network is too long for svZeroDSolver. Check the units.")
        self._network, self._state = network, mean_state(network)
        self._vessels: list[dict[str, Any]] = []
        self._conditions: list[dict[str, Any]] = []
        self._entering: dict[str, list[str]] = defaultdict(list)
        self._leaving: dict[str, list[str]] = defaultdict(list)
        self._midpoints: dict[int, tuple[str, str, float]] = {}  # its two ports, and its R
        self._inlets: dict[int, str] = {}
        self._beds: dict[str, dict[str, float]] = {}  # by port

        wiring = self._state.wiring
        for at in np.flatnonzero(wiring.drained[wiring.start]).tolist():
            self._add_segment(at, vessel_length)
        for at, node in zip(wiring.bed_segment, wiring.bed_node, strict=True):
            if wiring.drained[node] and (bed := self._state.segments[at].bed):
                proximal, distal, compliance = self._state.segments[at].windkessel(
                    network.blood.density
                )
                rcr = {"Rp": proximal / _OHM, "Rd": distal / _OHM, "C": compliance * _OHM}
                name = self._add_condition(
                    "RCR", rcr | {"Pd": bed.steady_law().outlet_pressure / MMHG}
                )
                self._leaving[f"n{node}"].append(name)
                self._beds[f"n{node}:{name}"] = self._conditions[-1]["bc_values"]
        times = np.linspace(0, 1, len(phase)) * period
        for at, (inlet, node) in enumerate(zip(network.inlets, wiring.inlet_node, strict=True)):
            if wiring.drained[node]:
                flow = inlet.mean_flow / ML * network.inflow.shape(phase)
                name = self._add_condition("FLOW", {"t": list(times), "Q": list(flow)})
                self._entering[f"n{node}"].append(name)
                self._inlets[len(network.segments) + at] = f"{name}:n{node}"
        if not self._vessels:
            raise InputError("svZeroDSolver needs an inlet with some flow.")

    def model(self, steady: bool = False) -> dict[str, Any]:
        """With `steady`, each inlet keeps its mean flow for longer than any bed takes to fill."""
        junctions = [
            {
                "junction_name": node,
                "junction_type": "NORMAL_JUNCTION",
                "inlet_blocks": self._entering[node],
                "outlet_blocks": self._leaving[node],
            }
            for node in self._entering | self._leaving
        ]
        conditions = list(map(_hold_at_mean, self._conditions)) if steady else self._conditions
        blocks = {"vessels": self._vessels, "boundary_conditions": conditions}
        return blocks | {"junctions": junctions}

    def signals(self, solver: Any, samples: int) -> Floats:
        """The last samples of a run, as `resting_signals` stacks them."""

        def read(quantity: str, port: str) -> Floats:
            return np.asarray(solver.get_single_result(f"{quantity}:{port}")[-samples - 1 : -1])

        signals = resting_signals(self._network, samples)
        for row, (into, out_of, resistance) in self._midpoints.items():
            signals[0, row] = (read("flow", into) + read("flow", out_of)) / 2 * ML
            signals[1, row] = read("pressure", into) * MMHG - resistance * read("flow", into) * ML
            signals[2, row] = np.pi * self._state.radius[row] ** 2
        for row, port in self._inlets.items():
            signals[:2, row] = read("flow", port) * ML, read("pressure", port) * MMHG
        return signals

    def stored_share(self, solver: Any, samples: int) -> float:
        """How much of the last beat's inflow did not leave through the beds' far resistances."""

        def mean(quantity: str, port: str) -> float:
            return float(np.mean(solver.get_single_result(f"{quantity}:{port}")[-samples - 1 : -1]))

        drained = 0.0
        for port, bed in self._beds.items():
            flow = mean("flow", port)
            drop = mean("pressure", port) - bed["Rp"] * flow - bed["Pd"]
            drained += drop / bed["Rd"] if bed["Rd"] else flow
        inflow = sum(mean("flow", port) for port in self._inlets.values())
        return abs(drained / inflow - 1) if inflow else 0.0

    def _add_segment(self, at: int, vessel_length: float) -> None:
        """A vessel is R, then C, then L. Halving the outer two C makes the ladder symmetric."""
        network, state, segment = self._network, self._state, self._network.segments[at]
        blood, rungs = network.blood, 2 * math.ceil(segment.length / 2 / vessel_length)
        area, step = math.pi * state.radius[at] ** 2, segment.length / rungs
        r = blood.friction * math.pi * blood.viscosity * step / area**2
        c = area * step / (blood.density * state.wave_speed[at] ** 2)
        inertance = blood.density * step / area
        inner = [(r, c, inertance, 0.0)] * (rungs - 1)
        vessels = [(0.0, c / 2, inertance, 0.0), *inner, (r, c / 2, 0.0, 0.0)]
        if any(segment.stenoses):
            loss = network.stenosis_law.total_loss(state.radius[at], segment.stenoses, blood)
            vessels.insert(0, (loss.viscous, 0.0, loss.inertance, loss.quadratic))
        between = (f"n{at}_{rung}" for rung in range(1, len(vessels)))
        nodes = [f"n{state.wiring.start[at]}", *between, f"n{state.wiring.end[at]}"]
        ports = [self._add_vessel(e, *v) for e, v in zip(pairwise(nodes), vessels, strict=True)]
        self._midpoints[at] = (*ports[-1 - rungs // 2], r)

    def _add_vessel(
        self, ends: tuple[str, str], r: float, c: float, inertance: float, quadratic: float
    ) -> tuple[str, str]:
        name = f"v{len(self._vessels)}"
        self._vessels.append(
            {
                "vessel_id": len(self._vessels),
                "vessel_name": name,
                "zero_d_element_type": "BloodVessel",
                "zero_d_element_values": {
                    "R_poiseuille": r / _OHM,
                    "C": c * _OHM,
                    "L": inertance / _OHM,
                    "stenosis_coefficient": quadratic * ML / _OHM,
                },
            }
        )
        self._leaving[ends[0]].append(name)
        self._entering[ends[1]].append(name)
        return f"{ends[0]}:{name}", f"{name}:{ends[1]}"

    def _add_condition(self, kind: str, values: dict[str, Any]) -> str:
        name = f"c{len(self._conditions)}"
        self._conditions.append({"bc_name": name, "bc_type": kind, "bc_values": values})
        return name
