"""Plain names, as links under `.snakemake/`, for folders whose own would confuse Snakemake."""

import hashlib
import os
import shlex
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from willisecho.pipeline.record import ALIASES
from willisecho.project import PACKAGE, ROOT


def make_python_shell_safe() -> None:
    """Snakemake 9 puts `sys.executable` into shell commands unquoted."""
    if shlex.quote(sys.executable) != sys.executable:
        environment = Path(sys.executable).parents[1]
        sys.executable = str(_alias(environment) / Path(sys.executable).relative_to(environment))


def without_braces(path: Path) -> str:
    """A file of the project. Snakemake would take braces in its folder's name for a wildcard."""
    if "{" not in str(path):
        return str(path)
    folder = ROOT if path.is_relative_to(ROOT) else PACKAGE
    return str(_alias(folder) / path.relative_to(folder))


@cache
def _alias(folder: Path) -> Path:
    alias = Path(ALIASES + hashlib.sha256(os.fsencode(folder)).hexdigest()[:8])
    alias.parent.mkdir(exist_ok=True)
    with suppress(FileExistsError):
        alias.symlink_to(folder)
    return alias
