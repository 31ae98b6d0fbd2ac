"""The knobs of a pulsed-wave Doppler scanner."""

import math
from typing import Self

from pydantic import Field, model_validator

from willisecho.settings.section import Section


class ScannerSettings(Section):
    transmit_mhz: float = Field(ge=0.5, le=50)
    angle_deg: float = Field(ge=0, le=85)
    """Between the beam and the flow. The velocity scale corrects for it."""
    sound_speed_m_s: float = Field(ge=1000, le=2000)
    prf_hz: float = Field(ge=200, le=100_000)
    """The pulse repetition frequency, and so the whole span of shifts."""
    baseline: float = Field(ge=0.1, le=0.9)
    """The share of that span which lies below zero."""
    beam_width: float = Field(ge=0.05, le=100)
    """Where the beam's intensity has fallen to 1/e, in vessel radii."""
    sample_volume: float = Field(ge=0.1, le=1)
    """The share of the radius that the range gate hears. Below 1 it misses the slow blood at the
    wall, which leaves the dark window under a real systolic peak."""
    window_pulses: int = Field(ge=32, le=256)
    """Pulses in each spectrum. Fewer give coarser speckle and a broader trace."""
    noise_floor_db: float = Field(ge=-120, le=-15)
    wall_filter_hz: float = Field(ge=0)
    persistence_ms: float = Field(ge=0, le=100)
    dynamic_range_db: float = Field(ge=10, le=120)
    beats: int = Field(ge=1, le=12)
    gain_jitter: float = Field(ge=0, le=0.5)
    """The relative standard deviation of the gain between beats."""
    envelope_db: float = Field(ge=-60, le=-1)
    """The envelope's threshold, against the strongest shift at each instant."""
    envelope_median_ms: float = Field(ge=0, le=100)

    @property
    def hertz_per_m_s(self) -> float:
        """The Doppler equation: 2 f₀ cos θ / c."""
        along_beam = math.cos(math.radians(self.angle_deg))
        return 2e6 * self.transmit_mhz * along_beam / self.sound_speed_m_s

    @model_validator(mode="after")
    def _something_passes(self) -> Self:
        if self.wall_filter_hz >= self.prf_hz / 2:
            raise ValueError("the wall filter must lie below half the pulse repetition frequency")
        return self
