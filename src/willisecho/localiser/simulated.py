"""Simulated subjects with their true carotid traces: what the localiser learns and is tested on."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from willisecho.cohort.draws import Draws
from willisecho.cohort.heart_population import VirtualSubjects, draw_subjects
from willisecho.cohort.heart_settings import PopulationSettings
from willisecho.cohort.heart_solve import Carotids, solve_subjects
from willisecho.localiser.measurement import envelope_of
from willisecho.localiser.settings import MeasurementSettings
from willisecho.localiser.sites import SITES
from willisecho.localiser.traces import Traces
from willisecho.network.scenario import Scenario


@dataclass(frozen=True)
class Simulated:
    drawn: VirtualSubjects
    carotids: Carotids
    area_mean: Traces
    envelope: Traces


def simulated(
    population: PopulationSettings,
    measurement: MeasurementSettings,
    seed: int,
    per_class: int,
    classes: Sequence[Scenario] = SITES.scenarios,
    dense_hz: ArrayLike = (),
) -> Simulated:
    drawn = draw_subjects(population, Draws(seed, range(per_class * len(classes))), classes=classes)
    carotids = solve_subjects(drawn, measurement.harmonics, dense_hz)
    area_mean = Traces(carotids.velocity, drawn.heart_rate_bpm)
    envelope = envelope_of(area_mean, carotids.area, drawn.viscosity)
    return Simulated(drawn, carotids, area_mean, envelope)
