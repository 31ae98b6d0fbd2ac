"""Keeps the times of results from telling Snakemake anything. `reruns.py` says why."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from willisecho.audit.provenance import Provenance
from willisecho.pipeline.record import RESULTS
from willisecho.project import PACKAGE, ROOT

_COARSEST_TICK_NS = 2 * 10**9  # of any file system's clock
_IN_PACKAGE = "src/willisecho/"


def put_in_order(known: Provenance, before: int) -> None:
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


def date_before(outputs: Iterable[str], before: int) -> None:
    """For a stale job. Its outputs may have no record, and so be unknown to `put_in_order`."""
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
    stamp = result / ".snakemake_timestamp"  # which dates a folder
    return stamp if stamp.exists() else result
