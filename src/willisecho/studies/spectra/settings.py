"""The `spectra` section."""

from typing import Annotated

from pydantic import Field

from willisecho.settings.section import HeartRate, Section, StenosisPercent
from willisecho.waves.ripple_settings import HertzGrid, RippleSettings


class SpectraSettings(Section):
    heart_rate_bpm: HeartRate
    """The rate of the harmonic ratios. The healthy baseline is at the inflow's own rate."""
    sweep_bpm: list[Annotated[float, Field(ge=20, le=120)]] = Field(min_length=2)
    """Rates to compare. Past 120 bpm, no harmonic reaches down to 2 Hz."""
    stenosis_percents: list[StenosisPercent] = Field(min_length=2)
    """Grades of the left M1 stenosis."""
    transfer_hz: HertzGrid
    """Where the transfer spectra are drawn."""
    cepstrum_hz: HertzGrid
    """A band wide enough to resolve an echo."""
    phase_speed_hz: float = Field(gt=0, le=200)
    """The frequency whose phase speed predicts the ripple spacing."""
    ripple: RippleSettings
