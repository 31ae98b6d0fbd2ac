"""The one generator of heart-driven subjects. Each depends only on the seed and its index."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields

import numpy as np

from willisecho.arrays import Flags, Floats, Integers
from willisecho.cohort.case import Case
from willisecho.cohort.disease import add_history
from willisecho.cohort.draws import Draws
from willisecho.cohort.population_settings import (
    CircleSettings,
    PatientSettings,
    PopulationSettings,
    Scatter,
)
from willisecho.cohort.subjects import NO_SIDE, VirtualSubjects
from willisecho.network.ageing import (
    Adult,
    Values,
    layout,
    layout_column,
    median_adult,
)
from willisecho.network.bed import BedParameters
from willisecho.network.builtin import cow33
from willisecho.network.graph import Network
from willisecho.network.patient import find_calibration, patient_with
from willisecho.units import MINUTE, MM

CIRCLE = ("ACoA", "L_A1", "R_A1", "L_PCoA", "R_PCoA", "L_P1", "R_P1")
_PARTS = (("ACoA", "L_A1", "R_A1"), ("L_PCoA", "L_P1"), ("R_PCoA", "R_P1"))
"""Segments that stand in for each other, and so are drawn together."""
_MURRAY = 2 ** (1 / 3)  # the calibre that carries twice the flow at the same wall shear
_LONGEST_EJECTION = 0.8  # of the beat
_LATEST_PEAK = 0.9  # of the ejection
_AGELESS = Adult(*np.ones((len(fields(Adult)), 1, 1)))
_NO_BED = BedParameters(0.0, 0.0, 0.0, 0.0, 1.0)
_CALIBRE_SPREADS = {
    **dict.fromkeys(("cca", "ica", "eca", "va"), "neck_calibre_spread"),
    "cranial": "cranial_calibre_spread",
    "aorta": "aortic_calibre_spread",
}
_SAME = 1e-9  # a table keeps fifteen digits


def is_heart_driven(network: Network) -> bool:
    """Whether it is `cow33` or `patient`, perhaps changed, or exported and read again."""
    nodes = [inlet.node for inlet in network.inlets]
    return len(nodes) == 1 and any(
        s.name == "ascending_aorta" and s.start == nodes[0] for s in network.segments
    )


def draw_subjects(
    settings: PopulationSettings,
    draws: Draws,
    classes: Sequence[Case],
    base: Network,
    label: Integers | None = None,
    age: Floats | None = None,
    values: Values | None = None,
) -> VirtualSubjects:
    """Draw the subjects of `draws`, who take the classes in turn unless they have a `label`.

    `base` is `cow33` or `patient`, with a user's changes. A calibre that was changed there is
    known, so it does not vary, and no variant is drawn in that part of the circle. A patient's
    `age` is drawn unless given, and `values` stand in for the calibrated ones.
    """
    values, segments = values or find_calibration(base.segments, base.age), base.segments
    label = draws.index % len(classes) if label is None else label
    template = patient_with(values, base.age) if base.age else cow33()
    names = list(dict.fromkeys((*template.names, *base.names)))
    artery, pair = _assign_streams(names, base.names)
    if base.age:
        if age is None:
            age = np.interp(draws.uniform("age"), *np.transpose(settings.patient.ages))
        ageing = _age_factors(base, age, values)
        stiffening, scales = 1.0, values
        ejection_s, peak, backflow = _draw_ejections(settings.patient, draws, values)
    else:
        age, ageing = np.full(len(label), np.nan), _AGELESS
        stiffening, ejection_s = settings.median_stiffening, settings.ejection_s
        scales = defaultdict(lambda: 1.0)
        peak = draws.uniform("peak", low=settings.ejection_peak[0], high=settings.ejection_peak[1])
        backflow = np.zeros(len(label))

    def spread(name: str, sd: Floats | float, *shape: int) -> Floats:
        return np.exp(sd * draws.normal(name, *shape))

    def factor(name: str, scatter: Scatter, scale: Floats | float = 1.0) -> Floats:
        vessel = scale * scatter.vessel * draws.normal(f"vessel's {name}", len(names))[:, pair]
        side = (
            scales["asymmetry"]
            * scatter.side
            * draws.normal(f"side's {name}", len(names))[:, artery]
        )
        return spread(name, scale * scatter.subject, 1) * np.exp(vessel + side)

    output = spread("cardiac output", scales["flow_spread"] * settings.cardiac_output, 1)
    rate = settings.median_heart_rate_bpm * spread("heart rate", settings.heart_rate, 1)
    rate = rate * spread("side's heart rate", settings.heart_rate_between_sides, 2)
    ejection = ejection_s * np.sqrt(MINUTE / rate)
    ejection = ejection * spread("ejection", scales["ejection_spread"] * settings.ejection, 1)

    given, lengths, walls = np.array([(s.radius, s.length, s.stiffness) for s in segments]).T
    beds = np.array([s.bed.parameters() if s.bed else _NO_BED for s in segments])
    resting, proximal, compliance, kept, dilation = beds.T
    inflow = np.array([[base.inlets[0].mean_flow]])
    elastic = scales["stiffness_spread"]
    stiffness = walls * ageing.stiffness * stiffening
    stiffness = stiffness * factor("stiffness", settings.stiffness, elastic)
    # Beds open as the output rises, which keeps the mean pressure within its own spread.
    resistance_factor = (
        factor("resistance", settings.bed_resistance, scales["resistance_spread"]) / output
    )
    usual_output, usual = inflow * ageing.cardiac_output, resting * ageing.bed_resistance
    pressure = _mean_pressure(usual_output * output, usual * resistance_factor)
    stretch = 1 + base.distend * pressure / stiffness
    compliance_factor = factor("compliance", settings.bed_compliance, elastic)
    compliance_factor /= stiffening * spread("stiffness", elastic * settings.stiffness.subject, 1)

    groups = [_CALIBRE_SPREADS.get(kind) for kind in layout_column("calibre", base.names)]
    widths = np.array([scales[group] if group else 1.0 for group in groups])
    radius = given * ageing.radius * factor("calibre", settings.calibre, widths)
    if base.age:  # Murray's law: a larger flow runs in wider arteries
        radius *= output ** (1 / 3)
    known = {name for name in names if not _has_same_radius(template, base, name)}
    _add_variants(settings, template, base, known, classes, label, draws, radius)
    as_measured = (
        given * (1 + base.distend * _mean_pressure(inflow, resting[None]) / walls) / stretch
    )
    radius = np.where(np.isin(base.names, list(known)), as_measured, radius)
    drawn = VirtualSubjects(
        base=base,
        classes=tuple(classes),
        ejects=np.allclose(base.inflow.harmonics(8), template.inflow.harmonics(8), 0, _SAME),
        label=label,
        age=age,
        radius=radius,
        diameter=2 * radius * stretch,
        length=lengths * factor("length", settings.length),
        stiffness=stiffness,
        bed_resistance=usual * resistance_factor,
        bed_proximal=proximal * ageing.bed_proximal * resistance_factor,
        bed_compliance=compliance * ageing.bed_compliance * compliance_factor,
        # What each bed carries at rest, so that its reserve counts from the subject's own pressure.
        bed_flow=kept
        * ageing.bed_flow
        / resistance_factor
        * pressure
        / _mean_pressure(usual_output, usual),
        bed_dilation=dilation ** spread("reserve", settings.patient.reserve, 1),
        neck_stenosis=np.zeros((len(label), 2)),
        stroke=np.zeros(len(label), bool),
        stroke_side=np.full(len(label), NO_SIDE),
        viscosity=base.blood.viscosity * spread("viscosity", settings.viscosity),
        cardiac_output=(usual_output * output)[:, 0],
        heart_rate_bpm=rate,
        ejection_s=np.minimum(ejection, _LONGEST_EJECTION * MINUTE / rate),
        ejection_peak=peak,
        backflow=backflow,
    )
    if not base.age:
        return drawn
    return add_history(drawn, settings.patient, draws, values, known)


def _assign_streams(names: list[str], kept: Sequence[str]) -> tuple[list[int], list[int]]:
    """For each kept segment, which draw is its artery's, and which is shared by its two sides."""

    def place(name: str, otherwise: int) -> int:
        return names.index(name) if name in names else otherwise

    # The two segments of an ICA are one artery.
    artery = [place(name.replace("ICA2", "ICA1"), names.index(name)) for name in kept]
    return artery, [place(names[at].replace("R_", "L_"), at) for at in artery]


def _has_same_radius(template: Network, base: Network, name: str) -> bool:
    if name not in template.names or name not in base.names:
        return False
    return math.isclose(template.segment(name).radius, base.segment(name).radius, rel_tol=_SAME)


def _mean_pressure(inflow: Floats, resistance: Floats) -> Floats:
    """The mean pressure, neglecting its small fall along the arteries."""
    conductance = sum(1 / column for column in np.atleast_2d(resistance).T if column.all())
    return np.asarray(inflow / np.reshape(conductance, (-1, 1)))


def _add_variants(
    settings: PopulationSettings,
    template: Network,
    base: Network,
    known: set[str],
    classes: Sequence[Case],
    label: Integers,
    draws: Draws,
    radius: Floats,
) -> None:
    """Write each subject's variant of the circle into `radius`, except in a part that is known."""
    nominal = {name: template.segment(name).radius for name in CIRCLE}
    ordinary = {
        name: radius[:, base.index(name)].copy() if name in base.names else np.zeros(len(radius))
        for name in nominal
    }
    needed = {name: np.array([c.segment == name for c in classes])[label] for name in nominal}
    drawn = _draw_circle(settings.circle, nominal, ordinary, needed, draws)
    for part in _PARTS:
        for name in part if known.isdisjoint(part) else ():
            radius[:, base.index(name)] = drawn[name]


def _age_factors(base: Network, age: Floats, values: Values) -> Adult:
    """The median adult of each age over that of the base's age. A user's own segment has 1."""
    then, now = median_adult(np.array([base.age]), values), median_adult(age, values)
    places = {name: at for at, name in enumerate(layout()["segment"].tolist())}
    columns = [places.get(name, -1) for name in base.names]
    factors = {"cardiac_output": now.cardiac_output / then.cardiac_output}
    for name in vars(now).keys() - factors.keys():
        before = getattr(then, name)[0, columns]
        aged = (before > 0) & (np.array(columns) >= 0)
        factors[name] = np.where(aged, getattr(now, name)[:, columns] / (before + ~aged), 1.0)
    return Adult(**factors)


def _draw_ejections(
    settings: PatientSettings, draws: Draws, values: Values
) -> tuple[float, Floats, Floats]:
    """Return the median ejection time at 60 bpm, and draw each subject's peak and backflow."""
    peak = values["ejection_peak"] * np.exp(settings.ejection_peak * draws.normal("peak"))
    backflow = values["backflow"] * np.exp(settings.backflow * draws.normal("backflow"))
    return values["ejection_s"], np.minimum(peak, _LATEST_PEAK), backflow


def _draw_circle(
    settings: CircleSettings,
    nominal: Mapping[str, float],
    ordinary: Mapping[str, Floats],
    needed: Mapping[str, Flags],
    draws: Draws,
) -> dict[str, Floats]:
    """Draw the radius of each segment of `CIRCLE` in each subject; it is 0 where absent.

    `ordinary` holds the radii that they would have without any variant. A segment that is
    `needed`, because it is the one to be occluded, may be hypoplastic but not absent.
    """
    small = _choose_small_segments(settings, *draws.uniform("variant", 4).T)
    threshold = settings.threshold_mm * MM / 2
    radii = {}
    for name in CIRCLE:
        spread = np.exp(settings.communicating_spread * draws.normal(f"{name} excess"))
        communicating = threshold + (nominal[name] - threshold) * spread
        radii[name] = communicating if name.endswith("CoA") else ordinary[name]

    for side, other in ("LR", "RL"):
        fetal, one_sided = small[f"{side}_P1"], small[f"{side}_A1"]
        radii[f"{side}_PCoA"] = np.where(fetal, ordinary[f"{side}_P1"], radii[f"{side}_PCoA"])
        radii["ACoA"] = np.where(one_sided, ordinary[f"{side}_A1"], radii["ACoA"])
        radii[f"{other}_A1"] = radii[f"{other}_A1"] * np.where(one_sided, _MURRAY, 1.0)

    least, most = (diameter * MM / 2 for diameter in settings.hypoplastic_mm)
    for name in CIRCLE:
        absent = (draws.uniform(f"{name} absent") < settings.absent_share) & ~needed[name]
        remnant = np.where(absent, 0.0, draws.uniform(f"{name} remnant", low=least, high=most))
        radii[name] = np.where(small[name], remnant, radii[name])
    return radii


def _choose_small_segments(
    settings: CircleSettings, front: Floats, front_side: Floats, back: Floats, back_side: Floats
) -> dict[str, Flags]:
    """Turn four uniform draws into an anterior and a posterior variant, each with its side."""
    has = _choose_variant(settings.front.model_dump(), front) | _choose_variant(
        settings.back.model_dump(), back
    )
    small = {"ACoA": has["acoa"]}
    for side, on_left in (("L", True), ("R", False)):
        here = (back_side < 0.5) == on_left
        small[f"{side}_A1"] = has["one_a1"] & ((front_side < 0.5) == on_left)
        small[f"{side}_P1"] = has["both_p1s"] | (has["one_p1"] | has["one_p1_other_pcoa"]) & here
        small[f"{side}_PCoA"] = (
            has["both_pcoas"] | has["one_pcoa"] & here | has["one_p1_other_pcoa"] & ~here
        )
    return small


def _choose_variant(shares: Mapping[str, float], uniform: Floats) -> dict[str, Flags]:
    index = np.searchsorted(np.cumsum(list(shares.values())), uniform, side="right")
    return {name: index == at for at, name in enumerate(shares)}
