"""The source paper's model, as the first rule hands it to every experiment."""

from dataclasses import dataclass

from willisecho.errors import InputError
from willisecho.network.graph import Network
from willisecho.network.scenario import Scenario


@dataclass(frozen=True)
class SourceModel:
    healthy: Network
    scenarios: tuple[Scenario, ...]
    harmonics: int

    def scenario(self, name: str) -> Scenario:
        for scenario in self.scenarios:
            if scenario.name == name:
                return scenario
        raise InputError(f"This experiment needs the scenario {name!r}: add it to the scenarios.")

    def network(self, scenario: str) -> Network:
        return self.healthy.with_lesions(*self.scenario(scenario).lesions)
