"""The provenance of a shell rule, which has no Python of its own.

The rule leaves a receipt (see `outside.py`). The job that takes it as an input named `receipt` or
`receipts` turns it into a record like any other.
"""

import json
import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from willisecho.pipeline import files, record

_MINUTES_AND_SECONDS = re.compile(r"(\d+)m([\d.,]+)s")  # as the shell's `times` prints them


@dataclass(frozen=True)
class Receipt:
    said: dict[str, list[str]]
    cpu_seconds: float

    @classmethod
    def read(cls, path: Path) -> "Receipt":
        said, cpu_seconds = defaultdict(list), 0.0
        for line in path.read_text(encoding="utf-8").splitlines():
            if _MINUTES_AND_SECONDS.match(line):
                spans = _MINUTES_AND_SECONDS.findall(line.replace(",", "."))
                cpu_seconds += sum(60 * int(minutes) + float(seconds) for minutes, seconds in spans)
            else:
                key, _, value = line.partition(" ")
                said[key].append(value)
        return cls(said, cpu_seconds)

    @property
    def solver(self) -> str:
        return self.said["solver"][0]

    @property
    def program_sha256(self) -> str:
        """Neither solver prints a version, so this stands for one."""
        return self.said["sha256"][0][:64]

    @property
    def finished(self) -> datetime:
        return datetime.fromtimestamp(int(self.said["finished"][0]), UTC)


def record_receipts(job: Any, entry: dict[str, Any]) -> dict[str, str]:
    """Write a record for each receipt among the job's inputs, and return the solvers' versions."""
    versions: dict[str, str] = {}
    for name in ("receipt", "receipts"):
        for receipt in files.load_input(job.input.get(name, []), list[Path]):
            versions |= _record(Receipt.read(receipt), job.config, entry)
    return versions


def _record(receipt: Receipt, config: dict[str, Any], reader: dict[str, Any]) -> dict[str, str]:
    said, solver = receipt.said, receipt.solver
    outdir, path = Path(config["outdir"]), Path(said["record"][0])
    containers = record.make_portable(config["containers"])
    versions = {solver: f"{containers[solver] or 'PATH'}, sha256 {receipt.program_sha256}"}
    entry = reader | {
        "rule": said["rule"][0],
        "experiment": path.parent.name,
        "wildcards": {},
        "settings": {f"containers.{key}": containers[key] for key in ("command", solver)},
        "seeds": {},
        "code": {},
        "inputs": record.checksums(filter(None, said["input"]), outdir),
        "outputs": record.checksums(said["output"], outdir),
        "numbers": [],
        "engines": [solver],
        "packages": {},
        "solvers": versions,
        "finished": receipt.finished.isoformat(timespec="microseconds"),
        "seconds": int(said["finished"][0]) - int(said["started"][0]),
        "cpu_seconds": round(receipt.cpu_seconds, 3),
    }
    files.write_text(json.dumps(entry, indent=1), path)
    return versions
