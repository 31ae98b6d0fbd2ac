"""A model in the YAML format of openBF (github.com/INSIGNEO/openBF), versions 1.5 to 2.8."""

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import yaml

from willisecho.errors import InputError
from willisecho.files import bounds
from willisecho.files.inflow import read_inlet
from willisecho.files.yaml_entries import Entries, read_entries
from willisecho.network.bed import Bed
from willisecho.network.blood import Blood
from willisecho.network.graph import Inlet, Network
from willisecho.network.inflow import Inflow
from willisecho.network.segment import Segment, regression_thickness
from willisecho.network.taper import split_taper
from willisecho.network.topology import find_unfed, sources
from willisecho.notes import note, some

_WINDKESSEL_KEYS = ("R1", "R2", "Cc", "Pout", "inlet_impedance_matching")
_OUTLET_KEYS = ("outlet", "Rt", *_WINDKESSEL_KEYS)
_MODEL_KEYS = {"project_name", "inlet_file", "blood", "network"}
_VESSEL_KEYS = {"label", "sn", "tn", "L", "E", "R0", "Rp", "Rd", "h0", "Pext", "gamma_profile"}
_VESSEL_KEYS |= {"visco-elastic", *_OUTLET_KEYS}
# These steer openBF's mesh, start and output. The periodic state does not depend on them.
_RUN_KEYS = {"solver", "write_results", "output_directory"}
_RUN_KEYS |= {"M", "to_save", "initial_pressure", "initial_flow"}
_DEFAULT_PROFILE = 2.0
_Remarks = dict[str, list[str]]  # each remark, and the vessels that it is about

_OUTLET_KINDS = ("wk2", "wk3", "reflection")
_RESISTANCE = bounds.RESISTANCE._replace(low=0.0)

_VERSION_1_INLET_KEYS = ("inlet", "inlet file", "inlet number")
_VERSION_1_PROFILE = "9"


def read_openbf(path: Path | str, inflow: Inflow | None = None) -> Network:
    """Read the model as a network that distends. `inflow` replaces its inlet file.

    An InputWarning names whatever is left out, or could be understood in two ways.
    """
    model = _read_model(Path(path))
    vessels, fluid = model.sections("network"), model.section("blood")
    density = fluid.number("rho", bounds.DENSITY, "kg/m3")
    viscosity = fluid.number("mu", bounds.VISCOSITY, "Pa s")
    uniform = [_uniform_segment(vessel) for vessel in vessels]
    root = _find_inlet_node(vessels, uniform)

    remarks: _Remarks = defaultdict(list)
    branching = {segment.start for segment in uniform}
    segments: dict[str, Segment] = {}
    for vessel, whole in zip(vessels, uniform, strict=True):
        pieces = split_taper(whole, vessel.number("Rd", bounds.RADIUS, "m", whole.radius))
        said = _unused_keys(vessel, is_outlet=whole.end not in branching)
        if whole.end not in branching:
            bed, remark = _outlet_bed(vessel, pieces[-1], density)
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


def inlet_file_of(path: Path) -> Path:
    """Return the inlet file that this model names."""
    return _inlet_file(_read_model(path))


def _read_model(path: Path) -> Entries:
    model = read_entries(path)
    is_version_1 = "project name" in model and "project_name" not in model
    return _as_version_2(model) if is_version_1 else model


def _uniform_segment(vessel: Entries) -> Segment:
    """Return the vessel with its proximal radius all along, and no bed."""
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


def _find_inlet_node(vessels: list[Entries], segments: list[Segment]) -> str:
    """Return the one node that feeds the model, and refuse a vessel that it does not feed."""
    roots = sources(segments)
    root = "1" if "1" in roots or not roots else roots[0]
    strays = [at for at, s in enumerate(segments) if s.start != root and s.start in set(roots[:2])]
    for at in strays or find_unfed(segments, [Inlet(root, 0.0)]):
        raise vessels[at].error(
            "sn",
            f"nothing feeds {segments[at].name!r}. Join it to the inlet, node {root}. "
            "For several inlets, use a table of segments.",
        )
    return root


def _unused_keys(vessel: Entries, is_outlet: bool) -> list[str]:
    """Return a remark on each key of the vessel that has no effect here."""
    unknown = [key for key in vessel.values if key not in _VESSEL_KEYS and key not in _RUN_KEYS]
    remarks = [f"{key[:40]!r} is not a key of openBF 2.8, and is left out" for key in unknown]
    if vessel.flag("visco-elastic"):
        remarks.append("visco-elastic walls cannot be represented, and are taken as elastic")
    if "R0" in vessel and "Rp" in vessel:
        remarks.append("R0 gives way to Rp, as in openBF")
    if not is_outlet and any(key in vessel for key in _OUTLET_KEYS):
        remarks.append("an outlet condition is left out where other vessels follow, as in openBF")
    return remarks


def _friction(vessels: list[Entries], remarks: _Remarks) -> float:
    """Return the friction factor 2(γ + 2) for the commonest profile γ: a network has only one."""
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


def _outlet_bed(vessel: Entries, tip: Segment, density: float) -> tuple[Bed | None, str]:
    """Return the bed of a vessel whose last segment is `tip`, and any remark for the user."""
    kind = vessel.text("outlet").lower() if "outlet" in vessel else ""
    if kind and kind not in _OUTLET_KINDS:
        raise vessel.error("outlet", f"{kind!r} is not known. Write {' or '.join(_OUTLET_KINDS)}.")
    has_windkessel = any(key in vessel for key in ("R1", "R2", "Cc"))
    if kind == "reflection" or not (kind or has_windkessel):
        unused = [key for key in _WINDKESSEL_KEYS if key in vessel]
        remark = f"{', '.join(unused)} left out, as the outlet is a reflection" if unused else ""
        if "Rt" not in vessel:
            remark = "no outlet condition, so Rt is 0 as in openBF"
        return _reflecting_bed(vessel, tip, density), remark
    if vessel.number("Rt", bounds.Range(-1, 1), "", 0.0):
        raise vessel.error("Rt", "the vessel also has a Windkessel. Keep one of the two.")
    return _windkessel(vessel, kind)


def _reflecting_bed(vessel: Entries, tip: Segment, density: float) -> Bed | None:
    """Return the resistance whose reflection coefficient is Rt, or None for a closed end."""
    share = vessel.number("Rt", bounds.Range(-1, 1), "", 0.0)
    if share == 1:
        return None
    impedance = density * tip.wave_speed(density) / tip.area
    resistance = impedance * max((1 + share) / (1 - share), 1e-6)
    return Bed(resistance, 0.0, resistance, tip.external_pressure)


def _windkessel(vessel: Entries, kind: str) -> tuple[Bed, str]:
    """Return the outlet's Windkessel, and a remark if its keys are ambiguous."""
    distal = vessel.number("R2", _RESISTANCE, "Pa s/m3", 0.0)
    first = vessel.number("R1", _RESISTANCE if distal else bounds.RESISTANCE, "Pa s/m3")
    if first + distal < bounds.RESISTANCE.low:
        raise vessel.error("R2", f"R1 + R2 {bounds.RESISTANCE.complaint('Pa s/m3')}")
    compliance = vessel.number("Cc", bounds.COMPLIANCE, "m3/Pa")
    pressure = vessel.number("Pout", bounds.PRESSURE, "Pa", 0.0)
    matching = vessel.flag("inlet_impedance_matching")
    if distal:
        return Bed(first + distal, compliance, None if matching else first, pressure), ""
    if kind == "wk3" or matching:
        remark = "R1 with no R2 is taken as the total of a three-element Windkessel"
        return Bed(first, compliance, None, pressure), remark
    remark = (
        "R1 and Cc make a two-element Windkessel, as openBF's manual says "
        "(its code adds a third element)"
    )
    return Bed(first, compliance, 0.0, pressure), remark


def _as_version_2(model: Entries) -> Entries:
    """Translate a model of openBF 1.5 to the keys of version 2, as openBF's source reads them."""
    vessels = model.sections("network")
    inlets = [vessel for vessel in vessels if "inlet" in vessel]
    if len(inlets) != 1:
        raise (inlets[1] if inlets else vessels[0]).error(
            "inlet",
            f"this model of openBF 1 has {len(inlets)} inlets, and exactly one can be read. "
            "For several, use a table of segments.",
        )
    (inlet,) = inlets
    if inlet.text("inlet") != "Q":
        raise inlet.error("inlet", "only a flow (Q) can drive the network, not a pressure.")
    inlet.text("inlet file", longest=250)
    values = {k: v for k, v in model.values.items() if k not in ("project name", "results folder")}
    values["inlet_file"] = inlet.values["inlet file"]
    start = values["network"].start_mark
    entries = [_vessel_as_version_2(vessel) for vessel in vessels]
    values["network"] = yaml.SequenceNode("tag:yaml.org,2002:seq", entries, start)
    return replace(model, values=values)


def _vessel_as_version_2(vessel: Entries) -> yaml.MappingNode:
    start = yaml.Mark(str(vessel.path), 0, vessel.line - 1, 0, None, 0)

    def scalar(text: str) -> yaml.ScalarNode:
        return yaml.ScalarNode("tag:yaml.org,2002:str", text, start)

    unused = {*_VERSION_1_INLET_KEYS, "phi"} | ({"Rp", "Rd"} if "R0" in vessel else set())
    added = {"gamma_profile": _VERSION_1_PROFILE}
    if vessel.number("phi", bounds.Range(0, 1e12), "", 0.0):
        added["visco-elastic"] = "true"
    if "R0" not in vessel:  # a taper has one thickness, that of its mean radius
        radius = sum(vessel.number(key, bounds.RADIUS, "m") for key in ("Rp", "Rd")) / 2
        added["h0"] = f"{regression_thickness(radius):.15g}"
    if "outlet" in vessel and vessel.text("outlet") == "wk2":  # R1 is the total, split in two
        unused |= {"outlet", "R2"}
        added["outlet"] = "wk3"
    values = {key: scalar(text) for key, text in added.items()}
    given = {key: node for key, node in vessel.values.items() if key not in unused}
    pairs = [(scalar(key), node) for key, node in {**values, **given}.items()]
    return yaml.MappingNode("tag:yaml.org,2002:map", pairs, start)
