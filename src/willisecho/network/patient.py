"""The network `patient`: `cow33` at any adult age, with collaterals and beds that regulate."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from willisecho.network.ageing import (
    USUAL_AGE,
    Values,
    calibrated,
    checked_age,
    layout,
    median_adult,
)
from willisecho.network.bed import Autoregulation, Bed
from willisecho.network.ejection import Ejection
from willisecho.network.graph import Inlet, Network
from willisecho.network.segment import Segment
from willisecho.network.stenosis_law import StenosisLaw
from willisecho.units import MINUTE

_PERIOD = MINUTE / 72


def patient(age: float | None = None) -> Network:
    """The median adult of this age, from 20 to 90 years, calibrated on measurements in people."""
    if age is None:
        return replace(patient_with(calibrated()), any_age=True)
    return patient_with(calibrated(), checked_age(age))


def patient_with(values: Values, age: float = USUAL_AGE) -> Network:
    """The same, with other values in place of the calibrated ones."""
    return _built(tuple(values.items()), float(age))


@lru_cache(maxsize=8)
def _built(named_values: tuple[tuple[str, float], ...], age: float) -> Network:
    values = dict(named_values)
    table, adult = layout(), median_adult(np.array([age]), values)
    own = {name: array[0].tolist() for name, array in vars(adult).items()}
    segments = []
    for at, ends in enumerate(zip(table["segment"], table["from"], table["to"], strict=True)):
        name, start, end = map(str, ends)
        bed, flow = None, own["bed_flow"][at]
        if table["bed"][at]:
            bed = Bed(
                own["bed_resistance"][at],
                own["bed_compliance"][at],
                own["bed_proximal"][at],
                autoregulation=Autoregulation(flow, values["dilation"]) if flow else None,
            )
        tube = Segment(name, start, end, own["length"][at], own["radius"][at], 1.0, bed=bed)
        # A given thickness keeps the wave speed when a measured calibre replaces this one.
        modulus = own["stiffness"][at] / tube.stiffness
        segments.append(replace(tube, modulus=modulus, thickness=tube.wall_thickness))
    share = values["ejection_s"] / math.sqrt(_PERIOD)  # its duration goes as the period's root
    return Network(
        tuple(segments),
        (Inlet("heart", own["cardiac_output"][0]),),
        Ejection(share, values["ejection_peak"], values["backflow"]).inflow(_PERIOD),
        distend=True,
        stenosis_law=StenosisLaw(vanishing=True),
        age=age,
    )
