"""One subject's traces, diameters and findings, put to the localiser. Two commands share it."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from willisecho.doppler.beats import ENOUGH_BEATS
from willisecho.doppler.trace import Trace, require_two_traces
from willisecho.files.diameters import read_radii
from willisecho.localiser.localisation import SIDES, Localisation, localise
from willisecho.localiser.localiser import Localiser
from willisecho.network.patient import patient
from willisecho.notes import note

_adult = cache(patient)


def measured_radii(path: Path, subject: str | None) -> dict[str, float]:
    return read_radii(path, _adult(), subject=subject)


def examined(
    traces: Sequence[Trace],
    radii: Mapping[str, float] | None,
    age: float | None,
    neck: Mapping[str, str],
    localiser: Localiser | None = None,
) -> Localisation:
    left, right = traces
    require_two_traces(left, right)
    found = localise(left, right, radii, localiser, age=age, neck=neck or None)
    for side, beats in zip(SIDES, found.beats, strict=True):
        if (used := beats.kept.sum()) < ENOUGH_BEATS:
            remark = f"only {used} whole beats are used, so an odd one cannot be set aside."
            note(f"The {side} trace", remark)
    return found
