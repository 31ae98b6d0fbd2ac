"""The one judge of whether a job's results still hold, for builds and for `verify`.

It compares checksums and settings with the job's record, and never looks at a file's time.
"""

from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from willisecho.audit.provenance import Job, Provenance
from willisecho.pipeline.record import OUTSIDE, RESULTS, checksum, same_setting


class Problem(NamedTuple):
    kind: str  # edited, missing or stale
    file: str
    cause: str = ""


def project_files(job: Job) -> dict[str, str]:
    """Return the checksums of the code and data of the project that a job read."""
    files = job["code"] | job["inputs"]
    return {name: files[name] for name in files if not name.startswith((RESULTS, OUTSIDE))}


class Judge:
    def __init__(self, provenance: Provenance) -> None:
        self._provenance = provenance
        self._checksum = cache(lambda path: checksum(path) if path.exists() else None)

    def damage(self, job: Job) -> Iterator[Problem]:
        """The outputs that are not as the job left them."""
        for name, recorded in job["outputs"].items():
            now = self._checksum(self._provenance.path(name))
            if now is None:
                yield Problem("missing", name)
            elif now != recorded:
                yield Problem("edited", name, f"it is not what {job['rule']} wrote")

    def changes(
        self, job: Job, sources: Mapping[str, Path], settings: Mapping[str, Any] | None
    ) -> Iterator[str]:
        """What the job was made from and is no longer so.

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
