"""Simulated patients with their true carotid traces: what the localiser learns and is tested on."""

from dataclasses import dataclass, fields

import numpy as np

from willisecho.arrays import Complexes, Flags, Floats, Integers
from willisecho.cohort.case import CERVICAL_ICAS
from willisecho.cohort.draws import Draws
from willisecho.cohort.population import draw_subjects
from willisecho.cohort.population_settings import MeasurementSettings, PopulationSettings
from willisecho.cohort.scan_errors import draw_fibrillation, envelope_of, measure, measure_pairs
from willisecho.cohort.subjects import VirtualSubjects, neck_findings, solve_subjects
from willisecho.doppler.readings import Traces
from willisecho.localiser.features import VESSELS
from willisecho.localiser.sites import SITES
from willisecho.network.ageing import Values, read_calibration
from willisecho.network.builtin import CAROTIDS
from willisecho.network.patient import patient_with

_CHUNK = 8192  # subjects whose whole anatomy is in memory at a time


@dataclass(frozen=True)
class Simulated:
    """A row for each subject. Harmonics are timed from the start of ejection.

    Each artery is sampled at its midpoint, which in the ICA is 9 cm beyond any stenosis. An
    occluded cervical ICA gives no signal: all of its harmonics are 0.
    """

    label: Integers  # into `SITES`
    age: Floats
    stroke: Flags  # False in a mimic
    stroke_side: Integers  # 0 for the left and 1 for the right; −1 in a mimic or a basilar clot
    fibrillating: Flags
    neck_stenosis: Floats  # the share of each cervical ICA's diameter that is lost; 1 if occluded
    diameters: Floats  # a column for each of `VESSELS`
    area: Floats  # of each common carotid
    viscosity: Floats
    heart_rate_bpm: Floats
    area_mean_harmonics: Complexes
    envelope_harmonics: Complexes
    ica_area_mean_harmonics: Complexes
    ica_envelope_harmonics: Complexes

    def __getitem__(self, rows: slice | Flags | Integers) -> "Simulated":
        return Simulated(**{name: array[rows] for name, array in vars(self).items()})

    def __len__(self) -> int:
        return len(self.label)

    @property
    def clot(self) -> Integers:
        """The class in `SITES` that has the same clot and a clear neck; 0 if there is no clot."""
        return SITES.clots[self.label]

    @property
    def findings(self) -> Integers:
        """For each cervical ICA, the place in `FINDINGS` of its true state."""
        return neck_findings(self.neck_stenosis)

    @property
    def area_mean(self) -> Traces:
        return Traces(self.area_mean_harmonics, self.heart_rate_bpm)

    @property
    def envelope(self) -> Traces:
        return Traces(self.envelope_harmonics, self.heart_rate_bpm)

    @property
    def ica_area_mean(self) -> Traces:
        return Traces(self.ica_area_mean_harmonics, self.heart_rate_bpm)

    @property
    def ica_envelope(self) -> Traces:
        return Traces(self.ica_envelope_harmonics, self.heart_rate_bpm)

    def scanned(self, settings: MeasurementSettings, rng: np.random.Generator) -> Traces:
        """Scan both common carotids."""
        return measure(self.envelope, self.fibrillating, settings, rng)

    def scanned_with_icas(
        self, settings: MeasurementSettings, rng: np.random.Generator
    ) -> tuple[Traces, Traces]:
        """Scan both common carotids, just as `scanned` does, and then both ICAs."""
        truths = self.envelope, self.ica_envelope
        common, internal = measure_pairs(truths, self.fibrillating, settings, rng)
        return common, internal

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
    values = values or read_calibration()
    label = np.searchsorted(np.cumsum(mix), draws.uniform("class") * np.cumsum(mix)[-1])
    base = patient_with(values)
    return draw_subjects(population, draws, SITES.scenarios, base, label, age, values)


def simulate_patients(
    population: PopulationSettings,
    measurement: MeasurementSettings,
    draws: Draws,
    mix: Floats,
    values: Values | None = None,
) -> Simulated:
    """Draw and solve patients whose classes are in proportion to `mix`."""
    chunks = []
    for first in range(0, len(draws.subjects), _CHUNK):
        some = Draws(draws.seed, draws.subjects[first : first + _CHUNK])
        drawn = patients(population, some, mix, values=values)
        solved = solve_subjects(drawn, measurement.harmonics, at=(*CAROTIDS, *CERVICAL_ICAS))
        velocity = solved.velocity
        velocity[:, 2:][drawn.neck_stenosis == 1] = 0
        area_mean = Traces(velocity, np.tile(drawn.heart_rate_bpm, 2))
        envelope = envelope_of(area_mean, solved.area, drawn.viscosity).harmonics
        chunks.append(
            Simulated(
                label=drawn.label,
                age=drawn.age,
                stroke=drawn.stroke,
                stroke_side=drawn.stroke_side,
                fibrillating=draw_fibrillation(drawn.stroke, measurement, some),
                neck_stenosis=drawn.neck_stenosis,
                diameters=drawn.diameter[:, [drawn.base.index(name) for name in VESSELS]],
                area=solved.area[:, :2],
                viscosity=drawn.viscosity,
                heart_rate_bpm=drawn.heart_rate_bpm,
                area_mean_harmonics=velocity[:, :2],
                envelope_harmonics=envelope[:, :2],
                ica_area_mean_harmonics=velocity[:, 2:],
                ica_envelope_harmonics=envelope[:, 2:],
            )
        )
    names = [field.name for field in fields(Simulated)]
    return Simulated(**{n: np.concatenate([getattr(c, n) for c in chunks]) for n in names})
