"""Virtual subjects of a heart-driven network, as arrays, and their solution by the kernel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Complexes, Flags, Floats, Integers
from willisecho.cohort.case import CERVICAL_ICAS, FINDINGS, Case
from willisecho.network.bed import BedParameters
from willisecho.network.builtin import CAROTIDS
from willisecho.network.ejection import Ejection
from willisecho.network.graph import Inlet, Lesion, Network
from willisecho.network.lesions import Absence, Occlusion, Stenosis
from willisecho.units import MINUTE
from willisecho.waves.kernel.batch import Kernel, Subjects

NO_SIDE = -1  # in place of 0 for the left and 1 for the right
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
    neck_stenosis: Floats  # the share of each cervical ICA's diameter that is lost; 1 if occluded
    stroke: Flags  # False in a patient whose symptoms only mimic a stroke
    stroke_side: Integers  # `NO_SIDE` in a mimic, and in a basilar occlusion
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
    def labelled_neck_stenosis(self) -> Floats:
        """The stenosis on the side that the label names, or else on the worse side."""
        side = np.array([case.side for case in self.classes])[self.label]
        left, right = self.neck_stenosis.T
        named = [side == "left", side == "right"]
        return np.asarray(np.select(named, [left, right], np.maximum(left, right)))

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
        neck = (
            Occlusion(name) if lost == 1 else Stenosis(name, 100 * lost)
            for name, lost in zip(CERVICAL_ICAS, self.neck_area_lost[row], strict=True)
            if lost
        )
        anatomy = self.base.with_lesions(*case.clot, *neck, *absent)
        for segment in anatomy.segments:
            at = row, self.base.index(segment.name)
            sized = segment.resized(self.radius[at])
            if segment.bed:
                given = BedParameters(*(getattr(self, name)[at] for name in BED_FIELDS))
                sized = replace(sized, bed=segment.bed.with_parameters(given))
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


def neck_findings(stenosis: Floats) -> Integers:
    """The place in `FINDINGS` of each share of a cervical ICA's diameter that is lost."""
    return np.asarray(np.where(stenosis == 1, FINDINGS.index("occlusion"), stenosis > 0))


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
    for rows, kernel in _batches(drawn):
        subjects = _subjects(drawn, rows, kernel)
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


def _batches(drawn: VirtualSubjects) -> Iterator[tuple[Integers, Kernel]]:
    """Group the subjects who share a topology: the same clot, and the same cervical occlusions."""
    clots = [case.clot for case in drawn.classes]
    clot, occluded = (
        np.array([clots.index(c) for c in clots])[drawn.label],
        drawn.neck_stenosis == 1,
    )
    group = 4 * clot + occluded @ [2, 1]
    for each, first in zip(*np.unique(group, return_index=True), strict=True):
        kernel = _kernel(drawn.base, clots[clot[first]], tuple(occluded[first].tolist()))
        yield np.flatnonzero(group == each), kernel


@lru_cache(maxsize=128)
def _kernel(base: Network, clot: tuple[Lesion, ...], occluded: tuple[bool, ...]) -> Kernel:
    """Build a kernel in which each cervical ICA has a stenosis of 0 %, for subjects to set."""
    stenoses = (Stenosis(name, 0) for name in CERVICAL_ICAS if name in base.names)
    occlusions = map(Occlusion, compress(CERVICAL_ICAS, occluded))
    return Kernel(base.with_lesions(*clot, *stenoses, *occlusions))


def _subjects(drawn: VirtualSubjects, rows: Integers, kernel: Kernel) -> Subjects:
    network, nominal = kernel.network, kernel.nominal(len(rows))
    beds = np.ix_(rows, np.array([network.index(name) for name in kernel.beds]))
    radius, area_lost = drawn.radius[rows], nominal.area_lost.copy()
    last_stenosis = np.cumsum([len(segment.stenoses) for segment in network.segments]) - 1
    for name, lost in zip(CERVICAL_ICAS, drawn.neck_area_lost[rows].T, strict=True):
        if name in network.names:
            area_lost[:, last_stenosis[network.index(name)]] = np.where(lost < 1, lost, 0)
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
