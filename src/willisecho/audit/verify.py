"""Finds results that were edited, are missing, or no longer follow from what made them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

from willisecho.audit.provenance import Job, Provenance, load
from willisecho.audit.staleness import Judge, Problem, project_files
from willisecho.pipeline.build import flat_settings
from willisecho.pipeline.record import OUTSIDE
from willisecho.settings.layers import shipped


def is_checkout(folder: Path) -> bool:
    return (folder / "Snakefile").is_file() and (folder / "src/willisecho").is_dir()


@dataclass(frozen=True)
class FolderState:
    """Which results of a folder still hold."""

    provenance: Provenance
    problems: list[Problem]  # a cause comes before what it spoils
    incomplete: list[str]  # the targets that a run began and did not finish

    @property
    def settings(self) -> dict[str, Any]:
        return self.provenance.settings

    @cached_property
    def current(self) -> set[str]:
        """The names of the results that are intact and current."""
        return self.provenance.maker.keys() - {problem.file for problem in self.problems}


def check_folder(folder: Path, checkout: Path | None = None) -> FolderState:
    """Judge a folder by its own records, under the settings with which it was last built."""
    provenance = load(folder)
    incomplete = {
        target
        for name, target in provenance.build.expected.items()
        if name not in provenance.maker and not provenance.path(name).exists()
    }
    return FolderState(provenance, problems(provenance, checkout), sorted(incomplete))


def problems(provenance: Provenance, checkout: Path | None) -> list[Problem]:
    """List the results that are edited, missing or stale, each cause before what it spoils.

    Without a checkout, the code and packages of the folder's latest jobs count as the current ones.
    """
    build, judge = provenance.build, Judge(provenance)
    settings = build.settings
    if checkout:
        # What the run overrode from the command line cannot be changed by editing the config.
        settings = flat_settings(shipped(build.quick, checkout)) | build.overrides
    found: list[Problem] = []
    stale: set[str] = set()
    for job in provenance.jobs:
        sources = _own_files(job, provenance.folder)
        if checkout:
            sources |= {name: checkout / name for name in project_files(job)}
        causes = chain(
            judge.changes(job, sources, settings),
            () if checkout else judge.superseded(job),
            (f"it was made from {name}, which is stale" for name in job["inputs"] if name in stale),
        )
        cause = next(causes, "")
        damaged = {problem.file: problem for problem in judge.damage(job)}
        for name in job["outputs"]:
            if name in damaged or cause:
                found.append(damaged.get(name, Problem("stale", name, cause)))
        if cause:
            stale.update(job["outputs"])
    return found


def unchecked(provenance: Provenance) -> list[str]:
    """The user's own input files that cannot be found from here."""
    return sorted(
        {
            job.get("located", {}).get(name, name.removeprefix(OUTSIDE))
            for job in provenance.jobs
            for name in job["inputs"]
            if name.startswith(OUTSIDE) and name not in _own_files(job, provenance.folder)
        }
    )


def _own_files(job: Job, results: Path) -> dict[str, Path]:
    """A relative path counted from where the build ran: beside the results, or else here."""
    return {
        name: folder / given
        for name, given in job.get("located", {}).items()
        for folder in (Path(), results.parent)
        if (folder / given).exists()
    }
