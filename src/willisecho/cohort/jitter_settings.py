"""How the subjects of the source's population differ."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from willisecho.settings.section import HeartRate, Section

Factor = Annotated[float, Field(ge=0.1, le=10)]
Scatter = Annotated[float, Field(ge=0, le=0.25)]


class Jitter(Section):
    heart_rate_bpm: tuple[HeartRate, HeartRate]
    """Uniform between these."""
    bed_factor: tuple[Factor, Factor]
    """Uniform between these, for each bed's R2 and compliance apart."""
    viscosity_factor: tuple[Factor, Factor]
    """Uniform between these."""
    harmonic_gain_sd: Scatter
    """Of the normal factor on each harmonic of the inflow, from the first."""
    beat_shift_sd: Scatter
    """Of the normal delay of the inflow, as a share of the beat."""
    separate_inlets: bool
    """Whether each inlet has gains and a delay of its own."""
    geometry_sd: Scatter
    """Of the logarithm of each segment's radius, and of its length."""

    @model_validator(mode="after")
    def _ranges_rise(self) -> Self:
        for name, value in self:
            if isinstance(value, tuple) and value[0] > value[1]:
                raise ValueError(f"{name} must be [lowest, highest]")
        return self
