"""The `clinical` section."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from willisecho.cohort.population_settings import BeatCount
from willisecho.localiser.settings import Recipe
from willisecho.settings.section import Section, Seed

PerClass = Annotated[int, Field(ge=5, le=100_000)]
_Few = Annotated[int, Field(ge=1, le=100_000)]


class HeldOut(Section):
    per_class: PerClass
    """The subjects, over the number of classes. They come in the clinic's mix."""
    seed: Seed


class NonlinearTrial(Section):
    per_site: _Few
    """The subjects, over the number of classes. Half of them have a large-vessel occlusion."""
    cell_mm: float = Field(ge=1, le=20)
    steps_per_beat: int = Field(ge=128, le=10_000)


class RecordingSettings(Section):
    seconds: float = Field(ge=5, le=120)
    sampling_hz: float = Field(ge=50, le=2000)
    """Spectra in each second."""
    sample_volume: float = Field(ge=0.1, le=1)
    """In place of the scanner's own. Below 1, there is a dark window under the systolic peak."""


class LearningCurves(Section):
    per_class: list[PerClass] = Field(min_length=1)
    """The sizes of the training sets. A size that a cohort cannot supply is left out for it."""
    draws: int = Field(ge=1, le=1000)
    """Training sets of the smallest size. Their number falls as the root of the size."""


class ReferenceBlood(Section):
    viscosity_pa_s: float = Field(ge=1e-4, le=0.1)
    friction: float = Field(ge=1, le=100)


class ClinicalSettings(Recipe):
    benchmark: ReferenceBlood
    held_out: HeldOut
    threshold: float = Field(gt=0, lt=1)
    more_beats: BeatCount
    learning_curves: LearningCurves
    stressed_per_class: PerClass
    nonlinear: NonlinearTrial
    recording: RecordingSettings
    recordings_per_site: _Few

    @model_validator(mode="after")
    def _tests_are_held_out(self) -> Self:
        if self.held_out.seed == self.localiser.seed:
            raise ValueError("held_out and localiser need different seeds, or they share subjects")
        return self
