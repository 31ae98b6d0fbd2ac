"""A row for each subject of a list. Whatever is wrong with one costs only that row."""

import sys
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from willisecho.clinic.examination import averaged, examined, measured_radii
from willisecho.doppler.beats import find_beats
from willisecho.doppler.readings import PairedReadings
from willisecho.doppler.trace import Trace, require_two_traces
from willisecho.errors import InputError
from willisecho.files.recordings.reading import read_sides
from willisecho.files.recordings.sheet import Layout
from willisecho.files.subject_list import Entry
from willisecho.files.table import SeveralSubjects
from willisecho.localiser.localiser import Localiser
from willisecho.localiser.sites import SIDES
from willisecho.notes import InputWarning, note, without_paths
from willisecho.units import CM

FORMAT = 1
COLUMNS = (
    *("subject", "truth", "lvo_probability", "side", "side_probability", "refused", "notes"),
    *("edv_ratio", "edv_difference_cm_s", "pi_difference"),
    *(f"{side}_{name}" for side in SIDES for name in ("psv_cm_s", "edv_cm_s", "ri", "pi")),
    *(f"{side}_{name}" for side in SIDES for name in ("heart_rate_bpm", "beats_used")),
    "novelty",
)
_YOUNGEST, _OLDEST = 20, 90
_ADULT = (16, 120)
_LOG_LINES = 10
Row = dict[str, Any]
_Read = TypeVar("_Read")


def rows_with_progress(entries: Sequence[Entry], layout: Layout, localiser: Localiser) -> list[Row]:
    runner, rows = _Runner(entries, layout, localiser), []
    console, total = Console(stderr=True), len(entries)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, disable=not console.is_terminal) as bar:
        for done, entry in enumerate(bar.track(entries, description="Subjects"), 1):
            rows.append(runner.row(entry))
            if bar.disable and done * _LOG_LINES // total > (done - 1) * _LOG_LINES // total:
                print(f"{done:,} of {total:,} subjects", file=sys.stderr, flush=True)
    return rows


class _Runner:
    def __init__(self, entries: Sequence[Entry], layout: Layout, localiser: Localiser) -> None:
        self.layout, self.localiser = layout, localiser
        self.uses = Counter(path for e in entries for path in {*e.recordings, e.diameters})
        self.first_with: dict[int, str] = {}

    def row(self, entry: Entry) -> Row:
        row: Row = dict.fromkeys(COLUMNS, "") | {"subject": entry.subject, "truth": entry.truth}
        row["refused"] = entry.fault
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            try:
                if not entry.fault:
                    self._fill(row, entry)
            except (InputError, OSError) as refusal:
                row["refused"] = str(refusal)
            except Exception as error:  # a fault of ours must not cost the other rows either
                row["refused"] = f"willisecho failed ({type(error).__name__}). Please report it."
        notes = (str(one.message) for one in caught if one.category is InputWarning)
        row["notes"] = " ".join(dict.fromkeys(notes))
        # A file's name may be a patient's.
        roles = (
            ["the recording"] if len(entry.recordings) == 1 else [f"the {s} file" for s in SIDES]
        )
        names: dict[Path | None, str] = dict(zip(entry.recordings, roles, strict=False))
        for column in ("refused", "notes"):
            row[column] = without_paths(row[column], {**names, entry.diameters: "the diameters"})
        return row

    def _fill(self, row: Row, entry: Entry) -> None:
        sides = self._own(
            lambda subject: read_sides(entry.recordings, self.layout, subject),
            entry.recordings,
            entry.subject,
        )
        traces = [side.trace for side in sides]
        self._note_repeats(traces, entry.subject)
        try:
            radii = None
            if path := entry.diameters:
                radii = self._own(lambda name: measured_radii(path, name), [path], entry.subject)
            found = examined(traces, radii, _within_range(entry.age), entry.neck, self.localiser)
        except InputError:
            with suppress(InputError):  # the bedside rules may answer where the localiser does not
                require_two_traces(*traces)
                row |= _bedside(averaged(*map(find_beats, traces, SIDES)).readings())
            raise
        answer = found.as_dict()
        row |= _bedside(found.readings) | {key: answer[key] for key in COLUMNS[2:5]}
        row |= {
            f"{s}_{key}": answer[s][key] for s in SIDES for key in ("heart_rate_bpm", "beats_used")
        }
        row["novelty"] = found.novelty
        for caution in found.cautions:
            note("Caution", caution)
        row |= {f"p_{name}": p for name, p in answer["class_probabilities"].items()}

    def _own(
        self, read: Callable[[str | None], _Read], paths: Sequence[Path], subject: str
    ) -> _Read:
        """A subject's own file may call them by another name than the list does."""
        if all(self.uses[path] == 1 for path in paths):
            with suppress(SeveralSubjects):
                return read(None)
        return read(subject)

    def _note_repeats(self, traces: Sequence[Trace], subject: str) -> None:
        """A row that was copied and not edited would count one person twice."""
        for side, trace in zip(SIDES, traces, strict=True):
            first = self.first_with.setdefault(hash(trace.velocity.tobytes()), subject)
            if first != subject:
                note(f"The {side} trace", f"it is the same as one of subject {first!r}.")


def _within_range(age: float | None) -> float | None:
    """Leaving out the oldest patients would bias a study more than rounding their age does."""
    if age is None or _YOUNGEST <= age <= _OLDEST or not _ADULT[0] <= age <= _ADULT[1]:
        return age
    nearest = min(max(age, _YOUNGEST), _OLDEST)
    note("The age", f"it is outside the model's range, and is taken as {nearest:g}.")
    return nearest


def _bedside(readings: PairedReadings) -> Row:
    row = {
        "edv_ratio": float(readings.edv_ratio[0]),
        "edv_difference_cm_s": float(readings.edv_difference[0] / CM),
        "pi_difference": float(readings.pi_difference[0]),
    }
    each = {"psv_cm_s": readings.psv / CM, "edv_cm_s": readings.edv / CM}
    each |= {"ri": readings.ri, "pi": readings.pi}
    return row | {
        f"{side}_{name}": float(values[0, at])
        for name, values in each.items()
        for at, side in enumerate(SIDES)
    }
