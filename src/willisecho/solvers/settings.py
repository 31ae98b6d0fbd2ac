"""The resolution and the equations of each time-stepping solver."""

from typing import Literal

from pydantic import Field

from willisecho.settings.section import Section

TubeLaw = Literal["sqrt", "olufsen"]


class NonlinearSettings(Section):
    tube_law: TubeLaw
    """Pressure goes as √A − √A₀ (sqrt) or as 1 − √(A₀/A) (olufsen)."""
    friction: float = Field(ge=1, le=100)
    """The pressure gradient in units of πμQ/A²: 8 is Poiseuille's."""
    momentum_factor: float = Field(ge=0, le=2)
    """The flux of momentum in units of Q²/A: 1 for a flat profile, 4/3 for a parabola."""
    cell_mm: float = Field(ge=0.1, le=100)
    steps_per_beat: int = Field(ge=100, le=100_000)
    """Raised, if need be, to 8 for each of `model.harmonics`."""
    tolerance: float = Field(ge=1e-9, le=1e-3)
    """The run ends once two beats differ by less than this."""
    max_beats: int = Field(ge=3, le=1000)


class SvOneDSolverSettings(Section):
    element_mm: float = Field(ge=0.1, le=100)
    steps_per_beat: int = Field(ge=100, le=100_000)
    beats: int = Field(ge=3, le=100)
    newton_tolerance: float = Field(ge=1e-12, le=1e-3)


class SvZeroDSettings(Section):
    vessel_mm: float = Field(ge=1, le=1000)
    """Each segment is cut into a ladder of vessels no longer than this."""
    steps_per_beat: int = Field(ge=100, le=100_000)
    beats: int = Field(ge=3, le=100)
    """Doubled, twice at most, if the last two beats differ."""
