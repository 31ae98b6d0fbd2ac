"""The scenarios in svZeroDSolver, against the linear model."""

from dataclasses import replace

import numpy as np

from willisecho.pipeline.results import Results
from willisecho.solvers.settings import SvZeroDSettings
from willisecho.solvers.svzerod import solve_svzerod
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.validation import measures
from willisecho.studies.validation.measures import Harmonics, tabulate_beats


def solve_svzerod_scenarios(
    source_model: SourceModel, heart_rate_bpm: float, svzerod: SvZeroDSettings
) -> Results:
    """Solve every scenario with svZeroDSolver, and compare it with the linear model."""
    networks, highest = measures.scenario_networks(source_model), source_model.harmonics
    beats = [solve_svzerod(network, heart_rate_bpm, svzerod, highest) for network in networks]
    results = Results("svzerod", {"validation_svzerod": tabulate_beats(source_model, beats)})

    lumped = Harmonics.of(beats, highest)
    linear = measures.solve_linear(networks, heart_rate_bpm, highest)
    errors = measures.mean_flow_errors(source_model.healthy, lumped, linear)
    unnarrowed = [scenario.kind != "stenosis" for scenario in source_model.scenarios]
    results.number("svzerod_mean_flow_error", errors.max(), "%")
    results.number("svzerod_mean_flow_error_unnarrowed", errors[unnarrowed].max(), "%")
    ratios = measures.harmonic_ratios(source_model.healthy, lumped, linear)
    results.number("svzerod_ratio_min", np.nanmin(ratios))
    results.number("svzerod_ratio_max", np.nanmax(ratios))

    # With svZeroDSolver's steady friction in the lines, only its discretisation is left to differ.
    alike = [replace(n, blood=replace(n.blood, womersley=False)) for n in networks]
    steady = measures.solve_linear(alike, heart_rate_bpm, highest)
    gap = 100 * np.abs(measures.harmonic_ratios(source_model.healthy, lumped, steady) - 1)
    results.number("svzerod_same_friction_error", np.nanmax(gap), "%")
    results.number("svzerod_same_friction_error_6", np.nanmax(gap[:, : measures.LOW_ORDERS]), "%")
    return results
