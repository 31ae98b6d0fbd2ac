"""The `calibration` section."""

from pydantic import Field

from willisecho.settings.section import Section, Seed


class CalibrationSettings(Section):
    seed: Seed
    subjects: int = Field(ge=50, le=20_000)
    """For each study of people, in the fit's misses. The comparison draws as many new ones."""
    fit_subjects: int = Field(ge=10, le=10_000)
    """For each study of people, in the fit's derivatives."""
    steps: int = Field(ge=0, le=100)
    """Of the least-squares fit. With 0, the priors are kept."""
    shape_error: float = Field(gt=0, le=1)
    """The miss that counts as one SD, in a harmonic of the ICA's flow over its mean."""
    sd_error: float = Field(gt=0, le=10)
    """The miss that counts as one SD, in the logarithm of an SD between people."""
