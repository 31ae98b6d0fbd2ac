"""From NETWORK and the anatomy options to a network. Readers load only if there is a file."""

from dataclasses import replace
from pathlib import Path

from willisecho.cli.lesion_flags import flagged_lesions
from willisecho.errors import InputError, nearest_hint
from willisecho.files.notes import printing_notes
from willisecho.network.builtin import BUILT_IN
from willisecho.network.graph import Network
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
    *,
    subject: str | None = None,
) -> Network:
    network = named_network(name, inflow, subject=subject)
    return altered(network, occlude, stenosis, remove, diameters, distend, subject=subject)


def altered(
    network: Network,
    occlude: list[str] | None,
    stenosis: list[str] | None,
    remove: list[str] | None,
    diameters: Path | None,
    distend: bool | None,
    *,
    subject: str | None = None,
) -> Network:
    if distend is not None:
        network = replace(network, distend=distend)
    radii = {}
    if diameters:
        from willisecho.files.diameters import read_radii

        radii = read_radii(diameters, network, subject=subject)
    network = network.with_lesions(*flagged_lesions(network, occlude, stenosis, remove))
    # Last, so that the calibres hold at the pressures of the network that is solved.
    return with_measurements(network, {s: radii[s] for s in network.names if s in radii})


def named_network(name: str, inflow: Path | None, *, subject: str | None = None) -> Network:
    if name in BUILT_IN and not inflow:
        return BUILT_IN[name]()
    from willisecho.files.inflow import note_odd_pressure, read_inflow, with_inflow
    from willisecho.files.networks import read_network

    beat = read_inflow(inflow, subject=subject) if inflow else None
    if name in BUILT_IN and beat:
        network = with_inflow(BUILT_IN[name](), beat)
        note_odd_pressure(network, str(inflow))
        return network
    if not ({".", "/"} & set(name) or Path(name).is_file()):
        raise InputError(f"There is no network {name!r}. {nearest_hint(name, BUILT_IN)}")
    return read_network(name, beat)
