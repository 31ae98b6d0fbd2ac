"""The problem that both engines solve, and how finely. All in SI units."""

import math
from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Floats
from willisecho.network.bed import Windkessel
from willisecho.network.blood import Blood
from willisecho.network.inflow import Inflow

# Cells reach their full length this many radii from the stenosis: later in the jet than upstream.
_GROWN_BEFORE, _GROWN_AFTER = 2.0, 8.0
_WALL_CLUSTERING = 0.6  # the radial cell at the wall is 1 minus this of the mean one


@dataclass(frozen=True)
class Tube:
    """A straight tube with a cosine stenosis halfway along it."""

    radius: float
    length: float
    stenosis_length: float
    area_lost: float

    @property
    def throat(self) -> float:
        return self.length / 2

    @property
    def stenosis_end(self) -> float:
        return (self.length + self.stenosis_length) / 2

    @property
    def throat_radius(self) -> float:
        return self.radius * math.sqrt(1 - self.area_lost)

    def wall(self, z: Floats) -> Floats:
        """The radius at these distances from the inlet."""
        along = np.clip(2 * (z - self.throat) / self.stenosis_length, -1, 1)
        depth = (self.radius - self.throat_radius) * (1 + np.cos(np.pi * along)) / 2
        return np.asarray(self.radius - depth)


@dataclass(frozen=True)
class JetProblem:
    """Pulsatile flow through a stenosed tube, from a parabolic inlet to a Windkessel."""

    tube: Tube
    blood: Blood
    inflow: Inflow
    mean_flow: float
    period: float
    windkessel: Windkessel

    def flow(self, times: Floats) -> Floats:
        return self.mean_flow * self.inflow.shape(times / self.period)


@dataclass(frozen=True)
class MeshSize:
    """The mesh's resolution. Cells are `throat_edge` long in the stenosis, and grow to `edge`."""

    radial_cells: int
    edge: float
    throat_edge: float

    def stations(self, tube: Tube) -> Floats:
        """Return the axial positions at which the cells meet. The throat is one of them."""
        half = tube.stenosis_length / 2
        inside = np.linspace(0, half, math.ceil(round(half / self.throat_edge, 9)) + 1)
        distance_to_end = tube.throat - half
        before = half + self._graded(distance_to_end, _GROWN_BEFORE * tube.radius)
        after = half + self._graded(distance_to_end, _GROWN_AFTER * tube.radius)
        return tube.throat + np.concatenate([-before[:0:-1], -inside[:0:-1], inside, after[1:]])

    def radii(self) -> Floats:
        """Return the radii at which the cells meet, as fractions of the local radius."""
        even = np.linspace(0, 1, self.radial_cells + 1)
        return np.asarray(even + _WALL_CLUSTERING / 2 * even * (1 - even**2))

    def _graded(self, distance_to_end: float, grown: float) -> Floats:
        distance = np.linspace(0, distance_to_end, 2001)
        middles = (distance[1:] + distance[:-1]) / 2
        sizes = np.interp(middles, [0, grown], [self.throat_edge, self.edge])
        cells = np.concatenate([[0], np.cumsum(np.diff(distance) / sizes)])
        count = math.ceil(round(cells[-1], 6))
        return np.asarray(np.interp(np.linspace(0, cells[-1], count + 1), cells, distance))


@dataclass(frozen=True)
class Schedule:
    """The time steps of a run. A frame is kept at the end of every `stride` steps."""

    beats: int
    steps_per_beat: int
    frames_per_beat: int

    @property
    def steps(self) -> int:
        return self.beats * self.steps_per_beat

    @property
    def stride(self) -> int:
        return self.steps_per_beat // self.frames_per_beat

    @property
    def frame_steps(self) -> range:
        return range(self.stride, self.steps + 1, self.stride)
