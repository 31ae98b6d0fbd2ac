"""The `cohorts` section."""

from typing import Self

from pydantic import Field, model_validator

from willisecho.cohort.jitter_settings import Jitter
from willisecho.settings.section import Section, Seed


class CohortSize(Section):
    per_class: int = Field(ge=20, le=10_000_000)
    """Subjects of each scenario; in cohort B, of each scenario with each variant."""
    seed: Seed


class CohortsSettings(Section):
    jitter: Jitter
    A: CohortSize
    """The standard anatomy."""
    B: CohortSize
    """Each of the six variants."""
    C: CohortSize
    """The standard anatomy or a variant, at random."""
    shard_subjects: int = Field(ge=100)
    """The most subjects that one job simulates. It changes no subject."""

    @model_validator(mode="after")
    def _seeds_differ(self) -> Self:
        if len({self.A.seed, self.B.seed, self.C.seed}) < 3:
            raise ValueError("A, B and C need different seeds, or they would share subjects")
        return self
