"""A network as the directed tubes that svOneDSolver takes. SI units."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from willisecho.errors import InputError
from willisecho.network.graph import Network
from willisecho.network.segment import Segment
from willisecho.network.topology import topology
from willisecho.solvers.throat import plain_to_midpoint, throats

_THROAT_PIECES = 16  # each a straight taper
# The solver takes one inlet. Several are fed from it through tubes that are all but rigid, and that
# lose so much pressure to friction that the network behind them cannot shift their shares.
_FEEDER_LENGTH = 0.01
_FEEDER_VELOCITY = 0.15
_FEEDER_STIFFNESS = 4e9
_FEEDER_DROP = 3e6
_BED_STUB_LENGTH = 1e-4


@dataclass(frozen=True)
class DirectedTube:
    """`station` is the row of a `Beat` that is read in this tube, and at which mesh point."""

    start: int
    end: int
    length: float
    elements: int
    radii: tuple[float, float]
    stiffness: float
    friction: float
    external_pressure: float = 0.0
    station: tuple[int, int] | None = None
    backwards: bool = False
    bed_of: Segment | None = None

    @property
    def is_feeder(self) -> bool:
        return self.stiffness == _FEEDER_STIFFNESS

    def turned(self) -> "DirectedTube":
        station = self.station and (self.station[0], self.elements - self.station[1])
        ends = replace(self, start=self.end, end=self.start, radii=self.radii[::-1])
        return replace(ends, station=station, backwards=True)


def tubes_of(network: Network, element_length: float) -> list[DirectedTube]:
    """The inflow enters the first tube. Every other is directed away from it."""
    wiring = topology(network)
    fresh = count(len(wiring.reached))
    fed = {
        len(network.segments) + at: (int(node), inlet.mean_flow)
        for at, (inlet, node) in enumerate(zip(network.inlets, wiring.inlet_node, strict=True))
        if inlet.mean_flow > 0 and wiring.drained[node]
    }
    if not fed:
        raise InputError("svOneDSolver needs an inlet with some flow.")
    tubes = _manifold(network, fed, fresh)
    for at in np.flatnonzero(wiring.drained[wiring.start]).tolist():
        ends = int(wiring.start[at]), int(wiring.end[at])
        tubes += _artery(network, at, ends, element_length, fresh)
    tubes = _directed(tubes, nodes=next(fresh))

    meeting = Counter(node for tube in tubes for node in (tube.start, tube.end))
    beds_at = Counter(wiring.bed_node.tolist())
    arriving = {tube.end: at for at, tube in enumerate(tubes)}
    for at, node in zip(wiring.bed_segment.tolist(), wiring.bed_node.tolist(), strict=True):
        segment = network.segments[at]
        if meeting[node] == beds_at[node] == 1:
            tubes[arriving[node]] = replace(tubes[arriving[node]], bed_of=segment)
        elif node in arriving:  # only a free end can carry a bed
            stub = _plain(network, segment, (node, next(fresh)), _BED_STUB_LENGTH, 2)
            tubes.append(replace(stub, bed_of=segment))
    return tubes


def _manifold(
    network: Network, fed: dict[int, tuple[int, float]], fresh: Iterator[int]
) -> list[DirectedTube]:
    def feeder(start: int, end: int, flow: float, drop: float, row: int | None) -> DirectedTube:
        area = flow / _FEEDER_VELOCITY
        friction = drop * area**2 / (math.pi * network.blood.viscosity * flow * _FEEDER_LENGTH)
        radius, station = math.sqrt(area / math.pi), None if row is None else (row, 2)
        wall = _FEEDER_STIFFNESS, max(friction, network.blood.friction)
        return DirectedTube(start, end, _FEEDER_LENGTH, 2, (radius, radius), *wall, station=station)

    source, hub = next(fresh), next(fresh)
    if len(fed) == 1:
        return [feeder(source, node, flow, 0.0, row) for row, (node, flow) in fed.items()]
    trunk = feeder(source, hub, sum(flow for _, flow in fed.values()), 0.0, None)
    return [trunk, *(feeder(hub, n, flow, _FEEDER_DROP, row) for row, (n, flow) in fed.items())]


def _plain(
    network: Network, segment: Segment, ends: tuple[int, int], length: float, elements: int
) -> DirectedTube:
    wall = segment.stiffness, network.blood.friction, segment.external_pressure
    return DirectedTube(*ends, length, elements, (segment.radius, segment.radius), *wall)


def _artery(
    network: Network, at: int, ends: tuple[int, int], element_length: float, fresh: Iterator[int]
) -> list[DirectedTube]:
    segment = network.segments[at]
    places, radii = throats(segment, network.stenosis_law.length, _THROAT_PIECES)
    half = math.ceil(segment.length / 2 / element_length)
    if len(places) == 1:
        return [
            replace(_plain(network, segment, ends, segment.length, 2 * half), station=(at, half))
        ]

    def piece(length: float, elements: int) -> DirectedTube:
        return _plain(network, segment, ends, length, max(2, elements))

    taper = piece(places[1], math.ceil(16 * places[1] / element_length))
    pieces = [replace(taper, radii=pair) for pair in pairwise(radii.tolist())]
    if before := plain_to_midpoint(segment, places[-1]):
        pieces.append(piece(before, math.ceil(before / element_length)))
    pieces.append(replace(piece(segment.length / 2, half), station=(at, 0)))
    nodes = [ends[0], *(next(fresh) for _ in pieces[1:]), ends[1]]
    return [replace(p, start=a, end=b) for p, (a, b) in zip(pieces, pairwise(nodes), strict=True)]


def _directed(tubes: list[DirectedTube], nodes: int) -> list[DirectedTube]:
    """A joint needs a tube that enters it, and a boundary must be a tube's far end."""
    starts, ends = [tube.start for tube in tubes], [tube.end for tube in tubes]
    links = coo_array((np.ones(len(tubes)), (starts, ends)), shape=(nodes, nodes)).tocsr()
    steps = shortest_path(links, directed=False, unweighted=True, indices=starts[0])
    reached = [tube for tube in tubes if np.isfinite(steps[tube.start])]
    return [tube.turned() if steps[tube.start] > steps[tube.end] else tube for tube in reached]
