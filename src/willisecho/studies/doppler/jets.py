"""The jet in the throat of each left M1 stenosis."""

from dataclasses import replace

import pandas as pd

from willisecho.doppler.profile import lumen_at
from willisecho.network.graph import Network
from willisecho.pipeline.results import Results
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import CM, ML
from willisecho.waves.solver import solve
from willisecho.waves.waveform import waveform

_M1 = "L_M1"


def doppler_jets(source_model: SourceModel, heart_rate_bpm: float) -> Results:
    def peak_and_flow(network: Network) -> tuple[float, float]:
        """The peak of the area-mean velocity, at the throat if there is one, and the mean flow."""
        solution = solve(network, heart_rate_bpm, source_model.harmonics)
        lumen = lumen_at(solution, _M1, throat=bool(network.segment(_M1).stenoses))
        return waveform(lumen.mean_velocity).max() / CM, solution.flow(_M1)[0].real / ML

    results = Results()
    healthy_peak, healthy_flow = peak_and_flow(source_model.healthy)
    results.number("m1_psv", healthy_peak, "cm/s")
    results.number("m1_mean_flow", healthy_flow, "mL/s")
    rows = [(0.0, healthy_peak, 1.0, healthy_flow)]
    for scenario in source_model.scenarios:
        if scenario.kind != "stenosis" or scenario.segment != _M1:
            continue
        network, name = source_model.network(scenario.name), f"throat{scenario.percent:g}"
        peak, flow = peak_and_flow(network)
        rows.append((scenario.percent, peak, peak / healthy_peak, flow))
        results.number(f"{name}_psv", peak, "cm/s")
        results.number(f"{name}_psv_ratio", peak / healthy_peak)
        results.number(f"{name}_mean_flow", flow, "mL/s")
        peak, _ = peak_and_flow(_linearised(network, healthy_flow * ML))
        results.number(f"{name}_linearised_ratio", peak / healthy_peak)
    columns = ["stenosis_percent", "peak_cm_s", "peak_ratio", "mean_flow_ml_s"]
    results.tables["doppler_jets"] = pd.DataFrame(rows, columns=columns)
    return results


def _linearised(network: Network, flow: float) -> Network:
    """The stenosis as one fixed resistance for the mean too: its law's tangent at this flow."""
    law, segment = network.stenosis_law, network.segment(_M1)
    loss = law.total_loss(segment.radius, segment.stenoses, network.blood)
    unit = replace(law, viscous=1.0).total_loss(segment.radius, segment.stenoses, network.blood)
    tangent = loss.viscous + 2 * loss.quadratic * flow
    return replace(network, stenosis_law=replace(law, viscous=tangent / unit.viscous, quadratic=0))
