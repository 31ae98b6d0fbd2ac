"""The comparison of two builds: their verdicts, numbers, settings, code and packages."""

import csv
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from willisecho.audit.printed import Printed
from willisecho.audit.provenance import Job, Provenance
from willisecho.errors import InputError
from willisecho.pipeline.record import same_setting

Row = dict[str, str]


def keyed_rows(table: Path) -> dict[str, Row]:
    """Read a table of numbers or claims, as its rows by id."""
    if not table.is_file():
        raise InputError(f"There is no {table}. Build the results first.")
    with table.open(encoding="utf-8", errors="replace", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t", restval=""))
    if rows and "id" not in rows[0]:
        raise InputError(f"{table} is damaged: it has no id column.")
    return {row["id"]: row for row in rows}


@dataclass
class Snapshot:
    """What a folder of results, or the published copy of one, offers for comparison."""

    folder: Path
    numbers: dict[str, Row]  # those that are not stale, by id
    verdicts: dict[str, str]  # by the id of the number that was judged
    stale: set[str] = field(default_factory=set)
    edited: set[str] = field(default_factory=set)  # ids whose file is not what its job wrote
    is_whole: bool = True
    jobs: list[Job] = field(default_factory=list)
    printed: list[Printed] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    code: dict[str, str] = field(default_factory=dict)  # checksums of the modules and source data
    packages: dict[str, str] = field(default_factory=dict)
    figures: dict[str, Path] | None = None  # the current pictures; only a results folder has any
    origin: str = ""  # the commit, in words


class Tolerance(NamedTuple):
    """How far a number may move before it counts as moved. Either allowance is enough."""

    relative: float
    absolute: float = 0.0

    def allows(self, old: str, new: str) -> bool:
        """Tell whether two values agree. Words must be the same."""
        try:
            return math.isclose(
                float(old), float(new), rel_tol=self.relative, abs_tol=self.absolute
            )
        except ValueError:
            return old == new


# The allowances for another processor's rounding. `benchmarks/rounding.py` measures what each kind
# needs. The absolute part of "solved" serves the numbers that are themselves rounding errors.
TOLERANCES = {
    "solved": Tolerance(1e-6, 1e-9),
    "trained AUC": Tolerance(0, 0.01),
    "trained share": Tolerance(0, 0.018),
    "trained rate": Tolerance(0.05),
}


def kinds_of_numbers(old: Snapshot, new: Snapshot) -> dict[str, str]:
    """Give each number of both builds its key in `TOLERANCES`."""
    trained = _trained_ids(old) | _trained_ids(new)

    def kind(id: str) -> str:
        if id not in trained and not id.startswith("mlp_"):
            return "solved"
        try:
            size = abs(float(old.numbers[id]["value"]))
        except ValueError:  # a word
            return "solved"
        if size > 1:
            return "solved" if size.is_integer() else "trained rate"
        return "trained AUC" if "auc" in id.split("_") else "trained share"

    return {id: kind(id) for id in old.numbers if id in new.numbers}


def _trained_ids(build: Snapshot) -> set[str]:
    """Find the numbers of the rules named `train_*`, and of every job that follows from one."""
    starts = [job for job in build.jobs if job["rule"].startswith("train_")]
    jobs = jobs_after(Provenance(build.folder, build.jobs), starts)
    # The counts of verdicts follow from every job, and must not move at all.
    return {id for job in jobs if job["experiment"] != "claims" for id in job["numbers"]}


def jobs_after(provenance: Provenance, starts: list[Job]) -> list[Job]:
    """List these jobs, and all that read their results directly or not, in the order of a build."""
    reached = {name for job in starts for name in job["outputs"]}
    found = []
    for job in provenance.behind(provenance.maker):
        if not reached.isdisjoint([*job["inputs"], *job["outputs"]]):
            reached.update(job["outputs"])
            found.append(job)
    return found


class Change(NamedTuple):
    """A value in the old build and in the new one. `None` stands for one that is absent."""

    id: str
    old: Any
    new: Any


@dataclass(frozen=True)
class Comparison:
    """What differs between two builds. The lists of ids are in the order of the studies."""

    old: Snapshot
    new: Snapshot
    moved: list[Change]
    verdicts: list[Change]
    verdicts_compared: int
    agreeing: list[str]
    stale: list[str]
    missing: list[str]
    settings: list[Change]
    code: list[Change]
    packages: list[Change]

    @property
    def differs(self) -> bool:
        """Whether a number moved, a verdict flipped, or a number is stale."""
        return bool(self.moved or self.verdicts or self.stale)


def compare(old: Snapshot, new: Snapshot, relative: float | None = None) -> Comparison:
    """Compare what is current in both, under `TOLERANCES` or else one relative tolerance."""
    kinds = kinds_of_numbers(old, new)
    if not kinds:
        raise InputError(
            f"Nothing could be compared: no number is current in both {old.folder} and "
            f"{new.folder}. `willisecho verify` says what is stale."
        )
    moved, agreeing, doubtful = [], [], old.edited | new.edited
    stale = old.stale | new.stale
    for id, kind in kinds.items():
        change = Change(id, old.numbers[id]["value"], new.numbers[id]["value"])
        tolerance = TOLERANCES[kind] if relative is None else Tolerance(relative)
        same_unit = old.numbers[id]["unit"] == new.numbers[id]["unit"]
        if not (same_unit and tolerance.allows(change.old, change.new)):
            moved.append(change)
        elif id in doubtful:
            stale.add(id)
        else:
            agreeing.append(id)
    every = [*dict.fromkeys([*old.numbers, *new.numbers, *sorted(stale)])]
    judged = [id for id in kinds if id in old.verdicts and id in new.verdicts]
    verdicts = [Change(id, old.verdicts[id], new.verdicts[id]) for id in judged]
    return Comparison(
        old,
        new,
        moved,
        verdicts=[change for change in verdicts if change.old != change.new],
        verdicts_compared=len(judged),
        agreeing=agreeing,
        stale=[id for id in every if id in stale],
        missing=[id for id in every if id not in kinds and id not in stale],
        settings=[
            change
            for change in _changes(old, new, "settings")
            if not same_setting(change.old, change.new)
        ],
        code=_changes(old, new, "code"),
        packages=_changes(old, new, "packages"),
    )


def _changes(old: Snapshot, new: Snapshot, part: str) -> list[Change]:
    """List the entries that differ. One that a partial build lacks may just have gone unused."""
    before: Mapping[str, Any] = getattr(old, part)
    after: Mapping[str, Any] = getattr(new, part)
    if not before or not after:
        return []
    return [
        Change(key, before.get(key), after.get(key))
        for key in {**before, **after}
        if before.get(key) != after.get(key)
        and (key in before or old.is_whole)
        and (key in after or new.is_whole)
    ]
