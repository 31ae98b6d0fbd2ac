"""Virtual subjects of a heart-driven network, as arrays, and their solution by the kernel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Complexes, Floats, Integers
from willisecho.cohort.case import Case
from willisecho.network.bed import BedParameters
from willisecho.network.builtin import CAROTIDS
from willisecho.network.ejection import Ejection
from willisecho.network.graph import Inlet, Network
from willisecho.network.lesions import Absence
from willisecho.units import MINUTE
from willisecho.waves.kernel.batch import Kernel, Subjects

BED_FIELDS = tuple(f"bed_{name}" for name in BedParameters._fields)


@dataclass(frozen=True)
class VirtualSubjects:
    """SI values. A row for each subject, and a column for each segment of `base` or each side."""

    base: Network
    classes: tuple[Case, ...]
    ejects: bool  # whether the beat is the subject's own ejection; else it is that of `base`
    label: Integers  # into `classes`
    age: Floats  # NaN in a network that has none
    radius: Floats  # unloaded; 0 where the segment is absent
    diameter: Floats  # at the subject's mean pressure, whatever their acute lesion
    length: Floats
    stiffness: Floats
    bed_resistance: Floats  # as `BedParameters`; 0 where the segment has no bed
    bed_proximal: Floats
    bed_compliance: Floats
    bed_flow: Floats
    bed_dilation: Floats
    neck_stenosis: Floats  # the share of the ICA's diameter that is lost; 1 if it is occluded
    viscosity: Floats
    cardiac_output: Floats
    heart_rate_bpm: Floats  # while the left carotid is recorded, then the right
    ejection_s: Floats  # likewise
    ejection_peak: Floats
    backflow: Floats

    def __len__(self) -> int:
        return len(self.label)

    @property
    def neck_area_lost(self) -> Floats:
        return np.asarray(1 - (1 - self.neck_stenosis) ** 2)

    @property
    def _ejection_share(self) -> Floats:
        return np.asarray(self.ejection_s * self.heart_rate_bpm / MINUTE)

    def beat(self, highest: int) -> Complexes:
        """The inflow over its mean: subject, side, harmonic. A user's own inflow is stretched."""
        if not self.ejects:
            shape = (*self.heart_rate_bpm.shape, highest + 1)
            return np.broadcast_to(self.base.inflow.harmonics(highest), shape)
        peak, backflow = self.ejection_peak[:, None], self.backflow[:, None]
        return Ejection(self._ejection_share, peak, backflow).harmonics(highest)

    def network(self, row: int, side: int) -> Network:
        """One subject while the left (0) or the right (1) carotid is recorded, for any solver."""
        case, segments = self.classes[self.label[row]], []
        absent = (Absence(self.base.names[at]) for at in np.flatnonzero(self.radius[row] == 0))
        anatomy = self.base.with_lesions(*case.lesions, *absent)
        for segment in anatomy.segments:
            at = row, self.base.index(segment.name)
            sized = segment.resized(self.radius[at])
            if segment.bed:
                given = BedParameters(*(getattr(self, name)[at] for name in BED_FIELDS))
                sized = replace(sized, bed=segment.bed.with_parameters(given))
            if case.neck == "stenosis" and segment.name == case.neck_segment:
                sized = replace(sized, stenoses=(*sized.stenoses[:-1], self.neck_area_lost[row]))
            modulus = sized.modulus * self.stiffness[at] / sized.stiffness
            segments.append(replace(sized, length=self.length[at], modulus=modulus))
        period, inflow = MINUTE / self.heart_rate_bpm[row, side], anatomy.inflow
        if self.ejects:
            share = self._ejection_share[row, side]
            inflow = Ejection(share, self.ejection_peak[row], self.backflow[row]).inflow(period)
        else:
            times = tuple(time * period / inflow.period for time in inflow.times)
            inflow = replace(inflow, period=period, times=times)
        return replace(
            anatomy,
            segments=tuple(segments),
            inlets=(Inlet(anatomy.inlets[0].node, self.cardiac_output[row]),),
            inflow=inflow,
            blood=replace(anatomy.blood, viscosity=self.viscosity[row]),
            age=anatomy.age and float(self.age[row]),
        )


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
