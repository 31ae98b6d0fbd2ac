"""The patient's network, and how its collaterals supply the brain after an occlusion."""

import pandas as pd
from matplotlib.figure import Figure

from willisecho.network.lesions import Occlusion
from willisecho.network.patient import patient
from willisecho.pipeline.results import Results
from willisecho.plots import style
from willisecho.plots.network import draw_network
from willisecho.plots.network_layout import lay_out
from willisecho.units import ML
from willisecho.waves.solver import solve

_LESION = Occlusion("L_M1")


def solve_median_patient() -> Results:
    """Compute the median patient's mean flows with the left M1 occluded."""
    network = patient().with_lesions(_LESION)
    solution = solve(network)
    flows = [solution.mean_flow(name) / ML for name in network.names]
    table = pd.DataFrame({"segment": network.names, "flow_ml_s": flows})
    return Results(tables={"patient_flows": table})


def draw_patient_network(patient_flows: pd.DataFrame) -> Figure:
    """Draw the median patient's arteries, each with its mean flow."""
    figure = style.blank(4.9, 4.3)
    flows = dict(zip(patient_flows["segment"], patient_flows["flow_ml_s"] * ML, strict=True))
    draw_network(figure.subplots(), lay_out(patient().with_lesions(_LESION)), flows)
    return figure
