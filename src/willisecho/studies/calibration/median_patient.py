"""The median patient's mean flows after an occlusion, for the figure of the network."""

import pandas as pd

from willisecho.network.graph import Network
from willisecho.network.lesions import Occlusion
from willisecho.network.patient import patient
from willisecho.pipeline.results import Results
from willisecho.units import ML
from willisecho.waves.solver import solve


def make_occluded_patient() -> Network:
    """Return the median patient with the left M1 occluded."""
    return patient().with_lesions(Occlusion("L_M1"))


def solve_median_patient() -> Results:
    """Compute the mean flow in each of that patient's segments."""
    network = make_occluded_patient()
    solution = solve(network)
    flows = [solution.mean_flow(name) / ML for name in network.names]
    table = pd.DataFrame({"segment": network.names, "flow_ml_s": flows})
    return Results(tables={"patient_flows": table})
