"""The heart-driven population, as a cohort that can be stored."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from willisecho.cohort.columns import SIDES, harmonic_columns, spectrum_columns
from willisecho.cohort.draws import Draws
from willisecho.cohort.heart_population import draw_subjects
from willisecho.cohort.heart_settings import PopulationSettings
from willisecho.cohort.heart_solve import solve_subjects
from willisecho.network.builtin import cow33
from willisecho.network.graph import Network
from willisecho.network.scenario import Scenario
from willisecho.units import ML, MM


@dataclass(frozen=True)
class HeartPopulation:
    """The velocities are true area means: no gain error or noise is added."""

    population: PopulationSettings
    scenarios: Sequence[Scenario]
    harmonics: int
    spectrum_hz: Sequence[float] = ()
    network: Network = field(default_factory=cow33)

    def settings(self) -> dict[str, Any]:
        return {
            "population": "heart-driven",
            "network": asdict(self.network),
            "scenarios": [asdict(scenario) for scenario in self.scenarios],
            "distributions": self.population.model_dump(mode="json"),
            "harmonics": self.harmonics,
            "spectrum_hz": list(self.spectrum_hz),
        }

    def columns(self, draws: Draws) -> dict[str, NDArray[Any]]:
        drawn = draw_subjects(self.population, draws, self.scenarios, self.network)
        carotids = solve_subjects(drawn, self.harmonics, self.spectrum_hz)
        columns = {
            "label": np.array([s.name for s in self.scenarios], dtype=object)[drawn.label],
            "heart_rate_bpm": drawn.heart_rate_bpm.mean(axis=1),
            "cardiac_output_ml_s": drawn.cardiac_output / ML,
            "viscosity_pa_s": drawn.viscosity,
        }
        for at, side in enumerate(SIDES):
            columns[f"{side}_heart_rate_bpm"] = drawn.heart_rate_bpm[:, at]
            columns[f"{side}_area_mm2"] = carotids.area[:, at] / MM**2
        if self.network.inflow == cow33().inflow:
            columns |= {f"{s}_ejection_s": drawn.ejection_s[:, at] for at, s in enumerate(SIDES)}
            columns["ejection_peak"] = drawn.ejection_peak
        for at, segment in enumerate(self.network.segments):
            columns[f"{segment.name}_diameter_mm"] = drawn.diameter[:, at] / MM
            columns[f"{segment.name}_length_mm"] = drawn.length[:, at] / MM
            columns[f"{segment.name}_stiffness_pa"] = drawn.stiffness[:, at]
            columns[f"{segment.name}_mean_flow_ml_s"] = carotids.mean_flow[:, at] / ML
            if segment.bed:
                columns[f"{segment.name}_bed_resistance_pa_s_m3"] = drawn.bed_resistance[:, at]
                columns[f"{segment.name}_bed_compliance_m3_pa"] = drawn.bed_compliance[:, at]
        spectrum = spectrum_columns(carotids.spectrum, self.spectrum_hz)
        return {**columns, **harmonic_columns(carotids.velocity), **spectrum}
