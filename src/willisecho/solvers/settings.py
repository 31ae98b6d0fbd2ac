"""The resolution and equations of each time-stepping solver, and where the outside ones run."""

import shlex
from typing import Annotated, Literal

from pydantic import Field, field_validator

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


Image = Annotated[str, Field(pattern=r"^[^\s-]\S*$")]


class ContainersSettings(Section):
    command: str
    """Starts a Podman or Docker container. The mount, the image and the program are appended."""
    svonedsolver: Image | None
    """The image that holds svOneDSolver, or null for OneDSolver on the PATH."""
    svsolver: Image | None
    """The image that holds svSolver, or null for its programs on the PATH."""
    solver_commit: Annotated[str, Field(pattern=r"^[\w.+-]+$")] | None = None
    """The commit or release of the solver that runs, for the label of a stored run."""

    @field_validator("command")
    @classmethod
    def _runs_a_container(cls, command: str) -> str:
        if "run" not in shlex.split(command)[1:]:
            raise ValueError("It must be a run command, such as 'podman run --rm'")
        return command
