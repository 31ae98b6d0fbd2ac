"""From NETWORK and the anatomy options to a network. Readers load only if there is a file."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from willisecho.errors import InputError, nearest_hint
from willisecho.files.notes import printing_notes
from willisecho.network.builtin import BUILT_IN
from willisecho.network.graph import Lesion, Network
from willisecho.network.lesions import Absence, Occlusion, Stenosis
from willisecho.network.taper import vessels
from willisecho.waves.measured import with_measurements


@printing_notes()
def chosen_network(
    name: str,
    occlude: list[str] | None,
    stenosis: list[str] | None,
    remove: list[str] | None,
    diameters: Path | None,
    inflow: Path | None,
    distend: bool | None,
) -> Network:
    return altered(named_network(name, inflow), occlude, stenosis, remove, diameters, distend)


def altered(
    network: Network,
    occlude: list[str] | None,
    stenosis: list[str] | None,
    remove: list[str] | None,
    diameters: Path | None,
    distend: bool | None,
) -> Network:
    if distend is not None:
        network = replace(network, distend=distend)
    radii = {}
    if diameters:
        from willisecho.files.diameters import read_radii

        radii = read_radii(diameters, network)
    network = network.with_lesions(*_lesions(network, occlude, stenosis, remove))
    # Last, so that the calibres hold at the pressures of the network that is solved.
    return with_measurements(network, {s: radii[s] for s in network.names if s in radii})


def named_network(name: str, inflow: Path | None) -> Network:
    if name in BUILT_IN and not inflow:
        return BUILT_IN[name]()
    from willisecho.files.inflow import read_inflow, with_inflow
    from willisecho.files.networks import read_network

    beat = read_inflow(inflow) if inflow else None
    if name in BUILT_IN and beat:
        return with_inflow(BUILT_IN[name](), beat)
    if not ({".", "/"} & set(name) or Path(name).is_file()):
        raise InputError(f"There is no network {name!r}. {nearest_hint(name, BUILT_IN)}")
    return read_network(name, beat)


def _lesions(
    network: Network,
    occlude: list[str] | None,
    stenosis: list[str] | None,
    remove: list[str] | None,
) -> Iterator[Lesion]:
    """A tapered vessel is several segments. A lesion goes to the piece at the end that it names."""
    pieces = vessels(network.names)
    for occluded in map(_occlusion, occlude or ()):
        chain = pieces.get(occluded.segment, [occluded.segment])
        yield replace(occluded, segment=chain[-1 if occluded.at_end else 0])
    for narrowed in map(_stenosis, stenosis or ()):
        yield replace(narrowed, segment=pieces.get(narrowed.segment, [narrowed.segment])[0])
    for vessel in dict.fromkeys(remove or ()):
        yield from map(Absence, pieces.get(vessel, [vessel]))


def _occlusion(text: str) -> Occlusion:
    return Occlusion(text.removesuffix(":end"), at_end=text.endswith(":end"))


def _stenosis(text: str) -> Stenosis:
    segment, _, number = text.rpartition(":")
    try:
        return Stenosis(segment, float(number.removesuffix("%")))
    except ValueError:
        raise InputError(
            f"--stenosis takes SEGMENT:PERCENT, as in L_M1:75, not {text!r}."
        ) from None
