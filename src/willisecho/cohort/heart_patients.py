"""What a population of `patient` has beyond one of `cow33`: ages, collaterals and disease."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from willisecho.arrays import Floats, Integers
from willisecho.cohort.case import HEALTHY, Case
from willisecho.cohort.draws import Draws
from willisecho.cohort.heart_settings import PatientSettings
from willisecho.cohort.heart_solve import solve_subjects
from willisecho.cohort.heart_subjects import VirtualSubjects
from willisecho.network.ageing import Adult, Values, layout, median_adult
from willisecho.network.builtin import CAROTIDS
from willisecho.network.graph import Network

AGELESS = Adult(*np.ones((len(fields(Adult)), 1, 1)))
_GROWTH_STARTS = 0.5  # the share of the ICA's diameter, past which collaterals grow
_GROWTH = {"orbital": 1.0, "ophthalmic": 0.5, "leptomeningeal": 0.25}  # powers of the widening
_LATEST_PEAK = 0.9


def ages(settings: PatientSettings, draws: Draws) -> Floats:
    return np.asarray(np.interp(draws.uniform("age"), *np.transpose(settings.ages)))


def age_factors(base: Network, age: Floats, values: Values) -> Adult:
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


def ejections(
    settings: PatientSettings, draws: Draws, values: Values
) -> tuple[float, Floats, Floats]:
    """The median ejection time at 60 bpm, and each subject's peak and backflow."""
    peak = values["ejection_peak"] * np.exp(settings.ejection_peak * draws.normal("peak"))
    backflow = values["backflow"] * np.exp(settings.backflow * draws.normal("backflow"))
    return values["ejection_s"], np.minimum(peak, _LATEST_PEAK), backflow


def neck_stenoses(
    settings: PatientSettings, draws: Draws, classes: Sequence[Case], label: Integers
) -> Floats:
    least, most = (percent / 100 for percent in settings.stenosis_percent)
    finding = np.array([case.neck for case in classes])[label]
    grade = draws.uniform("stenosis", low=least, high=most)
    return np.asarray(np.where(finding == "stenosis", grade, 1.0 * (finding == "occlusion")))


def with_histories(
    drawn: VirtualSubjects, settings: PatientSettings, draws: Draws, values: Values, known: set[str]
) -> VirtualSubjects:
    """In a life's order: the carotids fit their flows, collaterals grow, and a small stroke comes.

    The calibres of the `known` segments stay.
    """
    widening = _chronic_changes(drawn, values)
    quality = np.exp(settings.collaterals * draws.normal("collaterals", 1))
    widening[:, np.isin(_column(drawn.base, "collateral"), ("orbital", "leptomeningeal"))] *= (
        quality
    )
    if known.isdisjoint(CAROTIDS):
        places = [drawn.base.index(name) for name in CAROTIDS]
        widening[:, places] *= _carotids(drawn, places, settings.calibre_follows_flow)
    widening[:, np.isin(drawn.base.names, list(known))] = 1
    spared = _spared(drawn, settings, draws)
    return replace(
        drawn,
        radius=drawn.radius * widening,
        diameter=drawn.diameter * widening,
        bed_resistance=drawn.bed_resistance / spared,
        bed_compliance=drawn.bed_compliance * spared,
        bed_flow=drawn.bed_flow * spared,
    )


def _carotids(drawn: VirtualSubjects, places: list[int], power: float) -> Floats:
    """Murray's law: the radii go as the cube roots of the flows that they carried in health."""
    healthy = replace(drawn, classes=(HEALTHY,), label=np.zeros_like(drawn.label))
    flow = solve_subjects(healthy, 0).mean_flow[:, places]
    flowing = (flow > 1e-3 * drawn.cardiac_output[:, None]).all(axis=1, keepdims=True)
    flow = np.where(flowing, flow, 1.0)  # a user may have occluded one
    return np.asarray((flow / flow[:, ::-1]) ** (power / 2))


def _chronic_changes(drawn: VirtualSubjects, values: Values) -> Floats:
    """A factor on each radius. Beside disease in the neck, collaterals grow and the CCA shrinks."""
    base, sides = drawn.base, _column(drawn.base, "side")
    growth = np.array([_GROWTH.get(kind, 0.0) for kind in _column(base, "collateral")])
    narrowing = np.isin(base.names, CAROTIDS) * np.log(values["chronic_narrowing"])
    change = growth * np.log(values["chronic_widening"]) + narrowing
    lesion = [sides[base.index(c.neck_segment)] if c.neck_segment else "" for c in drawn.classes]
    beside = np.array(lesion)[:, None] == np.array(sides)
    severity = np.maximum(drawn.neck_stenosis - _GROWTH_STARTS, 0) / (1 - _GROWTH_STARTS)
    return np.asarray(np.exp((change * beside)[drawn.label] * severity[:, None]))


def _column(base: Network, name: str) -> list[str]:
    """From the table of `patient`, for each segment of `base`. A user's own segment has none."""
    table = dict(zip(layout()["segment"].tolist(), layout()[name].tolist(), strict=True))
    return [table.get(segment, "") for segment in base.names]


def _spared(drawn: VirtualSubjects, settings: PatientSettings, draws: Draws) -> Floats:
    """The share of each bed that is left. Small strokes strike beds in proportion to flow."""
    reach = np.cumsum(drawn.bed_flow, axis=1)
    struck = (reach < draws.uniform("infarct's bed", 1) * reach[:, -1:]).sum(axis=1)
    lost = draws.uniform("infarct", high=settings.infarct_share)
    spared = np.ones(reach.shape)
    has_one = np.array([case.infarct for case in drawn.classes])[drawn.label]
    spared[np.arange(len(drawn)), struck] -= lost * has_one
    return spared
