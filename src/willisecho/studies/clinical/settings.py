"""The `clinical` section."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from willisecho.cohort.population_settings import BeatCount
from willisecho.localiser.recording import RecordingSettings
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


class ReferenceBlood(Section):
    viscosity_pa_s: float = Field(ge=1e-4, le=0.1)
    friction: float = Field(ge=1, le=100)


class ClinicalSettings(Recipe):
    benchmark: ReferenceBlood
    held_out: HeldOut
    threshold: float = Field(gt=0, lt=1)
    more_beats: BeatCount
    stressed_per_class: PerClass
    nonlinear: NonlinearTrial
    recording: RecordingSettings
    recordings_per_site: _Few

    @model_validator(mode="after")
    def _tests_are_held_out(self) -> Self:
        if self.held_out.seed == self.localiser.seed:
            raise ValueError("held_out and localiser need different seeds, or they share subjects")
        return self
