"""A whole network: segments joined at named nodes, with inlets, blood and a beat."""

import math
from collections import Counter
from dataclasses import KW_ONLY, InitVar, dataclass, field, replace
from functools import cached_property
from typing import Protocol

from willisecho.errors import InputError, nearest_hint, require_type
from willisecho.network.blood import Blood
from willisecho.network.inflow import Inflow
from willisecho.network.segment import Segment
from willisecho.network.stenosis_law import StenosisLaw
from willisecho.network.taper import vessels
from willisecho.network.vessel_names import UnknownVessel, segments_named
from willisecho.notes import some
from willisecho.units import MINUTE, ML


class Lesion(Protocol):
    """A change to a network's anatomy."""

    def apply(self, network: "Network") -> "Network": ...


@dataclass(frozen=True)
class Inlet:
    """A flow that is prescribed into a node. Its pulse has the shape of the network's inflow.

    Parameters
    ----------
    node : str
        The start or the end of a segment.
    mean_flow : float
        The mean over a beat, in m³/s.

    Raises
    ------
    InputError
        If the flow is negative or not finite.

    Examples
    --------
    >>> api.Inlet("heart", mean_flow=90e-6)
    Inlet(node='heart', mean_flow=9e-05)
    """

    node: str
    mean_flow: float

    def __post_init__(self) -> None:
        if not 0 <= self.mean_flow < math.inf:
            raise InputError(f"The mean flow into {self.node!r} cannot be {self.mean_flow:g}.")


@dataclass(frozen=True)
class Network:
    """Arteries joined at named nodes, with the flow that enters them and the blood that they carry.

    A network is immutable. Make a changed copy with `with_lesions`, `with_segment` or
    `dataclasses.replace`.

    Parameters
    ----------
    segments : sequence of Segment
        Segments that share a node are joined there.
    inlets : sequence of Inlet
        Where blood enters, and its mean flow.
    inflow : Inflow
        The shape and the period of the beat at all inlets.
    blood : Blood, optional
        Its density, viscosity and friction.
    distend : bool, default False
        Whether the mean pressure widens and stiffens the vessels before the waves are solved.
    stenosis_law : StenosisLaw, optional
        The pressure loss across each stenosis.
    age : float, optional
        The age in years for which `patient` made the vessels. No solver reads it.
    any_age : bool, default False
        True if no age was asked for, so that a cohort of this network has adults of all ages.

    Attributes
    ----------
    names : tuple of str
        The segments' names, in their order.
    heart_rate_bpm : float
        The rate of the inflow.

    Raises
    ------
    InputError
        If two segments have one name, if no segment touches an inlet, or if a copy changes the age
        and not the vessels.

    Examples
    --------
    >>> tube = api.Segment("tube", "a", "b", 0.2, 3e-3, 0.4e6, bed=api.Bed(2e9, 3e-10))
    >>> api.Network([tube], [api.Inlet("a", 6e-6)], api.cow26().inflow)
    <Network of 1 segment, 6 mL/s at 60 bpm>
    >>> api.cow26().with_lesions(api.Occlusion("left MCA"))
    <Network of 26 segments, 12 mL/s at 60 bpm, 'L_M1' occluded>
    """

    segments: tuple[Segment, ...]
    inlets: tuple[Inlet, ...]
    inflow: Inflow
    blood: Blood = field(default_factory=Blood)
    distend: bool = False
    stenosis_law: StenosisLaw = field(default_factory=StenosisLaw)
    age: float | None = None
    _: KW_ONLY
    any_age: bool = field(default=False, compare=False)
    # `dataclasses.replace` passes this on, and so shows which fields it has changed.
    _copied_from: InitVar[tuple[float | None, object] | None] = None

    def __post_init__(self, _copied_from: tuple[float | None, object] | None) -> None:
        old_age, old_segments = _copied_from or (self.age, None)
        if self.age not in (None, old_age):
            if self.segments is old_segments:
                raise InputError(
                    "A network's age only records whom its vessels were made for, so changing it "
                    f"would change nothing. Start from patient({self.age})."
                )
            object.__setattr__(self, "any_age", False)
        require_type(self.inflow, Inflow, "inflow", "To read one from a file, use read_inflow.")
        for field_name in ("segments", "inlets"):
            object.__setattr__(self, field_name, tuple(getattr(self, field_name)))
        object.__setattr__(self, "_copied_from", (self.age, self.segments))
        if not self.segments:
            raise InputError("A network needs at least one segment.")
        name, count = Counter(self.names).most_common(1)[0]
        if count > 1:
            raise InputError(f"{count} segments are named {name!r}.")
        nodes = {node for s in self.segments for node in (s.start, s.end)}
        for inlet in self.inlets:
            if inlet.node not in nodes:
                hint = nearest_hint(inlet.node, nodes)
                raise InputError(f"No segment touches the inlet node {inlet.node!r}. {hint}")

    def __repr__(self) -> str:
        inflow = sum(inlet.mean_flow for inlet in self.inlets) / ML
        facts = [
            f"{len(self.segments)} segment{'s' * (len(self.segments) > 1)}",
            f"{inflow:.3g} mL/s at {self.heart_rate_bpm:.3g} bpm",
            *([f"age {self.age:.0f}"] if self.age else []),
        ]
        occluded = [s.name for s in self.segments if s.shut_at_start or s.shut_at_end]
        narrowed = [s.name for s in self.segments if any(s.stenoses)]
        lesions = {"occluded": occluded, "narrowed": narrowed}
        facts += [f"{some(names, 2)} {kind}" for kind, names in lesions.items() if names]
        return f"<Network of {', '.join(facts)}>"

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(segment.name for segment in self.segments)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    @property
    def heart_rate_bpm(self) -> float:
        """The rate at which the network is solved unless another is asked for."""
        return MINUTE / self.inflow.period

    def index(self, name: str) -> int:
        """Return the position of a segment in `segments`. See `segment` for the names."""
        if name not in self._positions:
            name = self._vessels_named(name)[0]
        return self._positions[name]

    def segment(self, name: str) -> Segment:
        """Return the segment of this name, such as `L_M1`, or of a clinical one: `left MCA`.

        If the name covers several segments, as `left ICA` does, return the one furthest upstream.
        """
        return self.segments[self.index(name)]

    def segments_of(self, name: str) -> list[str]:
        """Return the names of all the segments that a name covers, from upstream."""
        if name in self._positions:
            return [name]
        pieces = vessels(self.names)
        return [piece for vessel in self._vessels_named(name) for piece in pieces[vessel]]

    def with_segment(self, segment: Segment) -> "Network":
        """Return this network, with `segment` in place of the one of exactly its name."""
        if (at := self._positions.get(segment.name)) is None:
            hint = nearest_hint(segment.name, self.names)
            raise InputError(f"There is no segment {segment.name!r}. {hint}")
        return replace(self, segments=(*self.segments[:at], segment, *self.segments[at + 1 :]))

    def with_lesions(self, *lesions: Lesion) -> "Network":
        """Return this network with each Occlusion, Stenosis, Absence or Hypoplasia applied."""
        network = self
        for lesion in lesions:
            if not hasattr(lesion, "apply"):
                raise InputError(
                    f"A {type(lesion).__name__} is not a lesion. Give each as an argument of its "
                    "own, as in with_lesions(Occlusion('L_M1'), Absence('ACoA'))."
                )
            network = lesion.apply(network)
        return network

    def _vessels_named(self, name: str) -> tuple[str, ...]:
        require_type(name, str, "segment", "Give a segment's name, such as 'L_M1'.")
        try:
            return segments_named(name, vessels(self.names))
        except UnknownVessel as unknown:
            raise InputError(f"There is no segment {name!r}. {unknown.hint}") from None


def require_network(network: object) -> None:
    """Raise an InputError for a name or a path that was given in place of a network."""
    require_type(network, Network, "network", "Make one with patient(), cow26() or read_network.")
