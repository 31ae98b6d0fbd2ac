"""A whole network: segments joined at named nodes, with inlets, blood and a beat."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

from willisecho.errors import InputError, nearest_hint
from willisecho.network.blood import Blood
from willisecho.network.inflow import Inflow
from willisecho.network.segment import Segment
from willisecho.network.stenosis_law import StenosisLaw
from willisecho.units import MINUTE


class Lesion(Protocol):
    """A change to a network's anatomy."""

    def apply(self, network: "Network") -> "Network": ...


@dataclass(frozen=True)
class Inlet:
    """A prescribed flow into a node, with its mean in m³/s."""

    node: str
    mean_flow: float

    def __post_init__(self) -> None:
        if not 0 <= self.mean_flow < math.inf:
            raise InputError(f"The mean flow into {self.node!r} cannot be {self.mean_flow:g}.")


@dataclass(frozen=True)
class Network:
    """With `distend`, waves are linearised about the vessels as the mean pressure inflates them.

    `age` records, in years, whom a `patient` network stands for. No solver reads it.
    """

    segments: tuple[Segment, ...]
    inlets: tuple[Inlet, ...]
    inflow: Inflow
    blood: Blood = field(default_factory=Blood)
    distend: bool = False
    stenosis_law: StenosisLaw = field(default_factory=StenosisLaw)
    age: float | None = None

    def __post_init__(self) -> None:
        for field_name in ("segments", "inlets"):
            object.__setattr__(self, field_name, tuple(getattr(self, field_name)))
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
        if name not in self._positions:
            raise InputError(f"There is no segment {name!r}. {nearest_hint(name, self.names)}")
        return self._positions[name]

    def segment(self, name: str) -> Segment:
        return self.segments[self.index(name)]

    def with_segment(self, segment: Segment) -> "Network":
        """This network, with `segment` in place of the one of its name."""
        at = self.index(segment.name)
        return replace(self, segments=(*self.segments[:at], segment, *self.segments[at + 1 :]))

    def with_lesions(self, *lesions: Lesion) -> "Network":
        network = self
        for lesion in lesions:
            network = lesion.apply(network)
        return network
