"""`records/build.json`: what the last run in a results folder was asked to build, and how.

Each job has a record of its own. This one holds what no job can know: the settings that were given
before the run began, and the results that it set out to make.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from willisecho.atomic import replacing
from willisecho.errors import InputError
from willisecho.pipeline.record import RESULTS, make_portable, overrides, portable_name
from willisecho.project import ROOT
from willisecho.settings.layers import flatten, nest, overlay, read_settings, read_shipped

FORMAT_VERSION = 1
BUILD_RECORD = "records/build.json"
BUNDLES = {"submission": "submission.tar.gz", "archive": "archive.crate.zip"}
"""The targets that pack up other results, and their files. A plain build does not remake them."""


@dataclass(frozen=True)
class Build:
    """The settings and targets of one run."""

    quick: bool
    settings: dict[str, Any]  # all of them, by dotted key
    overrides: dict[str, Any]  # those that differed from the ones in config/
    given: list[dict[str, Any]]  # each config file and its settings, then those of the command line
    targets: list[str] = field(default_factory=list)  # names of rules and of results
    expected: dict[str, str] = field(default_factory=dict)  # each planned result, and its target

    @classmethod
    def starting(
        cls, config: Mapping[str, Any], files: Iterable[Path], command_line: Mapping[str, Any]
    ) -> "Build":
        """Describe a run whose validated `config` came from these files and values."""
        given: list[dict[str, Any]] = [
            {"file": _from_root(file), "settings": read_settings(file)} for file in files
        ]
        given.append({"file": None, "settings": dict(command_line)})
        # Where the results lie is no part of them: a folder may be moved or copied.
        for layer in given:
            layer["settings"].pop("outdir", None)
        return cls(config["quick"], flat_settings(config), overrides(config), given)

    @classmethod
    def from_jobs(cls, jobs: Iterable[Mapping[str, Any]]) -> "Build":
        """Infer the last run from its jobs, for a folder of a release that did not record it."""
        *_, last = jobs = sorted(jobs, key=lambda job: job["finished"])
        standard = dict(flatten(make_portable(read_shipped(last["quick"]))))
        settings: dict[str, Any] = {}
        for job in jobs:
            settings |= {k: v for k, v in job["settings"].items() if not k.startswith("params.")}
            dropped = job["overrides"] if job["quick"] == last["quick"] else job["settings"]
            settings |= {key: standard[key] for key in dropped if key in standard}
        located = {name: at for job in jobs for name, at in job.get("located", {}).items()}
        values = {
            key: located.get(value, value) if isinstance(value, str) else value
            for key, value in last["overrides"].items()
        }
        given = [{"file": None, "settings": nest(values) | {"quick": last["quick"]}}]
        return cls(last["quick"], settings | last["overrides"], last["overrides"], given)

    def given_settings(self) -> dict[str, Any]:
        """Return what the same command would give now. A config file is read again if it exists."""
        settings: dict[str, Any] = {}
        for layer in self.given:
            is_there = layer["file"] and (ROOT / layer["file"]).is_file()
            changes = read_settings(ROOT / layer["file"]) if is_there else layer["settings"]
            settings = overlay(settings, changes)
        return settings

    def text(self) -> str:
        return json.dumps({"format_version": FORMAT_VERSION, **asdict(self)}, indent=1, default=str)


def flat_settings(config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings by dotted key, without the names of the user's folders."""
    return {key: value for key, value in flatten(make_portable(dict(config))) if key != "outdir"}


def overrides_of(config: Mapping[str, Any]) -> dict[str, Any]:
    """Return a job's overrides as they were when its run began: config/ may have changed since."""
    build = read_build(Path(config["outdir"]))
    is_this_run = build and build.settings == flat_settings(config)
    return build.overrides if build and is_this_run else overrides(config)


def read_build(folder: Path) -> Build | None:
    """Read the record of the last run, unless it is absent or damaged."""
    path = folder / BUILD_RECORD
    try:
        fields = json.loads(path.read_bytes())
        if (version := fields.pop("format_version")) <= FORMAT_VERSION:
            return Build(**fields)
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    raise InputError(f"{path} has format {version}, which needs a newer willisecho.")


def record_build(build: Build, workflow: Any, folder: Path) -> None:
    """Store the run with its targets, to which a partial run adds those of the runs before it."""
    jobs = [job for job in recorded_jobs(workflow.dag.jobs) if target_of(job) != "docs"]
    if not jobs:
        return
    rules = {rule.name for rule in workflow.rules}
    asked = (t if t in rules else portable_name(t, folder) for t in workflow.dag_settings.targets)
    targets = {target for target in asked if target in rules or target.startswith(RESULTS)}
    targets -= {"docs", "refresh_docs", "settings", "refresh_settings"}  # which leave no result
    expected = {
        portable_name(output, folder): target
        for job in jobs
        if not job.wildcards and (target := target_of(job)) not in BUNDLES
        for output in job.output
    }
    if not workflow.dag_settings.targets or is_full_build(workflow):
        targets.add("all")
    elif earlier := read_build(folder):
        kept = {t for t in earlier.targets if t in rules or t.startswith(RESULTS)}
        targets |= kept - {*BUNDLES, *(RESULTS + file for file in BUNDLES.values())}
        expected = earlier.expected | expected
    if (folder / "provenance.json").exists():  # even if an earlier release made it
        targets.add("all")
    text = replace(build, targets=sorted(targets), expected=dict(sorted(expected.items()))).text()
    path = folder / BUILD_RECORD
    if not path.exists() or path.read_bytes() != text.encode():
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_text(text, "utf-8")


def recorded_jobs(jobs: Iterable[Any]) -> list[Any]:
    """Keep those of Snakemake's jobs that make a result, and drop those that only name a target."""
    return [job for job in jobs if job.output and job.log.get("record")]


def is_full_build(workflow: Any) -> bool:
    """Tell whether this run gathers the provenance, as only a whole build does."""
    return any(job.rule.name == "gather_provenance" for job in workflow.dag.jobs)


def target_of(job: Any) -> str:
    """Name the target to which one of Snakemake's jobs belongs. That is the folder of its log."""
    experiment = Path(job.log.record).parent.name
    return "paper" if experiment == "claims" else experiment


def _from_root(file: Path) -> str:
    """Name a file of the project so that it is found after a move."""
    return str(file.relative_to(ROOT) if file.is_relative_to(ROOT) else file)
