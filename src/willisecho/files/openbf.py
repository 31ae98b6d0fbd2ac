"""A model in the YAML format of openBF (github.com/INSIGNEO/openBF), versions 1.5 to 2.8."""

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from willisecho.errors import InputError
from willisecho.files import bounds, openbf_outlet
from willisecho.files.inflow import read_inlet
from willisecho.files.openbf_version1 import as_version_2, is_version_1
from willisecho.files.wiring import sources, unfed
from willisecho.files.yaml_entries import Entries, read_entries
from willisecho.network.blood import Blood
from willisecho.network.graph import Inlet, Network
from willisecho.network.inflow import Inflow
from willisecho.network.segment import Segment
from willisecho.network.taper import tapered
from willisecho.notes import note, some

_MODEL_KEYS = {"project_name", "inlet_file", "blood", "network"}
_VESSEL_KEYS = {"label", "sn", "tn", "L", "E", "R0", "Rp", "Rd", "h0", "Pext", "gamma_profile"}
_VESSEL_KEYS |= {"visco-elastic", *openbf_outlet.KEYS}
# These steer openBF's mesh, start and output. The periodic state does not depend on them.
_RUN_KEYS = {"solver", "write_results", "output_directory"}
_RUN_KEYS |= {"M", "to_save", "initial_pressure", "initial_flow"}
_DEFAULT_PROFILE = 2.0
_Remarks = dict[str, list[str]]  # each remark, and the vessels that it is about


def read_openbf(path: Path | str, inflow: Inflow | None = None) -> Network:
    """The model's network, distending. `inflow` stands in for its inlet file.

    Whatever is left out or taken in one of two senses is named in an `InputWarning`.
    """
    model = read_entries(Path(path))
    if is_version_1(model):
        model = as_version_2(model)
    vessels, fluid = model.sections("network"), model.section("blood")
    density = fluid.number("rho", bounds.DENSITY, "kg/m3")
    viscosity = fluid.number("mu", bounds.VISCOSITY, "Pa s")
    uniform = [_uniform(vessel) for vessel in vessels]
    root = _checked_root(vessels, uniform)

    remarks: _Remarks = defaultdict(list)
    branching = {segment.start for segment in uniform}
    segments: dict[str, Segment] = {}
    for vessel, whole in zip(vessels, uniform, strict=True):
        pieces = tapered(whole, vessel.number("Rd", bounds.RADIUS, "m", whole.radius))
        said = _left_out(vessel, is_outlet=whole.end not in branching)
        if whole.end not in branching:
            bed, remark = openbf_outlet.outlet_bed(vessel, pieces[-1], density)
            pieces[-1] = replace(pieces[-1], bed=bed)
            said.append(remark)
        for remark in filter(None, said):
            remarks[remark].append(whole.name)
        for piece in pieces:
            if segments.setdefault(piece.name, piece) is not piece:
                raise vessel.error("label", f"{piece.name!r} is used twice. Rename one vessel.")
        if len(segments) > bounds.MAX_SEGMENTS:
            raise InputError(f"{path} is over the limit of {bounds.MAX_SEGMENTS:,} segments.")

    blood = Blood(density, viscosity, _friction(vessels, remarks))
    inflow = inflow or read_inlet(_inlet_file(model))
    for section, known in ((model, _MODEL_KEYS | _RUN_KEYS), (fluid, {"rho", "mu"})):
        if unknown := [key for key in section.values if key not in known]:
            note(model.path, f"not keys of openBF 2.8, and left out: {some(unknown)}.")
    for remark, labels in remarks.items():
        note(model.path, f"{remark}, in {some(labels)}.")
    inlets = (Inlet(root, inflow.mean),)
    return Network(tuple(segments.values()), inlets, inflow, blood, distend=True)


def _uniform(vessel: Entries) -> Segment:
    """The vessel with its proximal radius all along, and no bed."""
    start, end = _node(vessel, "sn"), _node(vessel, "tn")
    if start == end:
        raise vessel.error("tn", "it is the same as sn. Join two different nodes.")
    return Segment(
        name=" ".join(vessel.text("label", longest=90).split()),
        start=start,
        end=end,
        length=vessel.number("L", bounds.LENGTH, "m"),
        radius=vessel.number("Rp" if "Rp" in vessel else "R0", bounds.RADIUS, "m"),
        modulus=vessel.number("E", bounds.MODULUS, "Pa"),
        thickness=vessel.number("h0", bounds.THICKNESS, "m") if "h0" in vessel else None,
        external_pressure=vessel.number("Pext", bounds.PRESSURE, "Pa", 0.0),
    )


def _node(vessel: Entries, key: str) -> str:
    number = vessel.number(key, bounds.Range(0, 1e9), "")
    if not number.is_integer():
        raise vessel.error(key, "number the nodes with whole numbers.")
    return str(int(number))


def _checked_root(vessels: list[Entries], segments: list[Segment]) -> str:
    roots = sources(segments)
    root = "1" if "1" in roots or not roots else roots[0]
    strays = [at for at, s in enumerate(segments) if s.start != root and s.start in set(roots[:2])]
    for at in strays or unfed(segments, [Inlet(root, 0.0)]):
        raise vessels[at].error(
            "sn",
            f"nothing feeds {segments[at].name!r}. Join it to the inlet, node {root}. "
            "For several inlets, use a table of segments.",
        )
    return root


def _left_out(vessel: Entries, is_outlet: bool) -> list[str]:
    unknown = [key for key in vessel.values if key not in _VESSEL_KEYS and key not in _RUN_KEYS]
    remarks = [f"{key[:40]!r} is not a key of openBF 2.8, and is left out" for key in unknown]
    if vessel.flag("visco-elastic"):
        remarks.append("visco-elastic walls cannot be represented, and are taken as elastic")
    if "R0" in vessel and "Rp" in vessel:
        remarks.append("R0 gives way to Rp, as in openBF")
    if not is_outlet and any(key in vessel for key in openbf_outlet.KEYS):
        remarks.append("an outlet condition is left out where other vessels follow, as in openBF")
    return remarks


def _friction(vessels: list[Entries], remarks: _Remarks) -> float:
    """2(γ + 2), for the profile γ that most vessels have: our blood has one friction."""
    allowed = bounds.Range(0, 100)
    profiles = [v.number("gamma_profile", allowed, "", _DEFAULT_PROFILE) for v in vessels]
    common = Counter(profiles).most_common(1)[0][0]
    for vessel, profile in zip(vessels, profiles, strict=True):
        if profile != common:
            remark = f"one gamma_profile serves all vessels, so the commonest, {common:g}, is used"
            remarks[remark].append(vessel.text("label"))
    return 2 * (common + 2)


def _inlet_file(model: Entries) -> Path:
    key = "inlet_file" if "inlet_file" in model else "project_name"
    name = model.text(key, longest=250) + ("" if key == "inlet_file" else "_inlet.dat")
    for path in (model.path.parent / name, Path(name)):
        with suppress(OSError):  # a name that is too long
            if path.is_file():
                return path
    raise model.error(key, f"there is no file {name!r} beside the model. Copy it there.")
