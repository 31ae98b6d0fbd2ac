"""Signs that a file's nodes are not joined as its author meant."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from willisecho.network.graph import Inlet
from willisecho.network.segment import Segment


def sources(segments: Sequence[Segment]) -> list[str]:
    """The nodes at which segments start, and none ends."""
    ends = {segment.end for segment in segments}
    return list(dict.fromkeys(s.start for s in segments if s.start not in ends))


def unfed(segments: Sequence[Segment], inlets: Sequence[Inlet]) -> list[int]:
    """The places of the segments that join no inlet, and no segment that was occluded."""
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
    """The nodes at which one segment stops, open, with no bed and no inlet."""
    uses = Counter(node for s in segments for node in (s.start, s.end))
    uses.update(inlet.node for inlet in inlets)
    uses.update(s.end for s in segments if s.bed or s.shut_at_end)
    uses.update(s.start for s in segments if s.shut_at_start)
    return [node for node, count in uses.items() if count == 1]
