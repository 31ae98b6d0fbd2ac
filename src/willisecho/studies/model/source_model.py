"""The source paper's model, as the first rule hands it to every experiment."""

from dataclasses import dataclass, replace
from typing import Any

from willisecho.errors import InputError
from willisecho.network.graph import Network
from willisecho.network.scenario import Scenario
from willisecho.studies.model.settings import StenosisMean
from willisecho.waves.mean_state import mean_state


@dataclass(frozen=True)
class SourceModel:
    healthy: Network
    scenarios: tuple[Scenario, ...]
    harmonics: int
    stenosis_mean: StenosisMean = "full"

    def scenario(self, name: str) -> Scenario:
        for scenario in self.scenarios:
            if scenario.name == name:
                return scenario
        raise InputError(f"This experiment needs the scenario {name!r}: add it to the scenarios.")

    def network(self, scenario: str | Scenario) -> Network:
        """Return the network with a scenario's lesion. A listed scenario may be given by name."""
        chosen = self.scenario(scenario) if isinstance(scenario, str) else scenario
        network = self.healthy.with_lesions(*chosen.lesions)
        if self.stenosis_mean == "tangent" and chosen.kind == "stenosis" and chosen.percent:
            flow = mean_state(self.healthy).flow[network.index(chosen.segment)]
            return _with_tangent_loss(network, chosen.segment, abs(float(flow)))
        return network

    def with_stenosis_law(self, **changes: Any) -> "SourceModel":
        law = replace(self.healthy.stenosis_law, **changes)
        return replace(self, healthy=replace(self.healthy, stenosis_law=law))


def _with_tangent_loss(network: Network, name: str, flow: float) -> Network:
    """Replace a stenosis's loss by a fixed resistance: the slope of its law at this flow."""
    law, segment = network.stenosis_law, network.segment(name)
    loss = law.total_loss(segment.radius, segment.stenoses, network.blood)
    unit = replace(law, viscous=1.0).total_loss(segment.radius, segment.stenoses, network.blood)
    tangent = loss.viscous + 2 * loss.quadratic * flow
    return replace(network, stenosis_law=replace(law, viscous=tangent / unit.viscous, quadratic=0))
