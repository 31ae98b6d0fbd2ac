"""The table of harmonics that every engine writes, and how two such tables are compared.

A station is a segment's midpoint, or an inlet. The columns are those of `willisecho solve --out`,
and the area's harmonics.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from willisecho.arrays import Complexes, Floats
from willisecho.errors import InputError
from willisecho.network.builtin import CAROTIDS
from willisecho.network.graph import Network
from willisecho.solvers.beat import Beat
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import ML, MM, MMHG
from willisecho.waves.solver import solve
from willisecho.waves.waveform import harmonics_of, waveform

_COLUMNS = {
    "flow": ("flow_ml_s", ML),
    "pressure": ("pressure_mmhg", MMHG),
    "area": ("area_mm2", MM**2),
}
STATION = "R_CCA"
ORDERS = np.arange(1, 13)
LOW_ORDERS = 6
_NOTHING = 1e-9  # of the largest value: what an occluded vessel carries, to rounding


@dataclass(frozen=True)
class Harmonics:
    """SI amplitudes by scenario, station and harmonic. Stations are in the order of a `Beat`."""

    engine: str
    flow: Complexes
    pressure: Complexes
    area: Complexes

    @staticmethod
    def of(beats: Sequence[Beat], highest: int) -> "Harmonics":
        stacks = (np.array([getattr(beat, name) for beat in beats]) for name in _COLUMNS)
        return Harmonics(beats[0].engine, *(harmonics_of(stack, highest) for stack in stacks))

    @staticmethod
    def from_table(table: pd.DataFrame) -> "Harmonics":
        shape = -1, table["station"].nunique(), table["harmonic"].nunique()
        arrays = (
            unit
            * table[column].to_numpy(float)
            * np.exp(1j * table[f"{name}_phase_rad"].to_numpy(float))
            for name, (column, unit) in _COLUMNS.items()
        )
        return Harmonics(
            table["engine"].iloc[0], *(np.asarray(a, dtype=complex).reshape(shape) for a in arrays)
        )


def tabulate_beats(source_model: SourceModel, beats: Sequence[Beat]) -> pd.DataFrame:
    """Tabulate the harmonics of one beat for each of the model's scenarios."""
    network, harmonics = source_model.healthy, Harmonics.of(beats, source_model.harmonics)
    keys = {
        "engine": [harmonics.engine],
        "scenario": [scenario.name for scenario in source_model.scenarios],
        "station": [*network.names, *(f"inlet {inlet.node}" for inlet in network.inlets)],
        "harmonic": range(source_model.harmonics + 1),
    }
    table = pd.MultiIndex.from_product(list(keys.values()), names=list(keys)).to_frame(index=False)
    table["frequency_hz"] = table["harmonic"] / beats[0].period
    is_mean = table["harmonic"] == 0
    for name, (column, unit) in _COLUMNS.items():
        values = getattr(harmonics, name).ravel() / unit
        table[column] = np.where(is_mean, values.real, np.abs(values))
        table[f"{name}_phase_rad"] = np.where(is_mean, 0.0, np.angle(values))
    return table


def scenario_networks(source_model: SourceModel) -> list[Network]:
    """Return the network of each scenario."""
    return [source_model.network(scenario.name) for scenario in source_model.scenarios]


def healthy_row(source_model: SourceModel) -> int:
    """Return the index of the healthy scenario."""
    kinds = [scenario.kind for scenario in source_model.scenarios]
    if "healthy" not in kinds:
        raise InputError("The validation needs a healthy scenario: add one to the scenarios.")
    return kinds.index("healthy")


def solve_linear(networks: Sequence[Network], heart_rate_bpm: float, highest: int) -> Harmonics:
    """Solve each network with the linear model, at the stations of a `Beat`."""
    stacks = []
    for network in networks:
        solution = solve(network, heart_rate_bpm, highest)
        midpoints, rows = solution.midpoints(), len(network.segments)
        stack = np.zeros((3, rows + len(network.inlets), highest + 1), dtype=complex)
        stack[0, :rows], stack[1, :rows] = midpoints.flow, midpoints.pressure
        stack[2, :rows, 0] = midpoints.area
        for row, inlet in enumerate(network.inlets, start=rows):
            fed = next(segment for segment in network.segments if segment.start == inlet.node)
            # The linear solver gives no pressure ahead of a lesion at an origin.
            if not (fed.shut_at_start or fed.stenoses):
                stack[:2, row] = solution.flow(fed.name, 0), solution.pressure(fed.name, 0)
        stacks.append(stack)
    return Harmonics("linear", *np.stack(stacks, axis=1))


def amplitude_ratio(ours: Complexes, reference: Complexes) -> Floats:
    """Return the ratio of the magnitudes, or NaN where the reference carries nothing."""
    size = np.abs(reference)
    return np.asarray(np.abs(ours) / np.where(size > _NOTHING * size.max(), size, np.nan))


def harmonic_ratios(network: Network, other: Harmonics, linear: Harmonics) -> Floats:
    """Return the carotid's flow harmonics over the linear model's, by scenario and order."""
    at = network.index(STATION)
    return amplitude_ratio(other.flow[:, at, ORDERS], linear.flow[:, at, ORDERS])


def mean_flow_errors(network: Network, other: Harmonics, linear: Harmonics) -> Floats:
    """Return each scenario's largest error in a terminal segment's mean flow, in per cent."""
    terminal = [at for at, segment in enumerate(network.segments) if segment.bed]
    return _largest_percent(other.flow[:, terminal, 0], linear.flow[:, terminal, 0])


def inlet_pressure_errors(network: Network, other: Harmonics, linear: Harmonics) -> Floats:
    """Return each scenario's largest error in an inlet's mean pressure, in per cent."""
    inlets = slice(len(network.segments), None)
    return _largest_percent(other.pressure[:, inlets, 0], linear.pressure[:, inlets, 0])


def _largest_percent(ours: Complexes, reference: Complexes) -> Floats:
    return np.asarray(100 * np.nanmax(np.abs(amplitude_ratio(ours, reference) - 1), axis=1))


def velocity(harmonics: Harmonics, stations: list[int], samples: int = 1024) -> Floats:
    """Return Q(t) / A(t), by scenario and station."""
    flow, area = (waveform(h[:, stations], samples) for h in (harmonics.flow, harmonics.area))
    return flow / area


def signatures(
    source_model: SourceModel, harmonics: Harmonics, quantity: str = "velocity"
) -> Floats:
    """Return ln(lesioned / healthy) of the flow or the velocity, by scenario, carotid and order."""
    carotids = [source_model.healthy.index(name) for name in CAROTIDS]
    signal = harmonics.flow[:, carotids]
    if quantity == "velocity":
        signal = harmonics_of(velocity(harmonics, carotids), ORDERS[-1])
    ratios = amplitude_ratio(signal[..., ORDERS], signal[healthy_row(source_model)][:, ORDERS])
    # A carotid that is itself occluded has no spectrum to compare.
    return np.asarray(np.log(np.where(ratios > _NOTHING, ratios, 1)))
