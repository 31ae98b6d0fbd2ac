"""Virtual repeats of studies of people: each has that study's ages and its mix of cases."""

import zlib
from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Flags, Floats
from willisecho.cohort.draws import Draws
from willisecho.cohort.population_settings import MeasurementSettings, PopulationSettings
from willisecho.cohort.subjects import VirtualSubjects
from willisecho.doppler.readings import PairedReadings
from willisecho.localiser.simulated import Simulated, patients, simulated
from willisecho.localiser.sites import HEALTHY, LEFT, SITES
from willisecho.network.ageing import OLDEST, YOUNGEST, Values

WELL = SITES.mix(HEALTHY)
M1, TERMINUS = SITES.mix(SITES.at_level("M1")), SITES.mix(SITES.at_level("terminus"))
NECK_OCCLUSION = SITES.mix(SITES.in_neck_alone("occlusion"))


@dataclass(frozen=True)
class Trial:
    """Each study draws its own subjects, by its name. Without ages, they are suspected strokes."""

    values: Values
    population: PopulationSettings
    measurement: MeasurementSettings
    seed: int
    size: int

    @property
    def quantiles(self) -> Floats:
        """Evenly spread from 0 to 1, one for each subject of a study."""
        return np.asarray((np.arange(self.size) + 0.5) / self.size)

    def drawn(self, study: str, mix: Floats, age: Floats | None = None) -> VirtualSubjects:
        age = None if age is None else np.clip(age, YOUNGEST, OLDEST)
        return patients(self.population, self._draws(study, 1), mix, age, self.values)

    def scanned(self, study: str, mix: Floats, times: int = 1) -> tuple[Simulated, PairedReadings]:
        """Scan subjects just as the clinical study does."""
        draws = self._draws(study, times)
        subjects = simulated(self.population, self.measurement, draws, mix, self.values)
        return subjects, subjects.scanned(
            self.measurement, np.random.default_rng(draws.seed)
        ).readings()

    def _draws(self, study: str, times: int) -> Draws:
        return Draws(self.seed << 32 | zlib.crc32(study.encode()), range(times * self.size))


def both(artery: str) -> tuple[str, str]:
    return f"L_{artery}", f"R_{artery}"


def paired(drawn: VirtualSubjects, values: Floats, artery: str) -> Floats:
    """The left and the right artery's columns."""
    return values[:, [drawn.base.index(name) for name in both(artery)]]


def on_left(subjects: Simulated | VirtualSubjects) -> Flags:
    return LEFT[subjects.label]


def affected(subjects: Simulated | VirtualSubjects, sides: Floats) -> Floats:
    """Of a value for each side, that on the side of the lesion."""
    return np.where(on_left(subjects), sides[:, 0], sides[:, 1])
