"""Where a rule's files go, in the form that Snakemake's directives take.

A folder whose own name would confuse Snakemake gets a plain one, as a link under `.snakemake/`.
"""

import hashlib
import os
import shlex
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from willisecho.pipeline.imports import source_files
from willisecho.pipeline.record import ALIASES
from willisecho.project import PACKAGE, ROOT

_PROJECT_FILES = (
    "CITATION.cff",
    "LICENSE",
    "README.md",
    "Snakefile",
    "pyproject.toml",
    "reproduce",
)
_PROJECT_FOLDERS = ("config", "docs", "envs", "paper", "profiles", "rules", "workflow")
_NOT_SOURCES = (".", "__pycache__", "workflow_files")


@dataclass(frozen=True)
class RuleFiles:
    """Names the files of a rule. The rule files call it `at`."""

    outdir: str
    report: Callable[..., str]  # Snakemake's flag of that name

    def code(self, module: str) -> list[str]:
        """For `input: code=`. The job calls the function of the rule's name in this module."""
        runner = source_files("willisecho.pipeline.job")
        files = dict.fromkeys([*source_files(f"willisecho.{module}"), *runner])
        return [*map(without_braces, files), self.shipped("workflow/scripts/job.py")]

    def shipped(self, path: str) -> str:
        """A file of the workflow itself, such as `config/claims.tsv`."""
        return without_braces(ROOT / path)

    def verbatim(self, path: str) -> str:
        """The same for `script:` and `conda:`, which Snakemake takes as format strings."""
        return str(ROOT / path).replace("{", "{{").replace("}", "}}")

    def meanings(self) -> list[str]:
        """The files that say what each number is."""
        return sorted(map(without_braces, PACKAGE.rglob("meanings.yaml")))

    def captions(self) -> list[str]:
        """The files that hold the report's text."""
        files = [*PACKAGE.glob("studies/*/captions/*.rst"), *ROOT.glob("workflow/report/*.rst")]
        return sorted(map(without_braces, files))

    def project(self) -> list[str]:
        """All that builds the paper, and its manual. An installed package has only some of it."""
        folders = [PACKAGE, *(ROOT / name for name in _PROJECT_FOLDERS)]
        files = [ROOT / name for name in _PROJECT_FILES]
        for folder in folders:
            for path in folder.rglob("*"):
                parts = path.relative_to(folder).parts
                if not any(part.startswith(_NOT_SOURCES) for part in parts):
                    files.append(path)
        return sorted(without_braces(path) for path in files if path.is_file())

    def path(self, name: str) -> str:
        return f"{self.outdir}/{name}"

    def table(self, name: str) -> str:
        return self.path(f"tables/{name}.tsv")

    def tables(self, *names: str) -> dict[str, str]:
        return {name: self.table(name) for name in names}

    def numbers(self, name: str) -> str:
        return self.path(f"numbers/{name}.tsv")

    def figure(self, name: str, experiment: str) -> dict[str, str]:
        """A vector figure for the paper, a picture of it for the report, and its data."""
        stem = self.path(f"figures/{name}")
        caption = str(PACKAGE / f"studies/{experiment}/captions/{name}.rst")
        labels = {"figure": name.replace("_", " ")}
        picture = self.report(f"{stem}.png", caption=caption, category=experiment, labels=labels)
        return {"figure": f"{stem}.pdf", "picture": picture, "data": f"{stem}.tsv"}

    def logs(self, experiment: str, job: str) -> dict[str, str]:
        """For `log:`. A rule's experiment is the folder of its log."""
        return {
            "text": self.path(f"logs/{experiment}/{job}.log"),
            "record": self.path(f"records/{experiment}/{job}.json"),
        }


def make_python_shell_safe() -> None:
    """Give Python a plain path, since Snakemake 9 puts it into shell commands unquoted."""
    if shlex.quote(sys.executable) != sys.executable:
        environment = Path(sys.executable).parents[1]
        sys.executable = str(_alias(environment) / Path(sys.executable).relative_to(environment))


def without_braces(path: Path) -> str:
    """Name a file of the project without braces, which Snakemake would take for a wildcard."""
    if "{" not in str(path):
        return str(path)
    folder = ROOT if path.is_relative_to(ROOT) else PACKAGE
    return str(_alias(folder) / path.relative_to(folder))


@cache
def _alias(folder: Path) -> Path:
    """Link to the folder from a plain name."""
    alias = Path(ALIASES + hashlib.sha256(os.fsencode(folder)).hexdigest()[:8])
    alias.parent.mkdir(exist_ok=True)
    with suppress(FileExistsError):
        alias.symlink_to(folder)
    return alias
