"""Virtual repeats of studies of people: each has that study's ages and its mix of cases."""

import zlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from willisecho.arrays import Floats
from willisecho.cohort.draws import Draws
from willisecho.cohort.population_settings import MeasurementSettings, PopulationSettings
from willisecho.cohort.scan_errors import draw_fibrillation, envelope_of, measure_pairs
from willisecho.cohort.subjects import Carotids, VirtualSubjects, solve_subjects
from willisecho.doppler.readings import PairedReadings, Traces
from willisecho.localiser.simulated import patients
from willisecho.localiser.sites import HEALTHY, LEFT, SITES
from willisecho.network.ageing import OLDEST, YOUNGEST, Values
from willisecho.network.patient import patient

WELL = SITES.mix(HEALTHY)
M1, M2, TERMINUS = (SITES.mix(SITES.at_level(level)) for level in ("M1", "M2", "terminus"))
NECK_OCCLUSION, NECK_STENOSIS = (
    SITES.mix(SITES.in_neck_alone(finding)) for finding in ("occlusion", "stenosis")
)


class Summary(NamedTuple):
    """A study's result, with the SD between subjects where each subject has a value."""

    value: float
    sd: float = np.nan


def summarise(values: Floats, median: bool = False) -> Summary:
    """Return the mean, or the median, and the SD."""
    return Summary(float(np.median(values) if median else values.mean()), float(values.std(ddof=1)))


@dataclass(frozen=True)
class Study:
    """The subjects of one virtual study. Paired values have the left side first."""

    subjects: VirtualSubjects
    measurement: MeasurementSettings
    draws: Draws

    @cached_property
    def mean_state(self) -> Carotids:
        return solve_subjects(self.subjects, 0)

    def envelopes(self, *arteries: str) -> list[Traces]:
        """Solve for the true envelope in the left and the right artery of each name."""
        drawn, probes = self.subjects, [name for artery in arteries for name in both(artery)]
        solved = solve_subjects(drawn, self.measurement.harmonics, at=probes)
        velocities = np.split(solved.velocity, len(arteries), 1)
        areas = np.split(solved.area, len(arteries), 1)
        return [
            envelope_of(Traces(velocity, drawn.heart_rate_bpm), area, drawn.viscosity)
            for velocity, area in zip(velocities, areas, strict=True)
        ]

    def scan(self, *arteries: str) -> list[PairedReadings]:
        """Read those arteries with the same errors as in the training and the clinical study."""
        fibrillating = draw_fibrillation(self.subjects.stroke, self.measurement, self.draws)
        rng = np.random.default_rng(self.draws.seed)
        scans = measure_pairs(self.envelopes(*arteries), fibrillating, self.measurement, rng)
        return [scan.readings() for scan in scans]

    def paired(self, values: Floats, artery: str) -> Floats:
        """From a column for each segment, take those of the left and the right artery."""
        return values[:, [self.subjects.base.index(name) for name in both(artery)]]

    def flow(self, artery: str) -> Floats:
        return self.paired(self.mean_state.mean_flow, artery)

    def diameter(self, artery: str) -> Floats:
        return self.paired(self.subjects.diameter, artery)

    def by_lesion(self, sides: Floats) -> Floats:
        """Split paired values into those on the side of the lesion, and those on the other."""
        return np.where(LEFT[self.subjects.label], sides.T, sides.T[::-1])

    def edv_ratio(self, readings: PairedReadings) -> Floats:
        """The other side's EDV over that on the side of the lesion."""
        return readings.resolved().edv_ratio_across(LEFT[self.subjects.label])


@dataclass(frozen=True)
class Trial:
    """A set of values for `patient`, on which studies of people are repeated."""

    values: Values
    population: PopulationSettings
    measurement: MeasurementSettings
    seed: int
    size: int
    softness: float = 1e-12  # larger, it makes a count change smoothly, as a derivative needs

    @property
    def quantiles(self) -> Floats:
        """Evenly spread from 0 to 1, one for each subject of a study."""
        return np.asarray((np.arange(self.size) + 0.5) / self.size)

    def study(
        self, name: str, mix: Floats, age: Floats | None = None, any_neck: bool = False
    ) -> Study:
        """Draw a study's own subjects. Unless given, their ages are those of suspected strokes.

        Without `any_neck` they have no cervical disease but that which their class names.
        """
        draws = Draws(self.seed << 32 | zlib.crc32(name.encode()), range(self.size))
        population = self.population if any_neck else self.population.with_clear_necks()
        age = None if age is None else np.clip(age, YOUNGEST, OLDEST)
        drawn = patients(population, draws, mix, age, self.values)
        # The subjects hold all their own sizes, so every trial can share one network's kernels.
        return Study(replace(drawn, base=patient()), self.measurement, draws)

    def ages(self, youngest: float, oldest: float) -> Floats:
        """Ages that are spread evenly over a range."""
        return youngest + (oldest - youngest) * self.quantiles

    def share_positive(self, margin: Floats) -> Summary:
        """The share of subjects whose margin, a number of order 1, is above zero."""
        return Summary(float(expit(margin / self.softness).mean()))


def both(artery: str) -> tuple[str, str]:
    """Name the left and the right segment. The basilar artery stands for both."""
    return (artery, artery) if artery == "BA" else (f"L_{artery}", f"R_{artery}")
