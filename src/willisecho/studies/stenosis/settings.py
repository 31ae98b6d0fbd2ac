"""The `stenosis` section."""

from typing import Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from willisecho.settings.section import HeartRate, Section

PERCENTS = (75, 90)  # of the area lost, in the two cases


class JetCase(Section):
    diameter_mm: float = Field(ge=1, le=10)
    length_mm: float = Field(ge=20, le=500)
    """The stenosis lies halfway along, and is as long as model.stenosis.length_mm."""
    heart_rate_bpm: HeartRate
    mean_flow_ml_s: float = Field(gt=0, le=20)
    proximal_resistance_pa_s_m3: PositiveFloat
    distal_resistance_pa_s_m3: PositiveFloat
    compliance_m3_pa: PositiveFloat


class JetRun(Section):
    radial_cells: int = Field(ge=2, le=64)
    edge_mm: float = Field(ge=0.02, le=20)
    """The length of a cell far from the stenosis."""
    throat_edge_mm: float = Field(ge=0.02, le=5)
    """The length of a cell in the stenosis."""
    beats: int = Field(ge=2, le=100)
    settling_beats: int = Field(ge=1)
    """The first beats, which are not analysed."""
    frames_per_beat: int = Field(ge=20)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.settling_beats >= self.beats:
            raise ValueError("beats must be more than settling_beats")
        if self.throat_edge_mm > self.edge_mm:
            raise ValueError("throat_edge_mm must not be more than edge_mm")
        return self

    def _on_frames(self, *steps_per_beat: int) -> Self:
        if any(steps % self.frames_per_beat for steps in steps_per_beat):
            raise ValueError("steps_per_beat must be a multiple of frames_per_beat")
        return self


class AxisymmetricRun(JetRun):
    radial_cells: int = Field(ge=4, le=64)
    """The refinement study also runs with two thirds and a half of the cells each way."""
    steps_per_beat: int = Field(ge=20, le=100_000)

    @model_validator(mode="after")
    def _frames_fall_on_steps(self) -> Self:
        return self._on_frames(self.steps_per_beat)


class Stepping(Section):
    steps_per_beat: int = Field(ge=20, le=100_000)
    spectral_radius: float = Field(ge=0, le=1)
    """Of the generalised-α method. A lower one damps more."""


class SvSolverRun(JetRun):
    at_75: Stepping
    at_90: Stepping
    nonlinear_iterations: int = Field(ge=1, le=20)
    residual: PositiveFloat
    linear_tolerance: float = Field(gt=0, lt=1)

    def stepping(self, percent: int) -> Stepping:
        return {75: self.at_75, 90: self.at_90}[percent]

    @model_validator(mode="after")
    def _frames_fall_on_steps(self) -> Self:
        return self._on_frames(self.at_75.steps_per_beat, self.at_90.steps_per_beat)


class StenosisSettings(Section):
    engine: Literal["axisymmetric", "svsolver"]
    case: JetCase
    probes_mm: list[PositiveFloat] = Field(min_length=2, max_length=4)
    """Distances from the inlet, in rising order, at which the harmonics are measured."""
    axisymmetric: AxisymmetricRun
    svsolver: SvSolverRun
    svsolver_ranks: int = Field(ge=1, le=1024)
    """The rule's threads, which Snakemake lowers to the cores that it has."""

    @model_validator(mode="after")
    def _probes_in_the_tube(self) -> Self:
        if (
            self.probes_mm != sorted(set(self.probes_mm))
            or self.probes_mm[-1] > self.case.length_mm
        ):
            raise ValueError("probes_mm must rise, and end within case.length_mm")
        return self
