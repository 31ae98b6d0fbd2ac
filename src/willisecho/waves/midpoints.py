"""The result that every engine can give: harmonics at each segment's midpoint."""

from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Complexes, Floats
from willisecho.units import ML, MMHG


@dataclass(frozen=True)
class Midpoints:
    """The flow and pressure, with a row for each segment and a column for each harmonic."""

    engine: str
    segments: tuple[str, ...]
    frequencies: Floats
    flow: Complexes
    pressure: Complexes
    area: Floats  # mean over the beat

    def columns(self) -> dict[str, list[str] | list[int] | list[float]]:
        """Return the table that the solve command writes. Harmonic 0 is the signed mean."""
        harmonics = range(len(self.frequencies))
        flow, flow_phase = _polar(self.flow / ML)
        pressure, pressure_phase = _polar(self.pressure / MMHG)
        return {
            "segment": [name for name in self.segments for _ in harmonics],
            "harmonic": list(harmonics) * len(self.segments),
            "frequency_hz": self.frequencies.tolist() * len(self.segments),
            "flow_ml_s": flow,
            "flow_phase_rad": flow_phase,
            "pressure_mmhg": pressure,
            "pressure_phase_rad": pressure_phase,
        }


def _polar(harmonics: Complexes) -> tuple[list[float], list[float]]:
    amplitude = np.abs(harmonics)
    phase = np.where(amplitude > 0, np.angle(harmonics), 0.0)
    amplitude[:, 0], phase[:, 0] = harmonics[:, 0].real + 0.0, 0.0  # + 0.0 turns −0 into 0
    return amplitude.ravel().tolist(), phase.ravel().tolist()
