"""The one generator of heart-driven subjects. Each depends only on the seed and its index."""

import math
from collections.abc import Sequence

import numpy as np

from willisecho.arrays import Floats, Integers
from willisecho.cohort import heart_circle, heart_patients
from willisecho.cohort.case import Case
from willisecho.cohort.draws import Draws
from willisecho.cohort.heart_settings import PopulationSettings, Scatter
from willisecho.cohort.heart_subjects import VirtualSubjects
from willisecho.network.ageing import Values, calibrated
from willisecho.network.bed import BedParameters
from willisecho.network.builtin import cow33
from willisecho.network.graph import Network
from willisecho.network.patient import patient_with
from willisecho.units import MINUTE

_LONGEST_EJECTION = 0.8  # of the beat
_NO_BED = BedParameters(0.0, 0.0, 0.0, 0.0, 1.0)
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
    """The subjects of `draws`, who take the classes in turn unless they have a `label`.

    `base` is `cow33` or `patient`, with a user's changes. A calibre that was changed there is
    known, so it does not vary, and no variant is drawn in that part of the circle. A patient's
    `age` is drawn unless given, and `values` stand in for the calibrated ones.
    """
    values, segments = values or calibrated(), base.segments
    label = draws.index % len(classes) if label is None else label
    template = patient_with(values, base.age) if base.age else cow33()
    names = list(dict.fromkeys((*template.names, *base.names)))
    artery, pair = _streams(names, base.names)
    if base.age:
        age = heart_patients.ages(settings.patient, draws) if age is None else age
        older = heart_patients.age_factors(base, age, values)
        stiffening, asymmetry = 1.0, values["asymmetry"]
        ejection_s, peak, backflow = heart_patients.ejections(settings.patient, draws, values)
    else:
        age, older = np.full(len(label), np.nan), heart_patients.AGELESS
        stiffening, asymmetry, ejection_s = settings.median_stiffening, 1.0, settings.ejection_s
        peak = draws.uniform("peak", low=settings.ejection_peak[0], high=settings.ejection_peak[1])
        backflow = np.zeros(len(label))

    def spread(name: str, sd: float, *shape: int) -> Floats:
        return np.exp(sd * draws.normal(name, *shape))

    def factor(name: str, scatter: Scatter) -> Floats:
        vessel = scatter.vessel * draws.normal(f"vessel's {name}", len(names))[:, pair]
        side = asymmetry * scatter.side * draws.normal(f"side's {name}", len(names))[:, artery]
        return spread(name, scatter.subject, 1) * np.exp(vessel + side)

    output = spread("cardiac output", settings.cardiac_output, 1)
    rate = settings.median_heart_rate_bpm * spread("heart rate", settings.heart_rate, 1)
    rate = rate * spread("side's heart rate", settings.heart_rate_between_sides, 2)
    ejection = ejection_s * np.sqrt(MINUTE / rate) * spread("ejection", settings.ejection, 1)

    given, lengths, walls = np.array([(s.radius, s.length, s.stiffness) for s in segments]).T
    beds = np.array([s.bed.parameters() if s.bed else _NO_BED for s in segments])
    resting, proximal, compliance, kept, dilation = beds.T
    inflow = np.array([[base.inlets[0].mean_flow]])
    stiffness = walls * older.stiffness * stiffening * factor("stiffness", settings.stiffness)
    # Beds open as the output rises, which keeps the mean pressure within its own spread.
    tighter = factor("resistance", settings.bed_resistance) / output
    usual_output, usual = inflow * older.cardiac_output, resting * older.bed_resistance
    pressure = _pressure(usual_output * output, usual * tighter)
    stretch = 1 + base.distend * pressure / stiffness
    softer = factor("compliance", settings.bed_compliance)
    softer /= stiffening * spread("stiffness", settings.stiffness.subject, 1)

    radius = given * older.radius * factor("calibre", settings.calibre)
    known = {name for name in names if not _alike(template, base, name)}
    _add_variants(settings, template, base, known, classes, label, draws, radius)
    as_measured = given * (1 + base.distend * _pressure(inflow, resting[None]) / walls) / stretch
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
        bed_resistance=usual * tighter,
        bed_proximal=proximal * older.bed_proximal * tighter,
        bed_compliance=compliance * older.bed_compliance * softer,
        # What each bed carries at rest, so that its reserve counts from the subject's own pressure.
        bed_flow=kept * older.bed_flow / tighter * pressure / _pressure(usual_output, usual),
        bed_dilation=dilation ** spread("reserve", settings.patient.reserve, 1),
        neck_stenosis=heart_patients.neck_stenoses(settings.patient, draws, classes, label),
        viscosity=base.blood.viscosity * spread("viscosity", settings.viscosity),
        cardiac_output=(usual_output * output)[:, 0],
        heart_rate_bpm=rate,
        ejection_s=np.minimum(ejection, _LONGEST_EJECTION * MINUTE / rate),
        ejection_peak=peak,
        backflow=backflow,
    )
    if not base.age:
        return drawn
    return heart_patients.with_histories(drawn, settings.patient, draws, values, known)


def _streams(names: list[str], kept: Sequence[str]) -> tuple[list[int], list[int]]:
    """For each kept segment, which draw is its artery's, and which is shared by its two sides."""

    def place(name: str, otherwise: int) -> int:
        return names.index(name) if name in names else otherwise

    # The two segments of an ICA are one artery.
    artery = [place(name.replace("ICA2", "ICA1"), names.index(name)) for name in kept]
    return artery, [place(names[at].replace("R_", "L_"), at) for at in artery]


def _alike(template: Network, base: Network, name: str) -> bool:
    if name not in template.names or name not in base.names:
        return False
    return math.isclose(template.segment(name).radius, base.segment(name).radius, rel_tol=_SAME)


def _pressure(inflow: Floats, resistance: Floats) -> Floats:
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
    nominal = {name: template.segment(name).radius for name in heart_circle.CIRCLE}
    ordinary = {
        name: radius[:, base.index(name)].copy() if name in base.names else np.zeros(len(radius))
        for name in nominal
    }
    needed = {name: np.array([c.segment == name for c in classes])[label] for name in nominal}
    drawn = heart_circle.circle_radii(settings.circle, nominal, ordinary, needed, draws)
    for part in heart_circle.PARTS:
        for name in part if known.isdisjoint(part) else ():
            radius[:, base.index(name)] = drawn[name]
