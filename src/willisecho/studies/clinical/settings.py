"""The `clinical` section."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from willisecho.localiser.settings import Recipe, RecordingSettings
from willisecho.settings.section import Section, Seed

PerClass = Annotated[int, Field(ge=5, le=100_000)]
Harmonics = Annotated[int, Field(ge=1, le=12)]


class HeldOut(Section):
    per_class: PerClass
    seed: Seed


class NonlinearTrial(Section):
    per_site: PerClass
    """Held-out subjects with each large-vessel occlusion; as many healthy ones as all of those."""
    cell_mm: float = Field(ge=1, le=20)
    steps_per_beat: int = Field(ge=128, le=10_000)


class ReferenceBlood(Section):
    viscosity_pa_s: float = Field(ge=1e-4, le=0.1)
    friction: float = Field(ge=1, le=100)


class ClinicalSettings(Recipe):
    benchmark: ReferenceBlood
    harmonics_tried: list[Harmonics] = Field(min_length=1)
    held_out: HeldOut
    nonlinear: NonlinearTrial
    recording: RecordingSettings
    recordings_per_site: PerClass

    @model_validator(mode="after")
    def _tests_are_held_out(self) -> Self:
        if self.held_out.seed == self.localiser.seed:
            raise ValueError("held_out and localiser need different seeds, or they share subjects")
        if 4 * max(self.nonlinear.per_site, self.recordings_per_site) > self.held_out.per_class:
            raise ValueError(
                "held_out.per_class must be at least 4 times nonlinear.per_site and "
                "recordings_per_site"
            )
        return self
