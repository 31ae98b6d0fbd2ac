"""The scenarios in our nonlinear solver."""

from collections.abc import Iterable
from dataclasses import replace

from willisecho.network.graph import Network
from willisecho.pipeline.results import Results
from willisecho.solvers.beat import Beat
from willisecho.solvers.nonlinear import Equations, Resolution, solve_nonlinear
from willisecho.solvers.settings import NonlinearSettings
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.validation.measures import scenario_networks, tabulate_beats
from willisecho.units import MM


def scale_pulse(network: Network, share: float) -> Network:
    """Return the network with the same mean inflow, and this share of its pulse."""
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
    """Solve each network with our nonlinear solver, under these settings."""
    equations = Equations(settings.tube_law, settings.momentum_factor)
    steps = max(settings.steps_per_beat, 8 * harmonics)
    resolution = Resolution(
        settings.cell_mm * MM, steps, settings.tolerance, settings.max_beats, second_order
    )
    changed = (replace(n, blood=replace(n.blood, friction=settings.friction)) for n in networks)
    return [solve_nonlinear(network, heart_rate_bpm, equations, resolution) for network in changed]


def solve_nonlinear_scenarios(
    source_model: SourceModel, heart_rate_bpm: float, nonlinear: NonlinearSettings
) -> Results:
    """Solve every scenario with the nonlinear engine, and tabulate its last beat."""
    beats = nonlinear_beats(
        scenario_networks(source_model), heart_rate_bpm, nonlinear, source_model.harmonics
    )
    results = Results("nonlinear", {"validation_nonlinear": tabulate_beats(source_model, beats)})
    results.number("nonlinear_momentum_factor", nonlinear.momentum_factor)
    results.number("nonlinear_beats", max(beat.beats for beat in beats))
    results.number("nonlinear_beat_change", max(beat.change for beat in beats))
    return results
