"""From NETWORK and the anatomy options to a network. The readers load only if there is a file."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from willisecho.cli.messages import printing_notes
from willisecho.errors import InputError, nearest_hint
from willisecho.network.builtin import BUILT_IN
from willisecho.network.graph import Lesion, Network
from willisecho.network.lesions import Absence, Occlusion, Stenosis
from willisecho.network.taper import vessels
from willisecho.notes import note
from willisecho.waves.checked import with_measurements

PATIENT = "patient"


@printing_notes()
def build_network(
    name: str,
    occlude: list[str] | None,
    stenosis: list[str] | None,
    remove: list[str] | None,
    diameters: Path | None,
    inflow: Path | None,
    distend: bool | None,
    *,
    age: float | None = None,
    subject: str | None = None,
) -> Network:
    """Build the network that a command's arguments describe, and print the readers' notes."""
    network = load_network(name, inflow, age=age, subject=subject)
    return alter_network(network, occlude, stenosis, remove, diameters, distend, subject=subject)


def input_files(name: str, diameters: Path | None, inflow: Path | None) -> list[Path | None]:
    """Return every file that building this network reads."""
    if name in (*BUILT_IN, PATIENT):
        return [diameters, inflow]
    from willisecho.files.networks import list_network_files

    return [*list_network_files(Path(name)), diameters, inflow]


def alter_network(
    network: Network,
    occlude: list[str] | None,
    stenosis: list[str] | None,
    remove: list[str] | None,
    diameters: Path | None,
    distend: bool | None,
    *,
    subject: str | None = None,
) -> Network:
    """Apply the lesions and the measured diameters that the options give."""
    if distend is not None:
        network = replace(network, distend=distend)
    radii = {}
    if diameters:
        from willisecho.files.diameters import read_radii

        radii = read_radii(diameters, network, subject=subject)
    network = network.with_lesions(*parse_lesions(network, occlude, stenosis, remove))
    # Last, so that the calibres hold at the pressures of the network that is solved.
    return with_measurements(network, {s: radii[s] for s in network.names if s in radii})


def load_network(
    name: str, inflow: Path | None, *, age: float | None = None, subject: str | None = None
) -> Network:
    """Return a built-in network or read one, driven by the inflow file if there is one."""
    built_in = _built_in(name, age)
    if built_in and not inflow:
        return built_in
    from willisecho.files.inflow import note_odd_pressure, read_inflow, with_inflow
    from willisecho.files.networks import read_network

    beat = read_inflow(inflow, subject=subject) if inflow else None
    if built_in and beat:
        network = with_inflow(built_in, beat)
        note_odd_pressure(network, str(inflow))
        return network
    if not ({".", "/"} & set(name) or Path(name).is_file()):
        hint = nearest_hint(name, (*BUILT_IN, PATIENT))
        raise InputError(f"There is no network {name!r}. {hint}")
    return read_network(name, beat)


def _built_in(name: str, age: float | None) -> Network | None:
    if name == PATIENT:
        from willisecho.network.patient import patient

        return patient() if age is None else patient(age)
    if age is not None:
        raise InputError(f"--age is for the network {PATIENT} alone. Use that, or leave it out.")
    return BUILT_IN[name]() if name in BUILT_IN else None


def parse_lesions(
    network: Network,
    occlude: list[str] | None,
    stenosis: list[str] | None,
    remove: list[str] | None,
) -> Iterator[Lesion]:
    """Yield the lesions that --occlude, --stenosis and --remove describe."""
    tapers = vessels(network.names)
    for text in occlude or ():
        name, at_end = text.removesuffix(":end"), text.endswith(":end")
        yield Occlusion(tapers.get(name, [name])[-1 if at_end else 0], at_end)
    for text in stenosis or ():
        name, percent = _parse_stenosis(text)
        yield Stenosis(tapers.get(name, [name])[0], percent)
    gone = [s for name in remove or () for s in tapers.get(name) or network.segments_of(name)]
    yield from map(Absence, dict.fromkeys(gone))


def _parse_stenosis(text: str) -> tuple[str, float]:
    """Parse a --stenosis. Clinicians grade one by its diameter, so a note gives both measures."""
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


def describe_lesions(
    occlude: list[str] | None, stenosis: list[str] | None, remove: list[str] | None
) -> list[str]:
    """Describe the lesions for a picture's title, under the names that the user gave them."""
    words = [
        f"{text.removesuffix(':end')} occluded{' at its end' * text.endswith(':end')}"
        for text in occlude or ()
    ]
    for text in stenosis or ():
        measure = "diameter" if text.endswith(":diameter") else "area"
        name, _, percent = text.removesuffix(f":{measure}").rpartition(":")
        words.append(f"{name} stenosis of {percent.removesuffix('%')} % by {measure}")
    return words + [f"{name} absent" for name in remove or ()]
