"""A simulated patient's history: carotid remodelling, cervical ICA disease, and small infarcts.

A subject's class is drawn first. What the class leaves open is then drawn from its distribution
given that class, as if each cervical ICA had become diseased independently of any clot.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from willisecho.arrays import Flags, Floats, Integers
from willisecho.cohort.case import CERVICAL_ICAS, FINDINGS, HEALTHY, Case
from willisecho.cohort.draws import Draws
from willisecho.cohort.population_settings import CervicalDisease, PatientSettings
from willisecho.cohort.subjects import NO_SIDE, VirtualSubjects, solve_subjects
from willisecho.network.ageing import Values, layout_column
from willisecho.network.builtin import CAROTIDS

_SIDES = ("left", "right")
_GROWTH_STARTS = (
    0.7  # of the ICA's diameter: a milder stenosis hardly lowers the pressure beyond it
)


def add_history(
    drawn: VirtualSubjects, settings: PatientSettings, draws: Draws, values: Values, known: set[str]
) -> VirtualSubjects:
    """Apply carotid remodelling, cervical disease and any infarct, in that order.

    The calibres of the `known` segments do not change.
    """
    base = drawn.base
    stenosis = _draw_neck_stenoses(settings, draws, drawn.classes, drawn.label)
    stenosis *= np.isin(CERVICAL_ICAS, base.names)
    sides = np.array(layout_column("side", base.names)) == np.array(_SIDES)[:, None]
    severity = np.maximum(stenosis - _GROWTH_STARTS, 0) / (1 - _GROWTH_STARTS) @ sides

    kinds = layout_column("collateral", base.names)
    orbital, cortical = values["chronic_widening"], values["chronic_cortical_widening"]
    growth = {"orbital": orbital, "ophthalmic": np.sqrt(orbital), "leptomeningeal": cortical}
    beside_occlusion = np.array([growth.get(kind, 1.0) for kind in kinds])
    beside_occlusion[np.isin(base.names, CAROTIDS)] = values["chronic_narrowing"]
    widening = beside_occlusion**severity
    spread = values["collateral_spread"] * settings.collaterals
    quality = np.exp(spread * draws.normal("collaterals", 1))
    widening[:, np.isin(kinds, ("orbital", "leptomeningeal"))] *= quality
    if known.isdisjoint(CAROTIDS):
        places = [base.index(name) for name in CAROTIDS]
        widening[:, places] *= _remodel_carotids(drawn, places, settings.calibre_follows_flow)
    widening[:, np.isin(base.names, list(known))] = 1

    stroke, stroke_side, spared = _draw_strokes(drawn, settings, draws, sides)
    # A territory that has long been underperfused loses some of its tissue, and so of its demand.
    spared *= values["chronic_demand"] ** (
        severity * np.isin(layout_column("bed", base.names), "mca")
    )
    return replace(
        drawn,
        neck_stenosis=stenosis,
        stroke=stroke,
        stroke_side=stroke_side,
        radius=drawn.radius * widening,
        diameter=drawn.diameter * widening,
        bed_resistance=drawn.bed_resistance / spared,
        bed_compliance=drawn.bed_compliance * spared,
        bed_flow=drawn.bed_flow * spared,
    )


def finding_chances(rates: CervicalDisease, case: Case) -> Floats:
    """The chance of each pair of `FINDINGS` in a class: rows for the left, columns the right."""
    kinds = np.array([1 - rates.occluded_share, rates.occluded_share])
    joint = np.empty((len(FINDINGS),) * 2)
    joint[0, 0] = 1 - rates.one_side - rates.both_sides
    joint[0, 1:] = joint[1:, 0] = rates.one_side / 2 * kinds
    joint[1:, 1:] = rates.both_sides * np.outer(kinds, kinds)
    if case.any_neck:
        return joint
    own, chances = FINDINGS.index(case.neck), np.zeros_like(joint)
    chances[own] = joint[own]
    if not case.clot:  # the label names the worse side, which in a tie is this one half the time
        chances[own] *= np.heaviside(own - np.arange(len(FINDINGS)), 0.5)
    if not chances.any():
        chances[own, 0] = 1
    return np.asarray((chances.T if case.side == "right" else chances) / chances.sum())


def _draw_neck_stenoses(
    settings: PatientSettings, draws: Draws, classes: Sequence[Case], label: Integers
) -> Floats:
    """Draw the share of each cervical ICA's diameter that is lost."""
    limits = np.cumsum([finding_chances(settings.cervical_disease, c).ravel() for c in classes], 1)
    pair = (limits[label, :-1] < draws.uniform("neck", 1)).sum(axis=1)
    finding = np.column_stack(np.divmod(pair, len(FINDINGS)))
    least, most = (percent / 100 for percent in settings.stenosis_percent)
    grade = draws.uniform("stenosis", 2, low=least, high=most)
    # With no clot, the tighter of two stenoses is the one that the label names.
    no_clot, on_left = np.array([(not c.clot, c.side == "left") for c in classes])[label].T
    swapped = no_clot & (finding == 1).all(axis=1) & ((grade[:, 0] > grade[:, 1]) != on_left)
    grade[swapped] = grade[swapped, ::-1]
    return np.asarray(np.choose(finding, [0.0, grade, 1.0]))


def _remodel_carotids(drawn: VirtualSubjects, places: list[int], power: float) -> Floats:
    """Murray's law: the radii go as the cube roots of the flows that they carried in health."""
    healthy = replace(drawn, classes=(HEALTHY,), label=np.zeros_like(drawn.label))
    flow = solve_subjects(healthy, 0).mean_flow[:, places]
    flowing = (flow > 1e-3 * drawn.cardiac_output[:, None]).all(axis=1, keepdims=True)
    flow = np.where(flowing, flow, 1.0)  # a user may have occluded one
    return np.asarray((flow / flow[:, ::-1]) ** (power / 2))


def _draw_strokes(
    drawn: VirtualSubjects, settings: PatientSettings, draws: Draws, sides: Flags
) -> tuple[Flags, Integers, Floats]:
    """Draw who has had a stroke, on which side, and the share of each bed that it spared.

    A small infarct strikes a bed in proportion to its flow. With cervical disease, it is on the
    side that the label names.
    """
    facts = [(bool(c.clot), c.infarct, c.neck != "clear" and not c.clot) for c in drawn.classes]
    clot, small, neck_alone = np.array(facts)[drawn.label].T
    side = np.array([_SIDES.index(c.side) if c.side else NO_SIDE for c in drawn.classes])
    side = side[drawn.label]
    mimic = draws.uniform("mimic") < settings.cervical_disease.mimic_share
    infarct = small | neck_alone & ~mimic

    flow = np.cumsum(drawn.bed_flow * (sides[side] | ~neck_alone[:, None]), axis=1)
    struck = (flow < draws.uniform("infarct's bed", 1) * flow[:, -1:]).sum(axis=1)
    spared = np.ones(flow.shape)
    lost = draws.uniform("infarct", high=settings.infarct_share)
    spared[np.arange(len(drawn)), struck] -= lost * infarct
    bed_side = np.where(sides.any(axis=0), sides.argmax(axis=0), NO_SIDE)
    return clot | infarct, np.select([clot, infarct], [side, bed_side[struck]], NO_SIDE), spared
