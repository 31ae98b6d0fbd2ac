"""The `containers` section: where the solvers that are not Python packages run."""

import shlex
from typing import Annotated

from pydantic import Field, field_validator

from willisecho.settings.section import Section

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
