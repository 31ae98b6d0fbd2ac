"""Decides whether a job's results still hold, for builds and for `verify` alike.

It compares checksums and settings with the job's record, and never looks at a file's time.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from willisecho.audit.provenance import Job, Provenance
from willisecho.pipeline.packages import changed_packages
from willisecho.pipeline.record import CONDA_RECIPE, OUTSIDE, RESULTS, checksum, same_setting
from willisecho.project import ROOT


class Problem(NamedTuple):
    kind: str  # edited, missing or stale
    file: str
    cause: str = ""


class Finding(NamedTuple):
    """What is wrong with one job itself, whatever the state of those before it."""

    inputs: Iterable[str]
    outputs: Iterable[str]
    cause: str  # why it is stale, if it is
    damage: list[Problem]


def project_files(job: Job) -> dict[str, str]:
    """Return the checksums of the code and data of the project that a job read."""
    files = job["code"] | job["inputs"]
    ours = files.keys() - job.get("located", {}).keys()
    return {n: files[n] for n in files if n in ours and not n.startswith((RESULTS, OUTSIDE))}


def list_problems(findings: Iterable[Finding]) -> list[Problem]:
    """List the damaged and stale results, and all that was made from a stale one.

    Each job's finding must come after those of the jobs that it needs.
    """
    problems: list[Problem] = []
    stale: set[str] = set()
    for inputs, outputs, own_cause, damage in findings:
        spoiled = (f"it was made from {name}, which is stale" for name in inputs if name in stale)
        cause = own_cause or next(spoiled, "")
        damaged = {problem.file: problem for problem in damage}
        for name in outputs:
            if name in damaged or cause:
                problems.append(damaged.get(name, Problem("stale", name, cause)))
        if cause:
            stale.update(outputs)
    return problems


class Judge:
    """Compares a job's record with what there is now, reading each file only once."""

    def __init__(self, provenance: Provenance) -> None:
        self._provenance = provenance
        self._checksum = cache(lambda path: checksum(path) if path.exists() else None)

    def damage(self, job: Job) -> Iterator[Problem]:
        """Yield the outputs that are not as the job left them."""
        for name, recorded in job["outputs"].items():
            now = self._checksum(self._provenance.path(name))
            if now is None:
                yield Problem("missing", name)
            elif now != recorded:
                yield Problem("edited", name, f"it is not what {job['rule']} wrote")

    def changes(
        self, job: Job, sources: Mapping[str, Path], settings: Mapping[str, Any] | None
    ) -> Iterator[str]:
        """Describe each setting and input of the job that has changed since it ran.

        Only the files in `sources` are read. A result is taken as its own job left it, because
        that job is judged too.
        """
        maker = self._provenance.maker
        for key, used in job["settings"].items():
            if settings and not (
                key.startswith("params.") or same_setting(settings.get(key), used)
            ):
                yield f"the setting {key} was {used} and is now {settings.get(key)}"
        for name, recorded in (job["code"] | job["inputs"]).items():
            if name in maker:
                if maker[name]["outputs"][name] != recorded:
                    yield f"{name} has been remade since"
            elif name in sources and self._checksum(sources[name]) != recorded:
                yield f"{job.get('located', {}).get(name, name)} has changed"

    def upgrades(self, job: Job) -> Iterator[str]:
        """Name the packages that the job imported, and that have been changed here since."""
        if "conda" not in job:
            yield from changed_packages(job["packages"])
        elif job["conda"] != self._checksum(ROOT / CONDA_RECIPE):
            yield f"{CONDA_RECIPE} has changed"

    def superseded(self, job: Job) -> Iterator[str]:
        """Name the code and packages of which a later job in the folder had another version."""
        for name, version in (project_files(job) | job["packages"]).items():
            if name not in ("python", "willisecho") and self._latest[name] != version:
                yield f"a later job had another version of {name}"

    @cached_property
    def _latest(self) -> dict[str, str]:
        latest: dict[str, str] = {}
        for job in sorted(self._provenance.jobs, key=lambda job: job["finished"]):
            latest |= project_files(job) | job["packages"]
        return latest
