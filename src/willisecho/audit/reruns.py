"""Makes Snakemake rerun exactly the jobs that `staleness.py` finds stale, and those after them.

Snakemake goes by times, so the times are made to say what the content says. Sources are flagged
`ancient`. No recorded result is left older than its inputs. And a stale job gets one more input,
a marker that is newer than every result.
"""

import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from willisecho.audit.provenance import Job, Provenance, job_records
from willisecho.audit.staleness import Judge
from willisecho.pipeline import record
from willisecho.settings.layers import flattened

_COARSEST_TICK_NS = 2 * 10**9  # of any file system's clock


class Reruns:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self._outdir = Path(config["outdir"])
        self._results = f"{config['outdir']}/"
        self._settings = dict(flattened(record.portable(dict(config))))
        self._marker = Path(f"{record.MARKERS}{datetime.now():%Y%m%dT%H%M%S.%f}-{os.getpid()}")
        self._verdicts: dict[str, list[str]] = {}
        self._said: set[str] = set()
        self._edited: list[Path] = []

    def watch(self, rules: Iterable[Any], ancient: Callable[[Any], Any]) -> None:
        """Both are Snakemake's own. A job is judged when, and only if, a target needs it."""
        self._records = job_records(self._outdir)
        self._known = Provenance(self._outdir, list(self._records.values()))
        self._judge = Judge(self._known)
        self._marker.parent.mkdir(parents=True, exist_ok=True)
        self._marker.touch()
        _put_times_in_order(self._known, before=self._marker.stat().st_mtime_ns)
        for rule in rules:
            if rule.output and rule.log.get("record"):
                # The directive `inputflags:` would do this, but it skips rules that inherit.
                for file in rule.input:
                    if isinstance(file, str) and not file.startswith(self._results):
                        ancient(file)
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


def _put_times_in_order(known: Provenance, before: int) -> None:
    """Move only the times that are out of order, as after a copy, or that lie in the future."""
    times: dict[str, int] = {}
    files = {name: _dated_by(known.path(name)) for name in known.maker}
    for name, file in files.items():
        with suppress(OSError):
            times[name] = file.stat().st_mtime_ns
    limit = before if max(times.values(), default=0) < before else before - _COARSEST_TICK_NS
    for job in known.behind(known.maker):
        newest_input = max((times.get(name, 0) for name in job["inputs"]), default=0)
        for name in times.keys() & job["outputs"]:
            if (wanted := min(max(times[name], newest_input), limit)) != times[name]:
                times[name] = wanted
                with suppress(OSError):  # someone else's file, whose job then runs again
                    os.utime(files[name], ns=(wanted, wanted))


def _dated_by(result: Path) -> Path:
    stamp = result / ".snakemake_timestamp"
    return stamp if stamp.exists() else result
