"""The scenarios in svOneDSolver: the jobs before and after the rule that runs it."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from willisecho.errors import InputError
from willisecho.pipeline.files import write_text
from willisecho.pipeline.results import Results
from willisecho.pipeline.stored_runs import store
from willisecho.solvers.settings import SvOneDSolverSettings
from willisecho.solvers.svonedsolver import read
from willisecho.solvers.svonedsolver_deck import Deck
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.validation.measures import tabulate_beats
from willisecho.units import MINUTE


def write_svonedsolver_deck(
    source_model: SourceModel,
    case: int,
    heart_rate_bpm: float,
    friction: float,
    svonedsolver: SvOneDSolverSettings,
    deck: Path,
    probes: Path,
) -> None:
    """Write svOneDSolver's input deck and probes for one scenario."""
    files = _make_decks(source_model, heart_rate_bpm, friction, svonedsolver)[case].files()
    for path in (deck, probes):
        write_text(files[path.name], path)


def read_svonedsolver(
    source_model: SourceModel,
    solver_logs: list[Path],
    probes: list[Path],
    heart_rate_bpm: float,
    friction: float,
    svonedsolver: SvOneDSolverSettings,
) -> Results:
    """Read and tabulate svOneDSolver's output for every scenario."""
    decks, beats = _make_decks(source_model, heart_rate_bpm, friction, svonedsolver), []
    for scenario, deck, log, rows in zip(
        source_model.scenarios, decks, solver_logs, probes, strict=True
    ):
        try:
            beats.append(read(deck, log, rows))
        except InputError as error:
            raise InputError(f"In scenario {scenario.name!r}: {error}") from None
    results = Results(
        "svonedsolver", {"validation_svonedsolver": tabulate_beats(source_model, beats)}
    )
    results.number("svonedsolver_beat_change", max(beat.change for beat in beats))
    return results


def store_svonedsolver(
    inferred_model: SourceModel,
    receipts: list[Path],
    solver_logs: list[Path],
    probes: list[Path],
    heart_rate_bpm: float,
    friction: float,
    svonedsolver: SvOneDSolverSettings,
    solver_commit: str | None,
    label: Path,
    table: Path,
) -> None:
    """Store the second pass's runs in single precision, which is more than the solver prints."""
    run = heart_rate_bpm, friction, svonedsolver
    (whole,) = read_svonedsolver(inferred_model, solver_logs, probes, *run).tables.values()
    kept = whole.astype(dict.fromkeys(whole.select_dtypes(float), np.float32))
    decks, settings = deck_texts(inferred_model, *run), svonedsolver.model_dump()
    store(kept, decks, receipts, "validation", settings, solver_commit, (label, table))


def deck_texts(
    model: SourceModel, heart_rate_bpm: float, friction: float, settings: SvOneDSolverSettings
) -> Iterator[str]:
    """Yield the text of every scenario's deck, for the checksum of a stored run."""
    for deck in _make_decks(model, heart_rate_bpm, friction, settings):
        yield from deck.files().values()
        # The deck does not say how many harmonics are taken from its results.
        yield f"harmonics {deck.harmonics}"


def _make_decks(
    source_model: SourceModel,
    heart_rate_bpm: float,
    friction: float,
    settings: SvOneDSolverSettings,
) -> list[Deck]:
    healthy = replace(
        source_model.healthy, blood=replace(source_model.healthy.blood, friction=friction)
    )
    networks = (healthy.with_lesions(*scenario.lesions) for scenario in source_model.scenarios)
    return [Deck(n, MINUTE / heart_rate_bpm, source_model.harmonics, settings) for n in networks]
