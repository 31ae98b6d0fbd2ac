"""Where a dense spectrum is sampled, and how its ripple is fitted."""

from typing import NamedTuple, Self

from pydantic import Field, model_validator

from willisecho.settings.section import Section

_MAX_POINTS = 10_000


class RippleForm(NamedTuple):
    """By default a straight trend is fitted together with the cosine."""

    trend_degree: int = 1
    trend_first: bool = False  # the trend is taken off, and the cosine fitted to what is left
    peak_to_peak: bool = False  # the depth is twice the amplitude


class HertzGrid(Section):
    first: float = Field(gt=0, le=200)
    last: float = Field(gt=0, le=200)
    step: float = Field(gt=0)

    @property
    def values(self) -> list[float]:
        steps = round((self.last - self.first) / self.step)
        return [round(self.first + k * self.step, 12) for k in range(steps + 1)]

    @model_validator(mode="after")
    def _whole_steps(self) -> Self:
        steps = (self.last - self.first) / self.step
        if not 1 <= steps <= _MAX_POINTS or abs(steps - round(steps)) > 1e-6:
            raise ValueError(f"last must lie 1 to {_MAX_POINTS} whole steps above first")
        return self


class RippleSettings(Section):
    band_hz: HertzGrid
    """The frequencies of a dense spectrum."""
    periods_hz: HertzGrid
    """The ripple spacings that the fit tries."""

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        if len(self.band_hz.values) < 6:
            raise ValueError("band_hz needs at least 6 frequencies, for the fit has 5 unknowns")
        if self.periods_hz.first <= 2 * self.band_hz.step:
            raise ValueError("periods_hz must start above twice the step of band_hz")
        return self
