"""Solving virtual subjects with the kernel, a batch for each class and set of absent segments."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Complexes, Floats, Integers
from willisecho.cohort.heart_population import VirtualSubjects
from willisecho.network.builtin import CAROTIDS
from willisecho.network.graph import Network
from willisecho.units import MINUTE
from willisecho.waves.kernel.batch import Kernel, Subjects

_kernel = lru_cache(maxsize=2048)(Kernel)


@dataclass(frozen=True)
class Carotids:
    """The truth at the midpoints of the left and the right common carotid, for each subject."""

    velocity: Complexes  # subject, side, harmonic: the area mean, at that side's own heart rate
    spectrum: Complexes  # subject, side, dense frequency: driven by the mean inflow, at zero phase
    area: Floats  # subject, side
    mean_flow: Floats  # subject, segment of the base network


def solve_subjects(drawn: VirtualSubjects, harmonics: int, dense_hz: ArrayLike = ()) -> Carotids:
    count, dense = len(drawn.label), np.asarray(dense_hz, dtype=float)
    # One pass serves both recordings: the mean, each side's harmonics, then the dense spectrum.
    turns = np.arange(1, harmonics + 1)
    beats = (drawn.heart_rate_bpm[..., None] / MINUTE * turns).reshape(count, -1)
    hertz = np.hstack([np.zeros((count, 1)), beats, np.tile(dense, (count, 1))])
    drive = np.ones(hertz.shape, dtype=complex)
    drive[:, 1 : 1 + 2 * harmonics] = drawn.beat(harmonics)[..., 1:].reshape(count, -1)
    drive *= drawn.cardiac_output[:, None]

    flow, area = np.empty((count, 2, hertz.shape[1]), dtype=complex), np.empty((count, 2))
    mean_flow = np.zeros(drawn.radius.shape)
    absences = (drawn.radius == 0) @ 2 ** np.arange(drawn.radius.shape[1])
    kinds = absences * len(drawn.classes) + drawn.label
    for kind in np.unique(kinds):
        rows = np.flatnonzero(kinds == kind)
        kernel = _kernel(drawn.anatomy(rows[0]))
        subjects = _subjects(drawn, rows, kernel)
        batch = kernel.spectrum(subjects, hertz[rows], CAROTIDS, drive[rows, None])
        flow[rows], area[rows] = batch.flow, batch.area
        mean_flow[_cells(drawn.base, rows, kernel.network.names)] = batch.mean_flow

    velocity = np.asarray(flow / area[..., None], dtype=complex)
    own = [velocity[:, side, [0, *(turns + side * harmonics)]] for side in range(2)]
    return Carotids(np.stack(own, axis=1), velocity[..., 1 + 2 * harmonics :], area, mean_flow)


def _cells(base: Network, rows: Integers, names: tuple[str, ...]) -> tuple[Integers, ...]:
    return np.ix_(rows, np.array([base.index(name) for name in names]))


def _subjects(drawn: VirtualSubjects, rows: Integers, kernel: Kernel) -> Subjects:
    segments = _cells(drawn.base, rows, kernel.network.names)
    beds = _cells(drawn.base, rows, kernel.beds)
    return replace(
        kernel.nominal(len(rows)),
        length=drawn.length[segments],
        radius=drawn.radius[segments],
        stiffness=drawn.stiffness[segments],
        bed_resistance=drawn.bed_resistance[beds],
        bed_compliance=drawn.bed_compliance[beds],
        viscosity=drawn.viscosity[rows],
        mean_inflow=drawn.cardiac_output[rows, None],
    )
