"""Makes Snakemake rerun exactly the jobs that `staleness.py` finds stale, and those after them.

Snakemake goes by times, so the times are made to say what the content says. No recorded result is
left older than its inputs, and a stale job gets one more input, a marker that is newer still.
"""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from willisecho.audit.provenance import Job, Provenance, job_records
from willisecho.audit.staleness import Judge
from willisecho.audit.times import date_before, put_in_order
from willisecho.pipeline import record
from willisecho.settings.layers import flattened


class Reruns:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self._outdir = Path(config["outdir"])
        self._settings = dict(flattened(record.portable(dict(config))))
        self._marker = Path(f"{record.MARKERS}{datetime.now():%Y%m%dT%H%M%S.%f}-{os.getpid()}")
        self._verdicts: dict[str, list[str]] = {}
        self._said: set[str] = set()
        self._edited: list[Path] = []

    def watch(self, rules: Iterable[Any]) -> None:
        """`rules` are Snakemake's. A job is judged when, and only if, a target needs it."""
        self._records = job_records(self._outdir)
        self._known = Provenance(self._outdir, list(self._records.values()))
        self._judge = Judge(self._known)
        self._marker.parent.mkdir(parents=True, exist_ok=True)
        self._marker.touch()
        put_in_order(self._known, before=self._marker.stat().st_mtime_ns)
        for rule in rules:
            if rule.output and rule.log.get("record"):
                rule.set_input(stale=partial(self._marker_if_stale, rule))

    def keep_edited(self) -> None:
        """Copy aside each result that someone has changed, before its job writes over it."""
        for path in self._edited:
            copy = self._outdir / "logs/edited" / self._marker.name / path.relative_to(self._outdir)
            copy.parent.mkdir(parents=True, exist_ok=True)
            (shutil.copytree if path.is_dir() else shutil.copyfile)(path, copy)
            print(f"The edited {path} is kept as {copy}.", file=sys.stderr)

    def _marker_if_stale(self, rule: Any, wildcards: Any) -> list[str]:
        values = dict(wildcards.items())
        path = rule.expand_log(values).record
        if path not in self._verdicts:
            self._verdicts[path] = []  # expanding the job's inputs, below, comes back here
            if self._is_stale(rule, values, self._records.get(Path(path))):
                self._verdicts[path] = [str(self._marker)]
                date_before(rule.expand_output(values)[0], self._marker.stat().st_mtime_ns)
        return self._verdicts[path]

    def _is_stale(self, rule: Any, wildcards: dict[str, str], job: Job | None) -> bool:
        outputs = rule.expand_output(wildcards)[0]
        if job is None:
            # An outside solver's run is recorded by the job that reads it, which may be yet to
            # come. Until then its own inputs, all of them results, decide.
            if rule.is_shell:
                return False
            if any(Path(output).exists() for output in outputs):
                self._say(f"nothing records how {outputs[0]} was made")
            return True
        inputs = rule.expand_input(wildcards)[0]
        sources = record.named(inputs, self._outdir)
        causes = [*self._damage(job), *self._judge.changes(job, sources, self._settings)][:1]
        params = rule.expand_params(wildcards, inputs, outputs, None)[0]
        as_recorded = (
            job["rule"] == rule.name
            and sources.keys() == {*job["code"], *job["inputs"]}
            and record.named(outputs, self._outdir).keys() == job["outputs"].keys()
            # A shell rule's record has these two from the job that read it.
            and (rule.is_shell or job.get("located") == record.located(sources))
            and (rule.is_shell or job.get("params") == record.params_checksum(dict(params.items())))
        )
        if not (causes or as_recorded):
            causes = [f"the inputs, params or outputs of {rule.name} have changed"]
        for cause in causes:
            self._say(cause)
        return bool(causes)

    def _damage(self, job: Job) -> Iterator[str]:
        for name in job["outputs"]:
            if (later := self._known.maker[name]) is not job:
                yield f"{self._known.path(name)} was last made by {later['rule']}"
                return
        for kind, name, _ in sorted(self._judge.damage(job)):
            path = self._known.path(name)
            if kind == "edited":
                self._edited.append(path)
                self._say(cause := f"{path} was edited after {job['rule']} wrote it")
                yield cause
            else:
                yield f"{path} is missing"

    def _say(self, cause: str) -> None:
        if cause not in self._said:
            self._said.add(cause)
            print(f"Stale: {cause}.", file=sys.stderr)
