"""How a network's segments are joined, once its occlusions have cut it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from willisecho.arrays import Flags, Integers
from willisecho.errors import InputError
from willisecho.network.graph import Inlet, Network
from willisecho.network.segment import Segment


@dataclass(frozen=True)
class Topology:
    """Numbered nodes. An occluded end of a segment has a node to itself."""

    start: Integers  # node of each segment
    end: Integers
    bed_segment: Integers  # segment of each bed
    bed_node: Integers
    inlet_node: Integers  # node of each inlet
    reached: Flags  # for each node: an inlet feeds it. False at an inlet that is stopped.
    drained: Flags  # for each node: it is reached, and a bed drains it

    @property
    def live(self) -> Flags:
        """For each segment, whether an inlet reaches it."""
        return self.reached[self.start]


def topology(network: Network) -> Topology:
    """Number the nodes and find what is fed. An inflow with no way out is an error."""
    numbers: dict[str | tuple[str, str], int] = {}

    def number(*keys: str | tuple[str, str]) -> Integers:
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.intp)

    segments = network.segments
    start = number(*((s.name, "start") if s.shut_at_start else s.start for s in segments))
    end = number(*((s.name, "end") if s.shut_at_end else s.end for s in segments))
    open_nodes = len(numbers)
    bed_segment = np.flatnonzero([s.bed is not None for s in segments])
    bed_node = number(*(segments[at].end for at in bed_segment))
    inlet_node = number(*(inlet.node for inlet in network.inlets))

    links = coo_array((np.ones(len(start)), (start, end)), shape=(len(numbers),) * 2)
    _, part = connected_components(links, directed=False)
    # An inlet whose segments are all occluded at it is stopped.
    reached = np.isin(part, part[inlet_node[inlet_node < open_nodes]])
    drained = reached & np.isin(part, part[bed_node])
    if not reached.any():
        raise InputError("Nothing flows: the network has no open inlet.")
    for inlet, node in zip(network.inlets, inlet_node, strict=True):
        if inlet.mean_flow > 0 and reached[node] and not drained[node]:
            raise InputError(
                f"The inflow at {inlet.node!r} has no way out: no open path leads to a bed."
            )
    return Topology(start, end, bed_segment, bed_node, inlet_node, reached, drained)


def sources(segments: Sequence[Segment]) -> list[str]:
    """Return the nodes at which segments start, and none ends."""
    ends = {segment.end for segment in segments}
    return list(dict.fromkeys(s.start for s in segments if s.start not in ends))


def find_unfed(segments: Sequence[Segment], inlets: Sequence[Inlet]) -> list[int]:
    """Return the indices of the segments that are joined to no inlet and to no occlusion."""
    neighbours = defaultdict(list)
    for segment in segments:
        neighbours[segment.start].append(segment.end)
        neighbours[segment.end].append(segment.start)
    waiting = [inlet.node for inlet in inlets]
    waiting += [s.start for s in segments if s.shut_at_start or s.shut_at_end]
    while waiting:
        waiting += neighbours.pop(waiting.pop(), [])
    return [at for at, segment in enumerate(segments) if segment.start in neighbours]


def blind_ends(segments: Sequence[Segment], inlets: Sequence[Inlet]) -> list[str]:
    """Return the nodes at which a single open segment stops, with no bed and no inlet."""
    uses = Counter(node for s in segments for node in (s.start, s.end))
    uses.update(inlet.node for inlet in inlets)
    uses.update(s.end for s in segments if s.bed or s.shut_at_end)
    uses.update(s.start for s in segments if s.shut_at_start)
    return [node for node, count in uses.items() if count == 1]
