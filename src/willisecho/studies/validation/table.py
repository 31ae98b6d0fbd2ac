"""The one table that every engine of the validation writes: harmonics by scenario and station.

A station is a segment's midpoint, or an inlet. The columns are those of `willisecho solve --out`,
and the area's harmonics.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from willisecho.arrays import Complexes
from willisecho.solvers.beat import Beat
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import ML, MM, MMHG
from willisecho.waves.waveform import harmonics_of

_COLUMNS = {
    "flow": ("flow_ml_s", ML),
    "pressure": ("pressure_mmhg", MMHG),
    "area": ("area_mm2", MM**2),
}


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


def beats_table(source_model: SourceModel, beats: Sequence[Beat]) -> pd.DataFrame:
    """One beat for each of the source_model's scenarios."""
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
