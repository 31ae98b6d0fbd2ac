"""A network's wiring once its occlusions have cut it: the same for every solver."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from willisecho.arrays import Flags, Integers
from willisecho.errors import InputError
from willisecho.network.graph import Network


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
