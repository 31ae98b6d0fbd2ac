"""A costly run of an outside solver, kept as a small table and a label that ties it to its decks.

Every real run leaves the pair in `results/stored/`. Builds use those in `config/stored/`.
"""

import hashlib
import shlex
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import yaml
from pydantic import BaseModel, ValidationError

from willisecho.atomic import replacing
from willisecho.errors import InputError
from willisecho.pipeline.deck_checksum import DeckChecksum
from willisecho.pipeline.files import write_text
from willisecho.pipeline.receipts import Receipt
from willisecho.pipeline.results import Results

STORED = " (stored)"  # ends the solver's name wherever a number or a table comes from such a run


class Label(BaseModel, frozen=True, extra="forbid"):
    format_version: Literal[1] = 1
    solver: str
    commit: str | None
    """As `containers.solver_commit` gave it, because neither solver prints its own."""
    program_sha256: list[str]
    command: str
    settings: dict[str, Any]
    finished: date
    cpu_seconds: list[float]
    """Of each case."""
    decks: DeckChecksum
    table_sha256: str


def store(
    table: pd.DataFrame,
    decks: Iterable[str],
    receipts: Iterable[Path],
    study: str,
    settings: Mapping[str, Any],
    commit: str | None,
    paths: tuple[Path, Path],
) -> None:
    """Writes the label and the table. `settings` are the solver's own, in the study's section."""
    label_path, table_path = paths
    floats = list(table.select_dtypes("float32"))
    with replacing(table_path) as scratch:
        table.to_parquet(
            scratch,
            index=False,
            compression="zstd",
            use_dictionary=[name for name in table if name not in floats],
            use_byte_stream_split=floats,
        )
    runs = [Receipt.read(path) for path in receipts]
    solver = runs[0].solver
    changes: dict[str, Any] = {study: {"engine": solver, solver: dict(settings)}}
    if commit:
        changes["containers"] = {"solver_commit": commit}
    command = ["./reproduce", f"results/stored/{label_path.name}", "--config"]
    for section, values in changes.items():
        written = yaml.safe_dump(values, default_flow_style=True, width=10_000)
        command.append(f"{section}={written.strip()}")
    label = Label(
        solver=solver,
        commit=commit,
        program_sha256=sorted({run.program_sha256 for run in runs}),
        command=shlex.join(command),
        settings=dict(settings),
        finished=max(run.finished for run in runs).date(),
        cpu_seconds=[round(run.cpu_seconds, 1) for run in runs],
        decks=DeckChecksum.of(decks),
        table_sha256=hashlib.sha256(table_path.read_bytes()).hexdigest(),
    )
    write_text(label.model_dump_json(indent=1) + "\n", label_path)


def label_of(files: list[Path]) -> Label | None:
    """`files` are the label and then the table, or none if no run is stored."""
    if not files:
        return None
    if [path.suffix for path in files] != [".json", ".parquet"]:
        raise InputError(f"A stored run is a .json and a .parquet file, but {files[0]} is alone.")
    try:
        label = Label.model_validate_json(files[0].read_bytes())
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        raise InputError(
            f"{files[0]} is not the label of a stored run ({where}: {fault['msg']})."
        ) from None
    if hashlib.sha256(files[1].read_bytes()).hexdigest() != label.table_sha256:
        raise InputError(
            f"{files[1]} is not the table that {files[0].name} describes. "
            "Restore both from git, or copy both from one run."
        )
    return label


def current_table(
    solver: str, files: list[Path], decks: Iterable[str], results: Results
) -> pd.DataFrame | None:
    """The stored table, if it came from these decks. Either way, `results` is told which."""
    label, engine, prefix = label_of(files), solver + STORED, f"{solver}_stored"
    if label is None or not label.decks.matches(DeckChecksum.of(decks)):
        print(f"No stored run of {solver} matches the decks of this build.")
        results.number(f"{prefix}_current", 0, engine="audit")
        return None
    commit = label.commit or "unknown"
    results.number(f"{prefix}_current", 1, engine="audit")
    results.number(f"{prefix}_commit", commit, engine=engine)
    results.number(f"{prefix}_cpu_minutes", sum(label.cpu_seconds) / 60, "min", engine)
    results.solver_versions[engine] = f"stored run of {label.finished}, commit {commit}"
    return pd.read_parquet(files[1])
