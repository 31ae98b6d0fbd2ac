"""Simulated patients with their true carotid traces: what the localiser learns and is tested on."""

from dataclasses import dataclass, fields

import numpy as np

from willisecho.arrays import Complexes, Flags, Floats, Integers
from willisecho.cohort.draws import Draws
from willisecho.cohort.population import draw_subjects
from willisecho.cohort.population_settings import MeasurementSettings, PopulationSettings
from willisecho.cohort.scan_errors import envelope_of, measured
from willisecho.cohort.subjects import VirtualSubjects, solve_subjects
from willisecho.doppler.readings import Traces
from willisecho.localiser.beat_features import VESSELS
from willisecho.localiser.sites import HEALTHY, SITES
from willisecho.network.ageing import Values, calibrated
from willisecho.network.patient import patient_with

_CHUNK = 8192  # subjects whose whole anatomy is in memory at a time


@dataclass(frozen=True)
class Simulated:
    """A row for each subject. Harmonics are timed from the start of ejection."""

    label: Integers  # into `SITES`
    age: Floats
    fibrillating: Flags
    neck_stenosis: Floats
    diameters: Floats  # a column for each of `VESSELS`
    area: Floats  # of each common carotid
    viscosity: Floats
    heart_rate_bpm: Floats
    area_mean_harmonics: Complexes
    envelope_harmonics: Complexes

    def __getitem__(self, rows: slice | Flags | Integers) -> "Simulated":
        return Simulated(**{name: array[rows] for name, array in vars(self).items()})

    def __len__(self) -> int:
        return len(self.label)

    @property
    def area_mean(self) -> Traces:
        return Traces(self.area_mean_harmonics, self.heart_rate_bpm)

    @property
    def envelope(self) -> Traces:
        return Traces(self.envelope_harmonics, self.heart_rate_bpm)

    def scanned(self, settings: MeasurementSettings, rng: np.random.Generator) -> Traces:
        return measured(self.envelope, self.fibrillating, settings, rng)

    def measured_diameters(self, error: float, rng: np.random.Generator) -> Floats:
        """As an angiogram from before the occlusion would give them."""
        return self.diameters * np.exp(error * rng.standard_normal(self.diameters.shape))


def patients(
    population: PopulationSettings,
    draws: Draws,
    mix: Floats,
    age: Floats | None = None,
    values: Values | None = None,
) -> VirtualSubjects:
    """Subjects whose classes are drawn in proportion to `mix`, a weight for each of `SITES`."""
    values = values or calibrated()
    label = np.searchsorted(np.cumsum(mix), draws.uniform("class") * np.cumsum(mix)[-1])
    base = patient_with(values)
    return draw_subjects(population, draws, SITES.scenarios, base, label, age, values)


def simulated(
    population: PopulationSettings,
    measurement: MeasurementSettings,
    draws: Draws,
    mix: Floats,
    values: Values | None = None,
) -> Simulated:
    chunks = []
    for first in range(0, len(draws.subjects), _CHUNK):
        some = Draws(draws.seed, draws.subjects[first : first + _CHUNK])
        drawn = patients(population, some, mix, values=values)
        carotids = solve_subjects(drawn, measurement.harmonics)
        area_mean = Traces(carotids.velocity, drawn.heart_rate_bpm)
        shares = measurement.fibrillation
        chance = np.where(HEALTHY[drawn.label], shares.mimic_share, shares.stroke_share)
        chunks.append(
            Simulated(
                label=drawn.label,
                age=drawn.age,
                fibrillating=some.uniform("fibrillation") < chance,
                neck_stenosis=drawn.neck_stenosis,
                diameters=drawn.diameter[:, [drawn.base.index(name) for name in VESSELS]],
                area=carotids.area,
                viscosity=drawn.viscosity,
                heart_rate_bpm=drawn.heart_rate_bpm,
                area_mean_harmonics=carotids.velocity,
                envelope_harmonics=envelope_of(area_mean, carotids.area, drawn.viscosity).harmonics,
            )
        )
    names = [field.name for field in fields(Simulated)]
    return Simulated(**{n: np.concatenate([getattr(c, n) for c in chunks]) for n in names})
