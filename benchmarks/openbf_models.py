"""Mean and pulse pressure of openBF models in the linear engine, over those in the nonlinear one.

    python benchmarks/openbf_models.py MODEL.yaml ...

With no argument it takes the example. The ranges are over all segments' midpoints.
"""

import sys
from pathlib import Path

import numpy as np

from willisecho.api import read_network, solve, waveform
from willisecho.notes import printing_notes
from willisecho.project import ROOT
from willisecho.solvers.engines import solve_with
from willisecho.units import ML, MMHG


def compare(path):
    with printing_notes():
        network = read_network(path)
    solution = solve(network)
    outflow = sum(solution.flow(s.name, 1)[0].real for s in network.segments if s.bed)
    inflow = network.inlets[0].mean_flow
    print(
        f"{path.name}: inflow {inflow / ML:.3f} mL/s, outflow differs by {outflow / inflow - 1:.0e}"
    )
    both = solution.midpoints(), solve_with("nonlinear", network)
    beats = np.array([waveform(midpoints.pressure) / MMHG for midpoints in both])
    first = next(at for at, name in enumerate(network.names) if "~" not in name)
    for title, (linear, nonlinear) in (("mean", beats.mean(2)), ("pulse", np.ptp(beats, axis=2))):
        ratio = linear / nonlinear
        print(
            f"  {title:5} pressure in {network.names[first]}: {linear[first]:.1f} against "
            f"{nonlinear[first]:.1f} mmHg; ratio {ratio.min():.3f} to {ratio.max():.3f}, "
            f"median {np.median(ratio):.3f}"
        )


if __name__ == "__main__":
    for model in sys.argv[1:] or [ROOT / "examples/openbf/bifurcation.yaml"]:
        compare(Path(model))
