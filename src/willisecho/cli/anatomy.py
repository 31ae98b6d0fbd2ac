"""From NETWORK and the anatomy options to a network. Readers load only if there is a file."""

from dataclasses import replace
from pathlib import Path

from willisecho.cli.lesion_flags import flagged_lesions
from willisecho.cli.messages import printing_notes
from willisecho.errors import InputError, nearest_hint
from willisecho.network.builtin import BUILT_IN
from willisecho.network.graph import Network
from willisecho.notes import note
from willisecho.waves.checked import with_measurements

_PATIENT = "patient"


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
    age: float | None = None,
    subject: str | None = None,
) -> Network:
    network = named_network(name, inflow, age=age, subject=subject)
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


def named_network(
    name: str, inflow: Path | None, *, age: float | None = None, subject: str | None = None
) -> Network:
    built_in = _built_in(name, age)
    if built_in and not inflow:
        return built_in
    from willisecho.files.inflow import note_odd_pressure, read_inflow, with_inflow
    from willisecho.files.networks import inflow_beside, read_network

    beat = read_inflow(inflow, subject=subject) if inflow else None
    if built_in and beat:
        network = with_inflow(built_in, beat)
        note_odd_pressure(network, str(inflow))
        return network
    if not ({".", "/"} & set(name) or Path(name).is_file()):
        hint = nearest_hint(name, (*BUILT_IN, _PATIENT))
        raise InputError(f"There is no network {name!r}. {hint}")
    network = read_network(name, beat)
    beside = inflow_beside(Path(name))
    if not beat and not network.age and beside.is_file():
        note(name, f"it is driven by the default carotid beat. For its own, give --inflow {beside}")
    return network


def _built_in(name: str, age: float | None) -> Network | None:
    if name == _PATIENT:
        from willisecho.network.patient import patient

        return patient() if age is None else patient(age)
    if age is not None:
        raise InputError(f"--age is for the network {_PATIENT} alone. Use that, or leave it out.")
    return BUILT_IN[name]() if name in BUILT_IN else None
