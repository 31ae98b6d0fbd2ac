"""The `inference` section: the second pass's values, rounded so that no optimiser moves them."""

from pydantic import Field, NonNegativeFloat

from willisecho.settings.section import Section
from willisecho.studies.model.source_model import StenosisMean


class TwoPeaks(Section):
    """1 + height × [G(0, width) + second_height × G(second_lag, second_width)], in beats."""

    height: NonNegativeFloat
    width: float = Field(ge=0.01, le=0.2)
    second_height: NonNegativeFloat
    second_lag: float = Field(ge=0, lt=1)
    second_width: float = Field(ge=0.01, le=0.2)


class InferenceSettings(Section):
    inflow: TwoPeaks
    """The shape of the beat: two Gaussian peaks on a steady flow."""
    stenosis_mean: StenosisMean
    """What a stenosis's mean flow meets: the full law, or its tangent at the healthy flow."""
