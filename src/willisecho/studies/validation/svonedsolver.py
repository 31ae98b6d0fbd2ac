"""The scenarios in svOneDSolver: the jobs before and after the rule that runs it."""

from dataclasses import replace
from pathlib import Path

from willisecho.errors import InputError
from willisecho.pipeline.files import write_text
from willisecho.pipeline.results import Results
from willisecho.solvers.settings import SvOneDSolverSettings
from willisecho.solvers.svonedsolver import read
from willisecho.solvers.svonedsolver_deck import Deck
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.validation.table import beats_table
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
    files = _decks(source_model, heart_rate_bpm, friction, svonedsolver)[case].files()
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
    decks, beats = _decks(source_model, heart_rate_bpm, friction, svonedsolver), []
    for scenario, deck, log, rows in zip(
        source_model.scenarios, decks, solver_logs, probes, strict=True
    ):
        try:
            beats.append(read(deck, log, rows))
        except InputError as error:
            raise InputError(f"In scenario {scenario.name!r}: {error}") from None
    results = Results("svonedsolver", {"validation_svonedsolver": beats_table(source_model, beats)})
    results.number("svonedsolver_beat_change", max(beat.change for beat in beats))
    return results


def _decks(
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
