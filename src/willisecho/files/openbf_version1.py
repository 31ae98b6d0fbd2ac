"""A model of openBF 1.5, put in the terms of version 2. The meanings are those of its source."""

from dataclasses import replace

import yaml

from willisecho.files import bounds
from willisecho.files.yaml_entries import Entries
from willisecho.network.segment import regression_thickness

_INLET_KEYS = ("inlet", "inlet file", "inlet number")
_DEFAULT_PROFILE = "9"


def is_version_1(model: Entries) -> bool:
    return "project name" in model and "project_name" not in model


def as_version_2(model: Entries) -> Entries:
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
    entries = [_vessel(vessel) for vessel in vessels]
    values["network"] = yaml.SequenceNode("tag:yaml.org,2002:seq", entries, start)
    return replace(model, values=values)


def _vessel(vessel: Entries) -> yaml.MappingNode:
    start = yaml.Mark(str(vessel.path), 0, vessel.line - 1, 0, None, 0)

    def scalar(text: str) -> yaml.ScalarNode:
        return yaml.ScalarNode("tag:yaml.org,2002:str", text, start)

    unused = {*_INLET_KEYS, "phi"} | ({"Rp", "Rd"} if "R0" in vessel else set())
    added = {"gamma_profile": _DEFAULT_PROFILE}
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
