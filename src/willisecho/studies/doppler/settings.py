"""The `doppler` section."""

from pydantic import Field

from willisecho.doppler.settings import ScannerSettings
from willisecho.settings.section import HeartRate, Section, Seed


class DopplerSettings(Section):
    heart_rate_bpm: HeartRate
    scans: int = Field(ge=2, le=10_000)
    """Scans of each scenario, each with its own speckle. The figures show the first."""
    seed: Seed
    scanner: ScannerSettings
