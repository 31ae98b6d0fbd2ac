"""The `inference` section: the second pass's values, rounded so that no optimiser moves them."""

from typing import Literal

from pydantic import Field, NonNegativeFloat

from willisecho.settings.section import Section
from willisecho.studies.model.settings import StenosisMean
from willisecho.waves.ripple_settings import RippleForm, RippleSettings

Side = Literal["left", "right"]
FittedSpectrum = Literal["amplitude", "ratio"]


class TwoPeaks(Section):
    """1 + height × [G(0, width) + second_height × G(second_lag, second_width)], in beats."""

    height: float = Field(ge=0.1, le=10)
    width: float = Field(ge=0.01, le=0.06)
    """A wider peak has no tenth harmonic for the classifiers to read."""
    second_height: float = Field(ge=0, le=10)
    second_lag: float = Field(ge=0, lt=1)
    """Assumed, like `second_width`: three printed numbers fix only three values."""
    second_width: float = Field(ge=0.01, le=0.2)


class InferredRipple(RippleSettings):
    spectrum: FittedSpectrum
    """What an occlusion's ripple is fitted to: the carotid's amplitude, or its ratio to health."""
    trend_degree: int = Field(ge=0, le=3)
    trend_first: bool
    """Whether the trend is taken off before the cosine is fitted, and not fitted with it."""
    peak_to_peak: bool
    """Whether the depth is twice the cosine's amplitude."""

    @property
    def form(self) -> RippleForm:
        return RippleForm(self.trend_degree, self.trend_first, self.peak_to_peak)


class TubeViscous(Section):
    at_75: NonNegativeFloat
    at_90: NonNegativeFloat


class InferenceSettings(Section):
    inflow: TwoPeaks
    """The shape of the beat: two Gaussian peaks on a steady flow."""
    stenosis_mean: StenosisMean
    """What a stenosis's mean flow meets: the full law, or its tangent at the healthy flow."""
    scan_side: Side
    """The M1 of the scan of grades. The source names a side only for its twelve scenarios."""
    ripple: InferredRipple
    tube_viscous: TubeViscous
    """Young and Tsai's viscous coefficient on the 4 mm tube, for each percentage of area lost."""
