"""The jet in the throat of each left M1 stenosis."""

from dataclasses import replace

import pandas as pd

from willisecho.network.graph import Network
from willisecho.pipeline.results import Results
from willisecho.studies.model.passes import add_second_pass
from willisecho.studies.model.response import peak_velocity
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import CM, ML
from willisecho.waves.solver import solve

_M1 = "L_M1"


def doppler_jets(
    source_model: SourceModel, inferred_model: SourceModel, heart_rate_bpm: float
) -> Results:
    """Measure the jets of the stenoses, in both passes."""
    results = _measure_jets(source_model, heart_rate_bpm)
    add_second_pass(results, _measure_jets(inferred_model, heart_rate_bpm))
    return results


def _measure_jets(model: SourceModel, heart_rate_bpm: float) -> Results:
    def peak_and_flow(network: Network) -> tuple[float, float]:
        solution = solve(network, heart_rate_bpm, model.harmonics)
        return peak_velocity(solution, _M1) / CM, solution.flow(_M1)[0].real / ML

    results = Results()
    healthy_peak, healthy_flow = peak_and_flow(model.healthy)
    results.number("m1_psv", healthy_peak, "cm/s")
    results.number("m1_mean_flow", healthy_flow, "mL/s")
    rows = [(0.0, healthy_peak, 1.0, healthy_flow)]
    for scenario in model.scenarios:
        if scenario.kind != "stenosis" or scenario.segment != _M1:
            continue
        name, (peak, flow) = f"throat{scenario.percent:g}", peak_and_flow(model.network(scenario))
        rows.append((scenario.percent, peak, peak / healthy_peak, flow))
        results.number(f"{name}_psv", peak, "cm/s")
        results.number(f"{name}_psv_ratio", peak / healthy_peak)
        results.number(f"{name}_mean_flow", flow, "mL/s")
        if model.stenosis_mean == "full":
            peak, _ = peak_and_flow(replace(model, stenosis_mean="tangent").network(scenario))
            results.number(f"{name}_linearised_ratio", peak / healthy_peak)
    columns = ["stenosis_percent", "peak_cm_s", "peak_ratio", "mean_flow_ml_s"]
    results.tables["doppler_jets"] = pd.DataFrame(rows, columns=columns)
    return results
