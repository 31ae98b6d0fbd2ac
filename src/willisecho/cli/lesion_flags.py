"""From `--occlude`, `--stenosis` and `--remove` to lesions. They know the names that tables do."""

import math
from collections.abc import Iterator

from willisecho.errors import InputError
from willisecho.files.columns import words
from willisecho.network.graph import Lesion, Network
from willisecho.network.lesions import Absence, Occlusion, Stenosis
from willisecho.network.taper import vessels
from willisecho.network.vessel_names import UnknownVessel, segments_named
from willisecho.notes import note


def flagged_lesions(
    network: Network,
    occlude: list[str] | None,
    stenosis: list[str] | None,
    remove: list[str] | None,
) -> Iterator[Lesion]:
    """A vessel may be several segments. A lesion goes to the one at the end that it names."""
    for text in occlude or ():
        name = text.removesuffix(":end")
        at_terminus = name not in network.names and "terminus" in words(name)
        at_end = text.endswith(":end") or at_terminus
        yield Occlusion(_chain(name, network)[-1 if at_end else 0], at_end=at_end)
    for text in stenosis or ():
        name, percent = _area_lost(text)
        yield Stenosis(_chain(name, network)[0], percent)
    gone = [segment for name in remove or () for segment in _chain(name, network)]
    yield from map(Absence, dict.fromkeys(gone))


def _chain(name: str, network: Network) -> list[str]:
    """The segments that a name means, from upstream."""
    pieces = vessels(network.names)
    if name in network.names:
        return list(pieces.get(name, [name]))
    try:
        return [piece for vessel in segments_named(name, pieces) for piece in pieces[vessel]]
    except UnknownVessel as unknown:
        raise InputError(f"There is no segment {name!r}. {unknown.hint}") from None


def _area_lost(text: str) -> tuple[str, float]:
    """Clinicians grade a stenosis by its diameter, so the note gives both measures."""
    graded = text.removesuffix(":area").removesuffix(":diameter")
    name, _, number = graded.rpartition(":")
    try:
        given = float(number.removesuffix("%"))
    except ValueError:
        raise InputError(
            f"--stenosis takes SEGMENT:PERCENT, as in L_M1:75 or L_M1:50:diameter, not {text!r}."
        ) from None
    if not 0 <= given < 100:
        raise InputError(f"--stenosis {text}: give at least 0 and under 100 %, or use --occlude.")
    by_diameter, left = text.endswith(":diameter"), 1 - given / 100
    area = 100 * (1 - left**2) if by_diameter else given
    diameter = given if by_diameter else 100 * (1 - math.sqrt(left))
    message = f"{area:.4g} % of the area is lost, which is {diameter:.3g} % of the diameter."
    if 0 < given < 1:
        message += f" The number is a percentage: for {100 * given:g} %, write {100 * given:g}."
    elif graded == text:
        message += f" For {given:g} % of the diameter, write {text}:diameter."
    note(f"--stenosis {text}", message)
    return name, area
