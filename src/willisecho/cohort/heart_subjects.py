"""Virtual subjects of a heart-driven network, as arrays and one by one as networks."""

from dataclasses import dataclass, replace

import numpy as np

from willisecho.arrays import Complexes, Floats, Integers
from willisecho.cohort.case import Case
from willisecho.network.bed import BedParameters
from willisecho.network.ejection import Ejection
from willisecho.network.graph import Inlet, Network
from willisecho.network.lesions import Absence
from willisecho.units import MINUTE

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
