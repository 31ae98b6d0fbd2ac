"""All that decides a trained localiser."""

from typing import Annotated, Self

from pydantic import Field, PositiveInt, model_validator

from willisecho.arrays import Floats
from willisecho.cohort.population_settings import (
    MeasurementSettings,
    PopulationSettings,
    Share,
    Spread,
)
from willisecho.localiser.sites import SITES
from willisecho.settings.section import Section, Seed

_Prevalence = Annotated[float, Field(gt=0, lt=0.5)]


class Augmentation(Section):
    """How training traces are made worse than those of the tests."""

    area_mean_share: Share
    shared_error: Spread
    most_broadening_cm_s: float = Field(ge=0, le=20)
    poor_gain_share: Share
    """The share of subjects whose arteries each get a further error of gain."""
    poor_gain: Spread


class WeakSide(Section):
    """How well the side of a weakness tells the side of a stroke."""

    absent_share: Share
    """Of all subjects, mimics and strokes alike, those with no weak side."""
    misleading_share: float = Field(gt=0, le=0.5)
    """Of strokes with a weak side, those in which it is the stroke's own side."""


class LocaliserSettings(Section):
    per_class: int = Field(ge=100, le=100_000)
    """The training subjects, over the number of classes. Common classes get more of them."""
    seed: Seed
    harmonics: int = Field(ge=1, le=12)
    hidden: list[PositiveInt] = Field(min_length=1, max_length=4)
    passes: int = Field(ge=1, le=500)
    augmentation: Augmentation
    diameter_error: Spread
    neck_error: float = Field(gt=0, lt=0.5)
    """The chance that a finding in the neck is wrong."""
    weak_side: WeakSide
    lvo_prevalence: _Prevalence
    branch_prevalence: _Prevalence
    other_prevalences: dict[str, _Prevalence]
    """For each other group of the table of sites. The rest of the subjects are mimics."""
    refused_share: float = Field(gt=0, le=0.1)

    @property
    def prevalences(self) -> dict[str, float]:
        given = {"lvo": self.lvo_prevalence, "branch": self.branch_prevalence}
        return self.other_prevalences | given

    @property
    def priors(self) -> Floats:
        return SITES.priors(self.prevalences)

    @model_validator(mode="after")
    def _each_group_has_a_share(self) -> Self:
        others = {site.group for site in SITES} - {"healthy", "lvo", "branch"}
        if set(self.other_prevalences) != others:
            raise ValueError(f"other_prevalences must give just {', '.join(sorted(others))}")
        if sum(self.prevalences.values()) >= 1:
            raise ValueError("the prevalences must add up to less than 1")
        return self


class Recipe(Section):
    population: PopulationSettings
    measurement: MeasurementSettings
    localiser: LocaliserSettings
