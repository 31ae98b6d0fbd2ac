"""Reads a folder of results, or the published copy of one, for comparison."""

import json
from pathlib import Path
from typing import Any

from willisecho.audit.compare import Row, Snapshot, keyed_rows
from willisecho.audit.printed import read_printed
from willisecho.audit.provenance import state_of_git
from willisecho.audit.publish import LABEL_FORMAT, OUTLINE_FIELDS, PUBLISHED, code_and_packages
from willisecho.audit.verdicts import INFERRED, verdict
from willisecho.audit.verify import FolderState, check_folder
from willisecho.errors import InputError
from willisecho.pipeline.record import RESULTS
from willisecho.project import ROOT
from willisecho.settings.layers import flatten, read_settings

_GATHERED = f"{RESULTS}numbers.tsv"


def read_snapshot(folder: Path) -> Snapshot:
    """Read any of the three kinds of folder: published, built, or a bare `numbers.tsv`."""
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}. Build it, or name another.")
    if (folder / "label.json").exists():
        return read_published(folder)
    if (folder / "records").is_dir() or (folder / "provenance.json").exists():
        return _read_results(check_folder(folder))
    if not (folder / "numbers.tsv").exists():
        raise InputError(f"{folder} holds no results. Build it, or name another.")
    return read_tables(folder)


def read_tables(folder: Path) -> Snapshot:
    """Take `numbers.tsv` and `claims.tsv` as they stand, without asking if they are current."""
    claims = keyed_rows(folder / "claims.tsv") if (folder / "claims.tsv").exists() else {}
    verdicts = {
        id + suffix: claim[f"verdict{suffix}"]
        for id, claim in claims.items()
        for suffix in ("", INFERRED)
        if f"verdict{suffix}" in claim
    }
    numbers = _read_numbers(folder / "numbers.tsv")
    return Snapshot(folder, numbers, verdicts, origin="no records, so taken as it stands")


def read_published(folder: Path = PUBLISHED) -> Snapshot:
    """Read what `publish.py` wrote. It is current by definition."""
    if not (folder / "label.json").exists():
        raise InputError(f"Nothing has been published in {folder}.")
    label, build = _read_json(folder / "label.json"), read_tables(folder)
    try:
        if label["format_version"] > LABEL_FORMAT:
            raise InputError(f"{folder} was published by a newer willisecho than this one.")
        build.code, build.packages = label["code"], label["packages"]
        build.origin = state_of_git(label)
    except (KeyError, TypeError):
        raise InputError(f"{folder / 'label.json'} is damaged: it is not a label.") from None
    build.jobs = _read_json(folder / "jobs.json")
    if not all(isinstance(job, dict) and job.keys() >= OUTLINE_FIELDS for job in build.jobs):
        raise InputError(f"{folder / 'jobs.json'} is damaged: it is not a list of jobs.")
    build.settings = dict(flatten(read_settings(folder / "settings.yaml")))
    build.printed = read_printed(folder)
    return build


def _read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except ValueError:
        raise InputError(f"{path} is damaged: it is not JSON.") from None


def _read_numbers(table: Path) -> dict[str, Row]:
    rows = keyed_rows(table)
    if not all("value" in row and "unit" in row for row in rows.values()):
        raise InputError(f"{table} is damaged: it needs the columns value and unit.")
    return rows


def _read_results(state: FolderState) -> Snapshot:
    """Take each number from its own job's table, because `numbers.tsv` may be stale or absent."""
    provenance, folder = state.provenance, state.provenance.folder
    faults = {problem.file: problem.kind for problem in state.problems}
    build = Snapshot(folder, {}, {}, jobs=provenance.jobs, settings=state.settings)
    for name, job in provenance.maker.items():
        if not name.startswith(f"{RESULTS}numbers/") or faults.get(name) == "missing":
            continue
        if faults.get(name) == "stale":
            build.stale.update(job["numbers"])
            continue
        rows = _read_numbers(provenance.path(name))
        build.numbers |= rows
        build.edited.update(rows if name in faults else ())
    build.stale -= build.numbers.keys()
    build.verdicts = _judge(build.numbers)
    if (folder / "numbers.tsv").exists():
        is_edited = faults.get(_GATHERED) == "edited" and not build.stale
        _add_gathered(build, _read_numbers(folder / "numbers.tsv"), is_edited)

    current = [job for job in provenance.jobs if not state.current.isdisjoint(job["outputs"])]
    build.code, build.packages = code_and_packages(current)
    build.is_whole = _GATHERED in state.current
    build.printed = read_printed(folder)
    build.figures = {
        Path(name).stem: provenance.path(name)
        for name in sorted(state.current)
        if name.startswith(f"{RESULTS}figures/") and name.endswith(".png")
    }
    build.origin = "; ".join(dict.fromkeys(map(state_of_git, current)))
    return build


def _add_gathered(build: Snapshot, gathered: dict[str, Row], is_edited: bool) -> None:
    """Take the meanings from `numbers.tsv`, and any value that someone has changed there."""
    for id, row in build.numbers.items():
        if id in gathered:
            row["meaning"] = gathered[id].get("meaning", "")
            if is_edited and row["value"] != gathered[id]["value"]:
                row["value"] = gathered[id]["value"]
                build.edited.add(id)


def _judge(numbers: dict[str, Row]) -> dict[str, str]:
    """Judge the claims afresh, because a build of one study does not remake `claims.tsv`."""
    verdicts = {}
    for id, claim in keyed_rows(ROOT / "config/claims.tsv").items():
        stated = id, claim["test"], claim["published"], claim["tolerance"]
        for name in {id, id + INFERRED} & numbers.keys():
            row = numbers[name]
            try:
                verdicts[name] = verdict(*stated, row["value"], row.get("engine", ""))
            except ArithmeticError:
                raise InputError(f"{name} is {row['value']!r}, which is no number.") from None
    return verdicts
