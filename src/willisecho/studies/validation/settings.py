"""The `validation` section."""

from typing import Literal

from pydantic import Field

from willisecho.settings.section import HeartRate, Section
from willisecho.solvers.settings import (
    NonlinearSettings,
    SvOneDSolverSettings,
    SvZeroDSettings,
)


class ValidationSettings(Section):
    engine: Literal["nonlinear", "svonedsolver"]
    """The nonlinear solver against which the claims are judged."""
    heart_rate_bpm: HeartRate
    sweep_bpm: list[HeartRate] = Field(min_length=2)
    """The rates of the sweep, which our own solver always runs."""
    refinements: int = Field(ge=2, le=6)
    """How often the study of its convergence halves the cell and the step."""
    nonlinear: NonlinearSettings
    svonedsolver: SvOneDSolverSettings
    svzerod: SvZeroDSettings
