"""The scenarios in our nonlinear solver."""

from collections.abc import Iterable
from dataclasses import replace

from willisecho.network.graph import Network
from willisecho.pipeline.results import Results
from willisecho.solvers.beat import Beat
from willisecho.solvers.nonlinear import Equations, Resolution, solve_nonlinear
from willisecho.solvers.settings import NonlinearSettings
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.validation.measures import beats_table, networks_of
from willisecho.units import MM


def with_pulse(network: Network, share: float) -> Network:
    """The same mean inflow, with this share of its pulse."""
    inflow = network.inflow
    flows = tuple(inflow.mean + share * (flow - inflow.mean) for flow in inflow.flows)
    return replace(network, inflow=replace(inflow, flows=flows))


def nonlinear_beats(
    networks: Iterable[Network],
    heart_rate_bpm: float,
    settings: NonlinearSettings,
    harmonics: int,
    second_order: bool = True,
) -> list[Beat]:
    equations = Equations(settings.tube_law, settings.momentum_factor)
    steps = max(settings.steps_per_beat, 8 * harmonics)
    resolution = Resolution(
        settings.cell_mm * MM, steps, settings.tolerance, settings.max_beats, second_order
    )
    rubbed = (replace(n, blood=replace(n.blood, friction=settings.friction)) for n in networks)
    return [solve_nonlinear(network, heart_rate_bpm, equations, resolution) for network in rubbed]


def solve_nonlinear_scenarios(
    source_model: SourceModel, heart_rate_bpm: float, nonlinear: NonlinearSettings
) -> Results:
    beats = nonlinear_beats(
        networks_of(source_model), heart_rate_bpm, nonlinear, source_model.harmonics
    )
    results = Results("nonlinear", {"validation_nonlinear": beats_table(source_model, beats)})
    results.number("nonlinear_momentum_factor", nonlinear.momentum_factor)
    results.number("nonlinear_beats", max(beat.beats for beat in beats))
    results.number("nonlinear_beat_change", max(beat.change for beat in beats))
    return results
