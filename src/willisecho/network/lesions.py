"""Lesions and anatomical variants, as values to pass to `Network.with_lesions`."""

from dataclasses import dataclass, replace

from willisecho.network.graph import Network


@dataclass(frozen=True)
class Occlusion:
    """A complete blockage at one end of a segment. The rest of it stays, as a closed stub.

    Parameters
    ----------
    segment : str
        A segment's name, such as `L_M1`, or a clinical name, such as `left MCA`.
    at_end : bool, default False
        Whether the blockage is at the far end, and not at the origin. The name `left ICA terminus`
        implies this.

    Raises
    ------
    InputError
        From `Network.with_lesions`, if the network has no such segment.

    Examples
    --------
    >>> blocked = api.cow26().with_lesions(api.Occlusion("L_M1"))
    >>> api.solve(blocked).mean_flow("L_M1")
    0.0
    """

    segment: str
    at_end: bool = False

    def apply(self, network: Network) -> Network:
        names = network.segments_of(self.segment)
        if self.at_end or (self.segment not in names and "terminus" in self.segment.lower()):
            return network.with_segment(replace(network.segment(names[-1]), shut_at_end=True))
        return network.with_segment(replace(network.segment(names[0]), shut_at_start=True))


@dataclass(frozen=True)
class Stenosis:
    """A short narrowing at the origin of a segment. Its loss follows the network's StenosisLaw.

    Parameters
    ----------
    segment : str
        A segment's name, such as `L_M1`, or a clinical name, such as `left MCA`.
    percent : float
        The share of the area that is lost. A loss of 50 % of the diameter is 75 % of the area.

    Raises
    ------
    InputError
        From `Network.with_lesions`, if the network has no such segment, or if the percentage is
        not at least 0 and under 100.

    Examples
    --------
    >>> api.cow26().with_lesions(api.Stenosis("L_M1", 75)).segment("L_M1").stenoses
    (0.75,)
    """

    segment: str
    percent: float

    def apply(self, network: Network) -> Network:
        segment = network.segment(network.segments_of(self.segment)[0])
        stenoses = (*segment.stenoses, self.percent / 100)
        return network.with_segment(replace(segment, stenoses=stenoses))


@dataclass(frozen=True)
class Absence:
    """A missing segment. Its bed goes with it, as does an inlet that fed no other segment.

    Parameters
    ----------
    segment : str
        A segment's name, such as `L_M1`, or a clinical name, such as `left MCA`.

    Raises
    ------
    InputError
        From `Network.with_lesions`, if the network has no such segment.

    Examples
    --------
    >>> "ACoA" in api.cow26().with_lesions(api.Absence("ACoA")).names
    False
    """

    segment: str

    def apply(self, network: Network) -> Network:
        missing = network.segments_of(self.segment)
        segments = tuple(s for s in network.segments if s.name not in missing)
        nodes = {node for s in segments for node in (s.start, s.end)}
        inlets = tuple(inlet for inlet in network.inlets if inlet.node in nodes)
        return replace(network, segments=segments, inlets=inlets)


@dataclass(frozen=True)
class Hypoplasia:
    """A segment that is narrow along its whole length.

    Parameters
    ----------
    segment : str
        A segment's name, such as `L_M1`, or a clinical name, such as `left MCA`.
    scale : float, default 0.5
        The factor on its diameter.

    Raises
    ------
    InputError
        From `Network.with_lesions`, if there is no such segment, or the scale is not positive.

    Examples
    --------
    >>> api.cow26().with_lesions(api.Hypoplasia("R_A1")).segment("R_A1").radius
    0.000585
    """

    segment: str
    scale: float = 0.5

    def apply(self, network: Network) -> Network:
        for segment in map(network.segment, network.segments_of(self.segment)):
            network = network.with_segment(segment.resized(segment.radius * self.scale))
        return network
