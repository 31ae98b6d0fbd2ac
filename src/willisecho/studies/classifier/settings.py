"""The `classifier` section."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from willisecho.settings.section import Section, Seed

Repeats = Annotated[int, Field(ge=3, le=10_000)]


def _including(*quoted: float) -> Any:
    def ordered(values: list[float]) -> list[float]:
        if missing := [f"{value:g}" for value in quoted if value not in values]:
            raise ValueError(f"The paper quotes {', '.join(missing)}, so the list must have it")
        return sorted(set(values))

    return AfterValidator(ordered)


class Splits(Section):
    seed: Seed
    """For the splits, and for every other draw of these experiments."""
    count: Repeats
    """Stratified splits, over which each accuracy gets its mean and its interval."""
    test_share: float = Field(ge=0.1, le=0.5)


class PerceptronSettings(Section):
    hidden: int = Field(ge=1, le=4096)
    epochs: int = Field(ge=1, le=100_000)
    learning_rate: float = Field(gt=0, le=1)
    splits: Repeats
    """It is slow to train, so it takes at most this many of the splits."""


class Demonstration(Section):
    draws: Repeats
    """Of five training subjects a class."""
    held_out: int = Field(ge=1)
    """Test subjects a class in each draw, or as many as are left."""


class Noise(Section):
    levels_percent: Annotated[
        list[Annotated[int, Field(ge=0, le=100)]], _including(0, 2, 5, 10, 15, 20)
    ]
    """Of the tests. Training copies are uniform from 0 to the highest."""
    copies: int = Field(ge=1, le=100)
    """Noisy copies that join each training subject."""


class Sensitivity(Section):
    geometry_percent: Annotated[list[Annotated[int, Field(ge=1, le=25)]], _including(1, 5, 10)]
    """Scatter of every radius and length."""
    splits: Repeats
    """Splits for these studies."""
    readings_per_class: int = Field(ge=20, le=10_000)
    """Subjects a class for each other reading of the jitter and the noise."""


class ClassifierSettings(Section):
    splits: Splits
    mlp: PerceptronSettings
    demonstration: Demonstration
    training_sizes: Annotated[list[Annotated[int, Field(ge=4)]], _including(5)]
    """Subjects a class. The whole training set is always tried, and no size above it."""
    noise: Noise
    sensitivity: Sensitivity
