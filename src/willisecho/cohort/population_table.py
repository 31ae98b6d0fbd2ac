"""The heart-driven population, as a cohort that can be stored."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from willisecho.cohort.case import Case
from willisecho.cohort.columns import (
    SIDES,
    artery_columns,
    harmonic_columns,
    side_index,
    spectrum_columns,
)
from willisecho.cohort.draws import Draws
from willisecho.cohort.population import draw_subjects
from willisecho.cohort.population_settings import PopulationSettings
from willisecho.cohort.subjects import VirtualSubjects, solve_subjects
from willisecho.network.ageing import read_calibration
from willisecho.network.builtin import CAROTIDS
from willisecho.network.graph import Network
from willisecho.units import ML, MM, MMHG


@dataclass(frozen=True)
class HeartPopulation:
    """The velocities are true area means: no gain error or noise is added."""

    population: PopulationSettings
    network: Network
    scenarios: Sequence[Case]
    harmonics: int
    spectrum_hz: Sequence[float] = ()
    age: float | None = None  # of every patient; by default each has their own
    at: Sequence[str] = ()  # segments that are measured beside the common carotids

    def settings(self) -> dict[str, Any]:
        patients = {
            "calibrated": read_calibration(),
            "same_age": self.age is not None,
            "age": self.age,
        }
        return {
            "population": "heart-driven",
            "network": asdict(self.network),
            "scenarios": [asdict(scenario) for scenario in self.scenarios],
            "distributions": self.population.model_dump(mode="json"),
            "harmonics": self.harmonics,
            "spectrum_hz": list(self.spectrum_hz),
            **(patients if self.network.age else {}),
            **({"at": list(self.at)} if self.at else {}),
        }

    def subject(self, draws: Draws) -> Network:
        """Return the first of these subjects, while their left carotid is recorded."""
        return self._draw(draws).network(0, 0)

    def _draw(self, draws: Draws) -> VirtualSubjects:
        age = None if self.age is None else np.full(len(draws.subjects), self.age)
        return draw_subjects(self.population, draws, self.scenarios, self.network, age=age)

    def columns(self, draws: Draws) -> dict[str, NDArray[Any]]:
        drawn = self._draw(draws)
        # The solver takes pairs, whose first has the left side's rate and whose second the right's.
        pairs = [*CAROTIDS, *(name for name in self.at for _ in SIDES)]
        solved = solve_subjects(drawn, self.harmonics, self.spectrum_hz, pairs)
        columns = {
            "label": np.array([s.name for s in self.scenarios], dtype=object)[drawn.label],
            "heart_rate_bpm": drawn.heart_rate_bpm.mean(axis=1),
            "cardiac_output_ml_s": drawn.cardiac_output / ML,
            "viscosity_pa_s": drawn.viscosity,
        }
        for at, side in enumerate(SIDES):
            columns[f"{side}_heart_rate_bpm"] = drawn.heart_rate_bpm[:, at]
            columns[f"{side}_area_mm2"] = solved.area[:, at] / MM**2
        if drawn.ejects:
            columns |= {f"{s}_ejection_s": drawn.ejection_s[:, at] for at, s in enumerate(SIDES)}
            columns["ejection_peak"] = drawn.ejection_peak
        if self.network.age:
            columns["age_years"] = drawn.age
            columns["neck_stenosis_percent"] = 100 * drawn.labelled_neck_stenosis
            for at, side in enumerate(SIDES):
                columns[f"{side}_neck_stenosis_percent"] = 100 * drawn.neck_stenosis[:, at]
            aorta = self.network.index("ascending_aorta")
            columns["mean_pressure_mmhg"] = solved.mean_pressure[:, aorta] / MMHG
            if drawn.ejects:
                columns["backflow"] = drawn.backflow
        for at, segment in enumerate(self.network.segments):
            columns[f"{segment.name}_diameter_mm"] = drawn.diameter[:, at] / MM
            columns[f"{segment.name}_length_mm"] = drawn.length[:, at] / MM
            columns[f"{segment.name}_stiffness_pa"] = drawn.stiffness[:, at]
            columns[f"{segment.name}_mean_flow_ml_s"] = solved.mean_flow[:, at] / ML
            if segment.bed:
                columns[f"{segment.name}_bed_resistance_pa_s_m3"] = drawn.bed_resistance[:, at]
                columns[f"{segment.name}_bed_compliance_m3_pa"] = drawn.bed_compliance[:, at]
            if segment.bed and segment.bed.regulates:
                columns[f"{segment.name}_bed_regulated_flow_ml_s"] = drawn.bed_flow[:, at] / ML
                columns[f"{segment.name}_bed_dilation"] = drawn.bed_dilation[:, at]
        columns |= harmonic_columns(solved.velocity[:, :2])
        columns |= spectrum_columns(solved.spectrum[:, :2], self.spectrum_hz)
        chosen = [2 * (1 + k) + side_index(name) for k, name in enumerate(self.at)]
        present = drawn.radius[:, [self.network.index(name) for name in self.at]] > 0
        velocity = np.where(present[..., None], solved.velocity[:, chosen], 0)
        return columns | artery_columns(velocity, solved.area[:, chosen] * present, self.at)
