"""The solvers that are not Python packages: where each runs, and how to get a missing one."""

import hashlib
import re
import shlex
import shutil
import subprocess
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from willisecho.errors import InputError
from willisecho.project import ROOT
from willisecho.solvers.settings import ContainersSettings

_CONTAINERFILE = "envs/svonedsolver/Containerfile"
# For each key of the `containers` section: its name, its programs (the solver first), its source.
_SOLVERS = {
    "svonedsolver": (
        "svOneDSolver",
        ("OneDSolver",),
        "Its installers are on SimTK, in project 188, and its source is at "
        "https://github.com/SimVascular/svOneDSolver. The installers put OneDSolver in "
        "/usr/local/sv/oneDSolver/DATE/bin: add that folder to the PATH, or wrap the program with "
        f"{_CONTAINERFILE} (Podman) or envs/solver.def (Apptainer) and name that image in "
        "containers.svonedsolver",
    ),
    "svsolver": (
        "svSolver",
        ("svsolver", "svpre", "svpost", "mpiexec"),
        "Name its published image in containers.svsolver and pull it, or install Bioconda's "
        "svsolver on the PATH and set containers.svsolver to null",
    ),
}
# An image saved to a file or a folder. A tag may follow its path.
_ARCHIVE = re.compile(r"(docker-archive|oci-archive|oci):(?://)?([^:]+)(.*)")


@dataclass(frozen=True)
class Program:
    """An outside solver, which runs from the PATH or in a container.

    With `apptainer`, Snakemake enters the image, and `containers.command` is not used.
    """

    key: str
    containers: ContainersSettings
    apptainer: bool = False

    @property
    def name(self) -> str:
        return _SOLVERS[self.key][0]

    @property
    def executable(self) -> str:
        return _SOLVERS[self.key][1][0]

    @property
    def image(self) -> str | None:
        image: str | None = getattr(self.containers, self.key)
        return image

    def require(self) -> None:
        """Fail, saying how to get the solver, unless it can run. Nothing is downloaded."""
        if problem := self._problem():
            raise InputError(
                f"{self.name} was asked for, but {problem}. {_SOLVERS[self.key][2]} "
                "(see docs/outside-solvers.md)."
            )

    def command(self, script: str) -> str:
        """A shell command that runs `script` beside the solver, in the current folder."""
        if self.image is None or self.apptainer:
            return f"sh -ec {shlex.quote(script)}"
        # A container's first process ignores the signals that it does not trap.
        stoppable = f'trap "exit 143" INT TERM; ({script}\n) & wait $!'
        # Without the label z, SELinux keeps the container out of the folder.
        mount = '--volume "$PWD":/work:z --workdir /work'
        inside = shlex.join([for_podman(self.image), "sh", "-ec", stoppable])
        return f"{self.containers.command} {mount} {inside}"

    def _problem(self) -> str | None:
        if self.image is None:
            absent = [name for name in _SOLVERS[self.key][1] if not shutil.which(name)]
            return f"{absent[0]} is not on the PATH" if absent else None
        if missing := missing_file(self.image):
            return f"its image {missing} does not exist"
        if self.apptainer:
            found = shutil.which("apptainer") or shutil.which("singularity")
            return None if found else "Apptainer is not installed"
        if is_apptainer_file(self.image):
            return (
                f"its image {self.image} is a file: pass --sdm apptainer, "
                f"or if Podman or Docker saved it, name it docker-archive:{self.image}"
            )
        runtime = list(takewhile("run".__ne__, shlex.split(self.containers.command)))
        if not shutil.which(runtime[0]):
            return (
                f"{runtime[0]} is not installed: install it, name another in containers.command, "
                "or pass --sdm apptainer"
            )
        if archive_of(self.image):
            is_docker = Path(runtime[0]).name == "docker"
            return "Docker cannot run an archive: load it, and give its name" if is_docker else None
        name = for_podman(self.image)
        if not subprocess.run([*runtime, "image", "inspect", name], capture_output=True).returncode:
            return None
        if self.key == "svsolver":
            remedy = f"to download a published one: {shlex.join([*runtime, 'pull', name])}"
        else:
            build = [*runtime, "build", "--tag", name, "--file", str(ROOT / _CONTAINERFILE), "."]
            remedy = f"none is published, so make one in OneDSolver's folder: {shlex.join(build)}"
        return f"{runtime[0]} is not running or lacks the image ({remedy})"


def archive_of(image: str) -> Path | None:
    """Return the absolute path of an image that is saved as an archive, or else None."""
    found = _ARCHIVE.fullmatch(image)  # neither engine is started in the working folder
    return Path(found[2]).absolute() if found else None


def is_apptainer_file(image: str) -> bool:
    """Tell whether the image is a SIF file, under any name, or a sandbox folder."""
    path = Path(image)
    return image.endswith(".sif") or path.is_file() or (path / ".singularity.d").is_dir()


def for_podman(image: str) -> str:
    """Write an image's address in the form that Podman takes."""
    if found := _ARCHIVE.fullmatch(image):
        return f"{found[1]}:{archive_of(image)}{found[3]}"
    return image.removeprefix("docker://")


def for_apptainer(image: str) -> str:
    """Return the image's name for Snakemake. A plain name is in a registry, as it is for Podman."""
    if found := _ARCHIVE.fullmatch(image):
        return f"{found[1]}:{_link_by_content(Path(found[2]).absolute())}{found[3]}"
    if "://" in image or image.startswith("docker-daemon:") or is_apptainer_file(image):
        return image
    return f"docker://{image}"


def missing_file(image: str) -> Path | None:
    """Return the file that the image's name points to, if that file does not exist."""
    is_path = "://" not in image and (image.endswith(".sif") or image.startswith(("/", ".")))
    path = archive_of(image) or (Path(image) if is_path else None)
    return path if path and not path.exists() else None


def _link_by_content(archive: Path) -> Path:
    """Return a link to the archive that is named after its path and its content.

    Snakemake converts an archive once for each name, so a rebuilt archive needs a new name.
    """
    with (archive / "index.json" if archive.is_dir() else archive).open("rb") as file:
        digest = hashlib.file_digest(file, lambda: hashlib.sha256(bytes(archive))).hexdigest()
    link = Path(".snakemake/archives", digest).absolute()
    link.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(archive)
    return link
