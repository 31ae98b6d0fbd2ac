"""Makes Snakemake rerun exactly the jobs that `staleness.py` finds stale, and those after them.

Snakemake goes by times, so the times are made to say what the content says. No recorded result is
left older than its inputs, and a stale job gets one more input, a marker that is newer still.
"""

import asyncio
import json
import os
import shutil
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from willisecho.audit.provenance import Job, Provenance, job_records
from willisecho.audit.staleness import Finding, Judge, list_problems
from willisecho.pipeline import record
from willisecho.pipeline.build import flat_settings, recorded_jobs, target_of
from willisecho.pipeline.record import RESULTS
from willisecho.project import PACKAGE, ROOT

_COARSEST_TICK_NS = 2 * 10**9  # of any file system's clock
_IN_PACKAGE = "src/willisecho/"


class RuleJudge:
    """Judges each job that the rules ask for against its record."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self._config, self._settings = config, flat_settings(config)
        self._outdir = Path(config["outdir"])
        self._records = job_records(self._outdir)
        self.known = Provenance(self._outdir, list(self._records.values()))
        self._judge = Judge(self.known)

    def examine(self, rule: Any, wildcards: dict[str, str]) -> Finding | None:
        """Judge one job of one of Snakemake's rules. Return None if it has made nothing yet."""
        job = self._records.get(Path(rule.expand_log(wildcards).record))
        outputs = rule.expand_output(wildcards)[0]
        made = record.name_files(outputs, self._outdir)
        if job is None:
            found = [name for name, path in made.items() if path.exists()]
            # An outside solver's run is recorded by the job that reads it, which may be yet to
            # come. Until then its own inputs, all of them results, decide.
            cause = "" if rule.is_shell else f"nothing records how {outputs[0]} was made"
            return Finding([], found, cause, []) if found else None
        inputs = rule.expand_input(wildcards)[0]
        sources = record.name_files(inputs, self._outdir)
        if taken := [name for name in job["outputs"] if self.known.maker[name] is not job]:
            other = self.known.maker[taken[0]]["rule"]
            return Finding(sources, made, f"{taken[0]} was last made by {other}", [])
        params = dict(rule.expand_params(wildcards, inputs, outputs, None)[0].items())
        fits = self._fits(job, rule, sources, made, params)
        causes = chain(
            self._judge.changes(job, sources, self._settings),
            self._judge.upgrades(job),
            [f"the inputs, params or outputs of {rule.name} have changed"] * (not fits),
        )
        return Finding(sources, made, next(causes, ""), list(self._judge.damage(job)))

    def _fits(
        self,
        job: Job,
        rule: Any,
        sources: dict[str, Path],
        made: dict[str, Path],
        params: dict[str, Any],
    ) -> bool:
        """Tell whether the rule still names the files and params that are on record."""
        same_files = (
            job["rule"] == rule.name
            and sources.keys() == {*job["code"], *job["inputs"]}
            and made.keys() == job["outputs"].keys()
        )
        # A shell rule's record has the rest from the job that read it.
        return same_files and (
            rule.is_shell
            or (
                job.get("located") == record.locate_own_files(sources, self._config)
                and job.get("params") == record.params_checksum(params)
            )
        )


class Reruns:
    """Gives each stale job of a run its marker, and says why."""

    def __init__(self, config: Mapping[str, Any], rules: list[Any]) -> None:
        """`rules` are Snakemake's. A job is judged when, and only if, a target needs it."""
        self._judge = RuleJudge(config)
        self._marker = Path(f"{record.MARKERS}{datetime.now():%Y%m%dT%H%M%S.%f}-{os.getpid()}")
        self._verdicts: dict[str, list[str]] = {}
        self._said: set[str] = set()
        self._edited: list[Path] = []
        self._marker.parent.mkdir(parents=True, exist_ok=True)
        self._marker.touch()
        _put_times_in_order(self._judge.known, before=self._marker.stat().st_mtime_ns)
        for rule in rules:
            if rule.output and rule.log.get("record"):
                rule.set_input(stale=partial(self._marker_if_stale, rule))

    def keep_edited(self) -> None:
        """Copy aside each result that someone has changed, before its job writes over it."""
        outdir = self._judge.known.folder
        for path in self._edited:
            copy = outdir / "logs/edited" / self._marker.name / path.relative_to(outdir)
            copy.parent.mkdir(parents=True, exist_ok=True)
            (shutil.copytree if path.is_dir() else shutil.copyfile)(path, copy)
            print(f"The edited {path} is kept as {copy}.", file=sys.stderr)

    def _marker_if_stale(self, rule: Any, wildcards: Any) -> list[str]:
        values = dict(wildcards.items())
        path = rule.expand_log(values).record
        if path not in self._verdicts:
            self._verdicts[path] = []  # expanding the job's inputs, below, comes back here
            if self._must_run(rule, self._judge.examine(rule, values)):
                self._verdicts[path] = [str(self._marker)]
                _date_before(rule.expand_output(values)[0], self._marker.stat().st_mtime_ns)
        return self._verdicts[path]

    def _must_run(self, rule: Any, finding: Finding | None) -> bool:
        if finding is None:
            return not rule.is_shell
        damaged = [(kind, self._judge.known.path(name)) for kind, name, _ in finding.damage]
        edited = [path for kind, path in damaged if kind == "edited"]
        self._edited += edited
        causes = [f"{path} was edited after {rule.name} wrote it" for path in edited]
        causes = causes or [f"{path} is missing" for _, path in damaged[:1]]
        for cause in causes or filter(None, [finding.cause]):
            if cause not in self._said:
                self._said.add(cause)
                print(f"Stale: {cause}.", file=sys.stderr)
        return bool(causes or finding.cause)


def write_survey(config: Mapping[str, Any], workflow: Any, path: Path) -> None:
    """Write for `verify` what is wrong with the jobs that Snakemake has planned."""
    judge = RuleJudge(config)
    findings, incomplete = [], set()
    levels = (sorted(level, key=lambda job: str(job.output)) for level in workflow.dag.toposorted())
    for job in recorded_jobs(chain.from_iterable(levels)):
        if finding := judge.examine(job.rule, job.wildcards_dict):
            if not finding.cause and asyncio.run(workflow.persistence.incomplete(job)):
                finding = finding._replace(cause=f"the run was stopped during {job.rule.name}")
            findings.append(finding)
        else:
            incomplete.add(target_of(job))
    results = [name for finding in findings for name in finding.outputs]
    problems = list_problems(findings)
    survey = {"results": results, "problems": problems, "incomplete": sorted(incomplete)}
    path.write_text(json.dumps(survey), "utf-8")


def _put_times_in_order(known: Provenance, before: int) -> None:
    """Date each result no earlier than its inputs, and earlier than `before`, in nanoseconds.

    Only the times that break this are moved, as after a copy or a `touch`.
    """
    names = {name for job in known.jobs for kind in ("code", "inputs") for name in job[kind]}
    files = {name: _path(known, name) for name in names | known.maker.keys()}
    files |= {name: Path(at) for job in known.jobs for name, at in job.get("located", {}).items()}
    times: dict[str, int] = {}
    for name, file in files.items():
        with suppress(OSError):
            times[name] = file.stat().st_mtime_ns
    limit = before if max(times.values(), default=0) < before else before - _COARSEST_TICK_NS
    for job in known.behind(known.maker):
        newest_input = max((times.get(name, 0) for name in job["code"] | job["inputs"]), default=0)
        for name in times.keys() & job["outputs"]:
            if (wanted := min(max(times[name], newest_input), limit)) != times[name]:
                times[name] = wanted
                with suppress(OSError):  # someone else's file, whose job may then run again
                    os.utime(files[name], ns=(wanted, wanted))


def _date_before(outputs: Iterable[str], before: int) -> None:
    """Date a stale job's outputs before its marker, even if they have no record."""
    earlier = before - _COARSEST_TICK_NS
    for file in map(_dated_by, map(Path, outputs)):
        with suppress(OSError):
            if file.stat().st_mtime_ns >= before:
                os.utime(file, ns=(earlier, earlier))


def _path(known: Provenance, name: str) -> Path:
    if name.startswith(_IN_PACKAGE):
        return PACKAGE / name.removeprefix(_IN_PACKAGE)
    if not name.startswith(RESULTS):
        return ROOT / name
    return _dated_by(known.path(name))


def _dated_by(result: Path) -> Path:
    """Return the file from which Snakemake takes a result's time."""
    stamp = result / ".snakemake_timestamp"  # which dates a folder
    return stamp if stamp.exists() else result
