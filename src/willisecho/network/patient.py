"""The network `patient`: `cow33` at any adult age, with collaterals and beds that regulate."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from willisecho.network.ageing import (
    USUAL_AGE,
    Values,
    check_age,
    layout,
    median_adult,
    read_calibration,
    read_former_calibration,
)
from willisecho.network.bed import Autoregulation, Bed
from willisecho.network.ejection import Ejection
from willisecho.network.graph import Inlet, Network
from willisecho.network.segment import Segment
from willisecho.network.stenosis_law import StenosisLaw
from willisecho.units import MINUTE

_PERIOD = MINUTE / 72


def patient(age: float | None = None) -> Network:
    """Build the median adult of an age, calibrated on measurements in people.

    The network is fed at the aortic root. It has the arteries of `cow33`, with cerebellar and
    ophthalmic arteries, M2 branches, collaterals, and cerebral beds that regulate their flow.

    Parameters
    ----------
    age : float, optional
        In years, from 20 to 90. By default the vessels are those of 75 years, and a cohort drawn
        from the network has the ages of suspected strokes.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If the age is not a number from 20 to 90.

    Examples
    --------
    >>> young, old = api.patient(30), api.patient(80)
    >>> young.segment("L_CCA").stiffness < old.segment("L_CCA").stiffness
    True
    """
    if age is None:
        return replace(patient_with(read_calibration()), any_age=True)
    return patient_with(read_calibration(), check_age(age))


def patient_with(values: Values, age: float = USUAL_AGE) -> Network:
    """The same, with other values in place of the calibrated ones."""
    return _built(tuple(values.items()), float(age))


def find_calibration(segments: Sequence[Segment], age: float | None) -> Values:
    """Find the values that built these segments: today's, or those of the previous release.

    An exported table holds neither its beat nor which of its calibres a user has changed.
    """
    radii = {segment.name: segment.radius for segment in segments}

    def unchanged(values: Values) -> int:
        built = patient_with(values, age or USUAL_AGE).segments
        return sum(math.isclose(s.radius, radii.get(s.name, 0), rel_tol=1e-9) for s in built)

    return (
        max(read_calibration(), read_former_calibration(), key=unchanged)
        if age
        else read_calibration()
    )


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
