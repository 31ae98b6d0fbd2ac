"""`provenance.json`: the record of every job behind the results."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from willisecho.atomic import PARTIAL_PREFIX, replacing
from willisecho.errors import InputError
from willisecho.pipeline.build import Build, read_build
from willisecho.pipeline.record import FORMAT_VERSION, RESULTS, portable_name

Job = dict[str, Any]
_FIELDS = {"rule", "experiment", "settings", "code", "inputs", "outputs", "packages", "finished"}
# They describe the results, and are not among them.
_UNTRACKED = ("audit", "docs", "submission", "archive")


@dataclass(frozen=True)
class Provenance:
    folder: Path
    jobs: list[Job]

    @cached_property
    def maker(self) -> dict[str, Job]:
        """For each output, the job that made it. The later of two wins."""
        return {output: job for job in self.jobs for output in job["outputs"]}

    @cached_property
    def build(self) -> Build:
        """The last run in this folder."""
        return read_build(self.folder) or Build.from_jobs(self.jobs)

    @property
    def settings(self) -> dict[str, Any]:
        """The settings with which the folder was last built, by dotted key."""
        return self.build.settings

    def path(self, name: str) -> Path:
        return self.folder / name.removeprefix(RESULTS)

    def behind(self, outputs: Iterable[str]) -> list[Job]:
        """List the jobs that led to these outputs, each after those that it needs."""
        ordered: dict[int, Job] = {}

        def visit(name: str) -> None:
            job = self.maker.get(name)
            if job is not None and id(job) not in ordered:
                for needed in job["inputs"]:
                    visit(needed)
                ordered[id(job)] = job

        for output in outputs:
            visit(output)
        return list(ordered.values())

    def stored_runs(self) -> dict[str, str]:
        """Name the outside solvers whose results were read from the repository, and whence."""
        solvers = (entry for job in self.jobs for entry in job["solvers"].items())
        return {name.split()[0]: text for name, text in solvers if text.startswith("stored")}


def state_of_git(job: Job) -> str:
    """Describe the commit at which a job ran."""
    if not job["commit"]:
        return "not in git"
    return f"commit {job['commit'][:10]}{'' if job['clean'] else ', with uncommitted changes'}"


def _read(path: Path) -> Any:
    try:
        content = json.loads(path.read_bytes())
        version = int(content["format_version"])
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged: it is not a provenance file.") from None
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has format {version}, which needs a newer willisecho.")
    return content


def job_records(folder: Path) -> dict[Path, Job]:
    """Read each job's own record, the oldest first, and skip any that is damaged."""
    jobs = {}
    for path in folder.glob("records/*/*.json"):
        with suppress(InputError, FileNotFoundError):
            job = _read(path)
            if job.keys() >= _FIELDS and not path.name.startswith(PARTIAL_PREFIX):
                jobs[path] = job
    return dict(sorted(jobs.items(), key=lambda entry: entry[1]["finished"]))


def gather_provenance(products: list[Path], provenance: Path) -> None:
    """Join the records of the jobs behind these products into one file."""
    folder = provenance.parent
    known = Provenance(folder, list(job_records(folder).values()))
    names = [portable_name(product, folder) for product in products]
    jobs = known.behind(names)
    needed = [*names, *(name for job in jobs for name in job["inputs"] if name.startswith(RESULTS))]
    if unrecorded := [name for name in needed if name not in known.maker]:
        raise InputError(f"{unrecorded[0]} has no record. Delete it and run again to remake it.")
    # This file is meant to be shared, so it names no folder of the user's.
    jobs = [{key: value for key, value in job.items() if key != "located"} for job in jobs]
    with replacing(provenance) as scratch:
        scratch.write_text(json.dumps({"format_version": FORMAT_VERSION, "jobs": jobs}, indent=1))


def load(folder: Path) -> Provenance:
    """Read `provenance.json`, and add the jobs that have run since it was written."""
    gathered = folder / "provenance.json"
    jobs = _read(gathered)["jobs"] if gathered.exists() else []
    newest = max((job["finished"] for job in jobs), default="")
    records = job_records(folder).values()
    located = {job["finished"]: job.get("located", {}) for job in records}
    jobs = [job | {"located": located.get(job["finished"], {})} for job in jobs]
    # The submission is made after the provenance, and counts for as long as it is kept.
    kept = "submission" if (folder / "submission.tar.gz").exists() else None
    since = [job for job in records if job["finished"] > newest or job["experiment"] == kept]
    untracked = {*_UNTRACKED} - {kept}
    known = Provenance(folder, jobs + [job for job in since if job["experiment"] not in untracked])
    if not known.jobs and not read_build(folder):
        raise InputError(f"{folder} holds no provenance. Build it, or name another with --results.")
    return Provenance(folder, known.behind(known.maker))
