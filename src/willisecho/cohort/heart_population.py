"""Simulated subjects on the heart-driven network. Each depends only on the seed and its index."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from willisecho.arrays import Complexes, Floats, Integers
from willisecho.cohort import heart_circle
from willisecho.cohort.draws import Draws
from willisecho.cohort.heart_settings import PopulationSettings, Scatter
from willisecho.network.bed import Bed
from willisecho.network.builtin import cow33
from willisecho.network.ejection import Ejection
from willisecho.network.graph import Inlet, Network
from willisecho.network.lesions import Absence
from willisecho.network.scenario import Scenario
from willisecho.units import MINUTE

_SEGMENTS = cow33().names
# The two segments of an ICA are one artery.
_ARTERIES = [name.replace("ICA2", "ICA1") for name in _SEGMENTS]
_ARTERY = np.array([_ARTERIES.index(name) for name in _ARTERIES])
_PAIR = np.array([_ARTERIES.index(name.replace("R_", "L_")) for name in _ARTERIES])
_LONGEST_EJECTION = 0.8  # of the beat


@dataclass(frozen=True)
class VirtualSubjects:
    """SI values. A row for each subject, and a column for each segment of `base` or each side."""

    base: Network
    classes: tuple[Scenario, ...]
    label: Integers  # into `classes`
    radius: Floats  # unloaded; 0 where the segment is absent
    diameter: Floats  # at the subject's mean pressure, whatever their occlusion
    length: Floats
    stiffness: Floats
    bed_resistance: Floats  # 0 where the segment has no bed
    bed_compliance: Floats
    viscosity: Floats
    cardiac_output: Floats
    heart_rate_bpm: Floats  # while the left carotid is recorded, then the right
    ejection_s: Floats  # likewise
    ejection_peak: Floats

    @property
    def _ejection_share(self) -> Floats:
        return np.asarray(self.ejection_s * self.heart_rate_bpm / MINUTE)

    def beat(self, highest: int) -> Complexes:
        """The inflow over its mean: subject, side, harmonic. A user's own inflow is stretched."""
        if self.base.inflow != cow33().inflow:
            shape = (*self.heart_rate_bpm.shape, highest + 1)
            return np.broadcast_to(self.base.inflow.harmonics(highest), shape)
        return Ejection(self._ejection_share, self.ejection_peak[:, None]).harmonics(highest)

    def anatomy(self, row: int) -> Network:
        """The base network with this subject's occlusion, and without their absent segments."""
        absent = (Absence(self.base.names[at]) for at in np.flatnonzero(self.radius[row] == 0))
        return self.base.with_lesions(*absent, *self.classes[self.label[row]].lesions)

    def network(self, row: int, side: int) -> Network:
        """One subject while the left (0) or the right (1) carotid is recorded, for any solver."""
        anatomy, segments = self.anatomy(row), []
        for segment in anatomy.segments:
            at = row, self.base.index(segment.name)
            sized = segment.resized(self.radius[at])
            bed = segment.bed and Bed(self.bed_resistance[at], self.bed_compliance[at])
            modulus = sized.modulus * self.stiffness[at] / sized.stiffness
            segments.append(replace(sized, length=self.length[at], modulus=modulus, bed=bed))
        period, inflow = MINUTE / self.heart_rate_bpm[row, side], anatomy.inflow
        if inflow == cow33().inflow:
            inflow = Ejection(self._ejection_share[row, side], self.ejection_peak[row]).inflow(
                period
            )
        else:
            times = tuple(time * period / inflow.period for time in inflow.times)
            inflow = replace(inflow, period=period, times=times)
        return replace(
            anatomy,
            segments=tuple(segments),
            inlets=(Inlet(anatomy.inlets[0].node, self.cardiac_output[row]),),
            inflow=inflow,
            blood=replace(anatomy.blood, viscosity=self.viscosity[row]),
        )


def draw_subjects(
    settings: PopulationSettings,
    draws: Draws,
    classes: Sequence[Scenario],
    base: Network | None = None,
) -> VirtualSubjects:
    """The subjects of `draws`, who take the classes in turn.

    `base` is `cow33` with a user's changes. A calibre that was changed there is known, so it does
    not vary, and no variant is drawn in that part of the circle.
    """
    base = base or cow33()
    label, segments = draws.index % len(classes), base.segments
    kept = [_SEGMENTS.index(name) for name in base.names]

    def spread(name: str, sd: float, *shape: int) -> Floats:
        return np.exp(sd * draws.normal(name, *shape))

    def factor(name: str, scatter: Scatter) -> Floats:
        vessel = spread(f"vessel's {name}", scatter.vessel, len(_SEGMENTS))[:, _PAIR[kept]]
        side = spread(f"side's {name}", scatter.side, len(_SEGMENTS))[:, _ARTERY[kept]]
        return spread(name, scatter.subject, 1) * vessel * side

    output = spread("cardiac output", settings.cardiac_output)
    rate = settings.median_heart_rate_bpm * spread("heart rate", settings.heart_rate, 1)
    rate = rate * spread("side's heart rate", settings.heart_rate_between_sides, 2)
    ejection = (
        settings.ejection_s * np.sqrt(MINUTE / rate) * spread("ejection", settings.ejection, 1)
    )
    earliest, latest = settings.ejection_peak
    ageing = settings.median_stiffening * spread("stiffness", settings.stiffness.subject, 1)

    beds = np.array([(s.bed.resistance, s.bed.compliance) if s.bed else (0, 0) for s in segments]).T
    walls = np.array([s.stiffness for s in segments])
    stiffness = walls * settings.median_stiffening * factor("stiffness", settings.stiffness)
    # Beds open as the output rises, which keeps the mean pressure within its own spread.
    resistance = beds[0] * factor("resistance", settings.bed_resistance) / output[:, None]
    inflow = base.inlets[0].mean_flow
    stretch = _stretch(base, inflow * output, resistance, stiffness)

    given = np.array([s.radius for s in segments])
    radius = given * factor("calibre", settings.calibre)
    known = {s.name for s in cow33().segments if not _has_calibre(base, s.name, s.radius)}
    _add_variants(
        settings, base, known, np.array([c.segment for c in classes])[label], draws, radius
    )
    as_measured = given * _stretch(base, np.array([inflow]), beds[:1], walls[None]) / stretch
    radius = np.where(np.isin(base.names, list(known)), as_measured, radius)
    return VirtualSubjects(
        base=base,
        classes=tuple(classes),
        label=label,
        radius=radius,
        diameter=2 * radius * stretch,
        length=np.array([s.length for s in segments]) * factor("length", settings.length),
        stiffness=stiffness,
        bed_resistance=resistance,
        bed_compliance=beds[1] * factor("compliance", settings.bed_compliance) / ageing,
        viscosity=base.blood.viscosity * spread("viscosity", settings.viscosity),
        cardiac_output=inflow * output,
        heart_rate_bpm=rate,
        ejection_s=np.minimum(ejection, _LONGEST_EJECTION * MINUTE / rate),
        ejection_peak=draws.uniform("peak", low=earliest, high=latest),
    )


def _has_calibre(network: Network, name: str, radius: float) -> bool:
    return name in network.names and network.segment(name).radius == radius


def _stretch(base: Network, inflow: Floats, resistance: Floats, stiffness: Floats) -> Floats:
    """Loaded over unloaded radius, neglecting the small fall of pressure along the arteries."""
    conductance = sum(1 / column for column in resistance.T if column.all())
    return np.asarray(1 + base.distend * (inflow / conductance)[:, None] / stiffness)


def _add_variants(
    settings: PopulationSettings,
    base: Network,
    known: set[str],
    occluded: np.ndarray,
    draws: Draws,
    radius: Floats,
) -> None:
    nominal = {name: cow33().segment(name).radius for name in heart_circle.CIRCLE}
    ordinary = {
        name: radius[:, base.index(name)].copy() if name in base.names else np.zeros(len(radius))
        for name in nominal
    }
    needed = {name: occluded == name for name in nominal}
    drawn = heart_circle.circle_radii(settings.circle, nominal, ordinary, needed, draws)
    for part in heart_circle.PARTS:
        for name in part if known.isdisjoint(part) else ():
            radius[:, base.index(name)] = drawn[name]
