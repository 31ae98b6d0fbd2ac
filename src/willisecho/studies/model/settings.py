"""The `model` section: what every experiment on the source paper's network shares."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from willisecho.settings.section import Section

StenosisMean = Literal["full", "tangent"]


class StenosisCoefficients(Section):
    length_mm: PositiveFloat
    viscous: NonNegativeFloat
    viscous_length_weight: NonNegativeFloat
    viscous_throat_weight: NonNegativeFloat
    quadratic: NonNegativeFloat
    inertial: NonNegativeFloat


class ModelSettings(Section):
    density_kg_m3: float = Field(ge=500, le=2000)
    viscosity_pa_s: float = Field(ge=1e-4, le=0.1)
    harmonics: int = Field(ge=12, le=200)
    """The highest harmonic of a waveform."""
    inflow: str | None
    """A table of one beat (time_s, flow_ml_s), or null for the waveform of Ford et al."""
    scenarios: str | None
    """A table of scenarios, or null for config/scenarios.tsv."""
    stenosis: StenosisCoefficients
