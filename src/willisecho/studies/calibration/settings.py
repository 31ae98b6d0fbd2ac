"""The `calibration` section."""

from pydantic import Field

from willisecho.settings.section import Section, Seed


class FitSettings(Section):
    seed: Seed
    fit_subjects: int = Field(ge=10, le=10_000)
    steps: int = Field(ge=0, le=100)
    """Of the least-squares fit. With 0, the priors are kept."""
    shape_error: float = Field(gt=0, le=1)


class CalibrationSettings(FitSettings):
    subjects: int = Field(ge=50, le=20_000)
