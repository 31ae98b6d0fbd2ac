"""Lesions and anatomical variants, as values to pass to `Network.with_lesions`."""

from dataclasses import dataclass, replace

from willisecho.network.graph import Network


@dataclass(frozen=True)
class Occlusion:
    """The segment is occluded at its origin, or at its far end. The rest stays as a blind stub."""

    segment: str
    at_end: bool = False

    def apply(self, network: Network) -> Network:
        segment = network.segment(self.segment)
        if self.at_end:
            return network.with_segment(replace(segment, shut_at_end=True))
        return network.with_segment(replace(segment, shut_at_start=True))


@dataclass(frozen=True)
class Stenosis:
    """The segment loses this percentage of its area, over a short stretch at its origin."""

    segment: str
    percent: float

    def apply(self, network: Network) -> Network:
        segment = network.segment(self.segment)
        stenoses = (*segment.stenoses, self.percent / 100)
        return network.with_segment(replace(segment, stenoses=stenoses))


@dataclass(frozen=True)
class Absence:
    """The segment is missing, and with it its bed and any inlet that fed it alone."""

    segment: str

    def apply(self, network: Network) -> Network:
        missing = network.segment(self.segment)
        segments = tuple(s for s in network.segments if s is not missing)
        nodes = {node for s in segments for node in (s.start, s.end)}
        inlets = tuple(inlet for inlet in network.inlets if inlet.node in nodes)
        return replace(network, segments=segments, inlets=inlets)


@dataclass(frozen=True)
class Hypoplasia:
    """The segment's diameter is multiplied by `scale` along its whole length."""

    segment: str
    scale: float = 0.5

    def apply(self, network: Network) -> Network:
        segment = network.segment(self.segment)
        return network.with_segment(segment.resized(segment.radius * self.scale))
