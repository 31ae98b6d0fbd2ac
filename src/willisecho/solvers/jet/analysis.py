"""What is measured on a run of either engine, and what lumped laws predict for the same flow.

Arrays are in SI units, and their first axis runs over the beats.
"""

from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Floats
from willisecho.network.bed import Windkessel
from willisecho.network.blood import Blood
from willisecho.network.stenosis_law import Loss
from willisecho.solvers.jet.case import JetProblem, Tube
from willisecho.solvers.jet.frames import PROFILE_RADII, Frames
from willisecho.waves.waveform import harmonics_of


@dataclass(frozen=True)
class SettledBeats:
    """The beats of a run after the first `settling`, which hold the start from rest."""

    case: JetProblem
    frames: Frames
    settling: int

    @property
    def per_beat(self) -> int:
        return round(self.case.period / float(self.frames.times[0]))

    def split(self, by_frame: Floats) -> Floats:
        return by_frame.reshape(-1, self.per_beat, *by_frame.shape[1:])[self.settling :]

    @property
    def prescribed(self) -> Floats:
        return self.split(self.case.flow(self.frames.times))

    @property
    def inflow(self) -> Floats:
        return self.split(self.frames.flow[:, 0])

    @property
    def systole(self) -> int:
        """The frame of a beat at which the prescribed flow peaks."""
        return int(np.argmax(self.prescribed[0]))

    @property
    def drop(self) -> Floats:
        """The pressure drop from the inlet to the outlet."""
        return self.split(self.frames.pressure[:, 0] - self.frames.pressure[:, -1])

    @property
    def outlet_pressure(self) -> Floats:
        return self.split(self.frames.pressure[:, -1])

    def windkessel(self) -> Floats:
        """Return the pressure that the Windkessel's equation gives for the measured outflow."""
        first = self.settling * self.per_beat - 1
        frames = self.frames
        times, outflow = frames.times[first:], frames.flow[first:, -1]
        solved = windkessel_pressure(
            self.case.windkessel, times, outflow, frames.pressure[first, -1]
        )
        return solved[1:].reshape(-1, self.per_beat)

    def centreline(self, z: float) -> Floats:
        axis = self.frames.profile[:, :, 0]
        return self.split(np.array([np.interp(z, self.frames.z, frame) for frame in axis]))

    def peak_velocity(self, z: float) -> Floats:
        return np.asarray(self.centreline(z).max(axis=1))

    def psv_ratio(self) -> Floats:
        """Return the peak centreline velocity in the throat, over that at the inlet."""
        return self.peak_velocity(self.case.tube.throat) / self.peak_velocity(0.0)

    def reattachment(self) -> Floats:
        """Return the length of reversed flow past the stenosis at peak systole, in diameters."""
        tube, z = self.case.tube, self.frames.z
        past = z >= tube.throat
        at_systole = self.split(self.frames.near_wall)[:, self.systole, past]
        ends = np.array([_end_of_reversal(z[past], near_wall) for near_wall in at_systole])
        return np.asarray(np.maximum(ends - tube.stenosis_end, 0) / (2 * tube.radius))

    def rewrite_ratios(self, z: float, highest: int) -> Floats:
        """Return |Vₙ / V₁| on the axis at `z` over that at the inlet, for n = 0 … highest."""
        here, inlet = (np.abs(harmonics_of(self.centreline(at), highest)) for at in (z, 0.0))
        return np.asarray(here / here[:, 1:2] / (inlet / inlet[:, 1:2]))

    def variation(self) -> Floats:
        """Return the relative L2 distance of the axial velocity from that of one beat earlier.

        Settled beats are compared. If there is only one, the frames of its second half are.
        """
        frames, z = self.frames, self.frames.z
        first = min((self.settling + 1) * self.per_beat, len(frames.times) - self.per_beat // 2)
        volumes = np.outer(np.gradient(z) * self.case.tube.wall(z) ** 2, PROFILE_RADII)
        now = frames.profile[first:]
        earlier = frames.profile[first - self.per_beat : -self.per_beat]
        change, size = ((volumes * u**2).sum(axis=(1, 2)) for u in (now - earlier, now))
        return np.asarray(np.sqrt(change / size))


def _end_of_reversal(z: Floats, velocity: Floats) -> float:
    """Return where the longest stretch of backward flow ends, or z[0] if there is none."""
    edges = np.diff(np.concatenate([[0], velocity < 0, [0]]))
    firsts, lasts = np.flatnonzero(edges == 1), np.flatnonzero(edges == -1) - 1
    if not len(firsts):
        return float(z[0])
    last = lasts[np.argmax(z[lasts] - z[firsts])]
    return float(np.interp(0, velocity[last : last + 2], z[last : last + 2]))


def young_tsai_terms(loss: Loss, flow: Floats, interval: float) -> dict[str, Floats]:
    """Return the viscous, quadratic and inertial drops, for whole beats along the last axis."""
    change = (np.roll(flow, -1, axis=-1) - np.roll(flow, 1, axis=-1)) / (2 * interval)
    return {
        "viscous": loss.viscous * flow,
        "quadratic": loss.quadratic * flow * np.abs(flow),
        "inertial": loss.inertance * change,
    }


def poiseuille_resistance(tube: Tube, blood: Blood, start: float, end: float) -> float:
    """Return ∫ 8μ / πr⁴ dz, the resistance if the profile were parabolic in every section."""
    z = np.linspace(start, end, 4001)
    return float(np.trapezoid(8 * blood.viscosity / (np.pi * tube.wall(z) ** 4), z))


def windkessel_pressure(bed: Windkessel, times: Floats, flow: Floats, first: float) -> Floats:
    """Integrate a Windkessel's pressure from `first`, exactly for a piecewise linear flow."""
    spans = np.diff(times) / (bed.distal * bed.compliance)
    stored = [first - bed.proximal * flow[0]]
    for span, before, after in zip(spans, flow[:-1], flow[1:], strict=True):
        lag = bed.distal * (after - before) / span
        relaxing = stored[-1] - bed.distal * before + lag
        stored.append(bed.distal * after - lag + relaxing * np.exp(-span))
    return np.asarray(np.array(stored) + bed.proximal * flow)
