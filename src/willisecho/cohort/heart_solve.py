"""Solving virtual subjects with the kernel, a batch for each class."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Complexes, Floats, Integers
from willisecho.cohort.case import Case
from willisecho.cohort.heart_subjects import BED_FIELDS, VirtualSubjects
from willisecho.network.builtin import CAROTIDS
from willisecho.units import MINUTE
from willisecho.waves.kernel.batch import Kernel, Subjects

_kernel = lru_cache(maxsize=64)(Kernel)
# An absent segment is solved as a rigid thread, so that every variant of the circle shares one
# topology. It carries under 1e-13 of a cerebral artery's flow.
_THREAD_RADIUS, _THREAD_STIFFNESS = 1e-7, 1e16


@dataclass(frozen=True)
class Carotids:
    """The truth at the midpoints of a left and a right artery, by default the common carotids."""

    velocity: Complexes  # subject, artery, harmonic: the area mean, at that side's own heart rate
    spectrum: Complexes  # subject, artery, dense frequency: driven by the mean inflow at zero phase
    area: Floats  # subject, artery
    mean_flow: Floats  # subject, segment of the base network
    mean_pressure: Floats  # likewise


def solve_subjects(
    drawn: VirtualSubjects, harmonics: int, dense_hz: ArrayLike = (), at: Sequence[str] = CAROTIDS
) -> Carotids:
    """`at` names pairs of arteries, each the left and then the right."""
    count, dense = len(drawn), np.asarray(dense_hz, dtype=float)
    # One pass serves both recordings: each side's harmonics, then the dense spectrum.
    turns = np.arange(1, harmonics + 1)
    beats = (drawn.heart_rate_bpm[..., None] / MINUTE * turns).reshape(count, 2 * harmonics)
    hertz = np.hstack([beats, np.tile(dense, (count, 1))])
    drive = np.ones(hertz.shape, dtype=complex)
    if harmonics:
        drive[:, : 2 * harmonics] = drawn.beat(harmonics)[..., 1:].reshape(count, -1)
    drive *= drawn.cardiac_output[:, None]

    flow, area = np.empty((count, len(at), hertz.shape[1]), complex), np.empty((count, len(at)))
    mean_flow, mean_pressure = np.empty((2, *drawn.radius.shape))
    for label in np.unique(drawn.label):
        rows, case = np.flatnonzero(drawn.label == label), drawn.classes[label]
        kernel = _kernel(drawn.base.with_lesions(*case.lesions))
        subjects = _subjects(drawn, rows, kernel, case)
        batch = kernel.spectrum(subjects, hertz[rows], at, drive[rows, None])
        flow[rows], area[rows] = batch.flow, batch.area
        mean_flow[rows], mean_pressure[rows] = batch.mean_flow, batch.mean_pressure
    mean_flow[drawn.radius == 0] = 0

    velocity = np.empty((count, len(at), harmonics + 1), dtype=complex)
    velocity[..., 0] = mean_flow[:, [drawn.base.index(name) for name in at]]
    for side in range(2):
        velocity[:, side::2, 1:] = flow[:, side::2, side * harmonics : (side + 1) * harmonics]
    spectrum = np.asarray(flow[..., 2 * harmonics :] / area[..., None], complex)
    return Carotids(
        np.asarray(velocity / area[..., None]), spectrum, area, mean_flow, mean_pressure
    )


def _subjects(drawn: VirtualSubjects, rows: Integers, kernel: Kernel, case: Case) -> Subjects:
    network, nominal = kernel.network, kernel.nominal(len(rows))
    beds = np.ix_(rows, np.array([network.index(name) for name in kernel.beds]))
    radius, area_lost = drawn.radius[rows], nominal.area_lost.copy()
    if case.neck == "stenosis":
        so_far = network.segments[: network.index(case.neck_segment) + 1]
        area_lost[:, sum(len(s.stenoses) for s in so_far) - 1] = drawn.neck_area_lost[rows]
    return replace(
        nominal,
        length=drawn.length[rows],
        radius=np.where(radius > 0, radius, _THREAD_RADIUS),
        stiffness=np.where(radius > 0, drawn.stiffness[rows], _THREAD_STIFFNESS),
        viscosity=drawn.viscosity[rows],
        mean_inflow=drawn.cardiac_output[rows, None],
        area_lost=area_lost,
        **{name: getattr(drawn, name)[beds] for name in BED_FIELDS},
    )
