"""How subjects are measured, and all else that decides a trained localiser."""

from pydantic import Field, PositiveInt

from willisecho.cohort.heart_settings import PopulationSettings, Share, Spread
from willisecho.settings.section import Section, Seed


class MeasurementSettings(Section):
    harmonics: int = Field(ge=12, le=31)
    """The highest harmonic of a simulated trace."""
    gain: Spread
    noise: Share


class RecordingSettings(Section):
    seconds: float = Field(ge=5, le=120)
    sampling_hz: float = Field(ge=50, le=2000)
    rhythm: float = Field(ge=0, le=0.2)
    """The SD of the logarithm of a beat's length."""
    strength: float = Field(ge=0, le=0.2)
    """The SD of the logarithm of a beat's height."""
    bad_share: float = Field(ge=0, le=0.3)


class Augmentation(Section):
    """How training traces are made worse than those of the tests."""

    area_mean_share: Share
    most_noise: Share
    shared_error: Spread
    side_error: Spread


class LocaliserSettings(Section):
    per_class: int = Field(ge=100, le=100_000)
    seed: Seed
    harmonics: int = Field(ge=1, le=12)
    hidden: list[PositiveInt] = Field(min_length=1, max_length=4)
    passes: int = Field(ge=1, le=500)
    augmentation: Augmentation
    diameter_error: Spread
    lvo_prevalence: float = Field(gt=0, lt=0.5)
    branch_prevalence: float = Field(gt=0, lt=0.5)
    refused_share: float = Field(gt=0, le=0.1)


class Recipe(Section):
    population: PopulationSettings
    measurement: MeasurementSettings
    localiser: LocaliserSettings
