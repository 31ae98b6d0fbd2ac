"""Our nonlinear solver beside svOneDSolver: the same equations, at the config's settings.

Usage: python benchmarks/nonlinear.py [SCENARIO ...]. It needs OneDSolver on the PATH, and about a
minute for each scenario. Times are CPU seconds, after compiling.
"""

import os
import sys
import time

import numpy as np

from willisecho.cli.commands.solve import engine_settings
from willisecho.errors import InputError
from willisecho.network.builtin import cow26
from willisecho.network.scenario import SCENARIOS
from willisecho.solvers.engines import solve_with

HEART_RATE_BPM = 72


def timed(engine, network):
    started = time.process_time() + sum(os.times()[2:4])
    midpoints = solve_with(engine, network, HEART_RATE_BPM, **engine_settings())
    return midpoints.flow, time.process_time() + sum(os.times()[2:4]) - started


def main(names):
    lesions = {scenario.name: scenario.lesions for scenario in SCENARIOS}
    if unknown := set(names) - set(lesions):
        raise InputError(f"There is no scenario {unknown.pop()!r}. Choose from {list(lesions)}.")
    timed("nonlinear", cow26())
    for name in names:
        network = cow26().with_lesions(*lesions[name])
        theirs, their_time = timed("svonedsolver", network)
        ours, our_time = timed("nonlinear", network)
        terminal = [s.bed is not None for s in network.segments] & (ours[:, 0] != 0)
        carotids = [network.index("L_CCA"), network.index("R_CCA")]
        means = np.abs(ours[terminal, 0] / theirs[terminal, 0] - 1).max()
        harmonics = np.abs(np.abs(ours[carotids, 1:7] / theirs[carotids, 1:7]) - 1).max()
        print(
            f"{name}: ours {our_time:.3f} s, svOneDSolver {their_time:.1f} s, "
            f"{their_time / our_time:.0f} times faster. Terminal mean flows within {means:.2%}, "
            f"carotid harmonics 1 to 6 within {harmonics:.2%}."
        )


if __name__ == "__main__":
    try:
        main(sys.argv[1:] or ["healthy"])
    except InputError as error:
        sys.exit(str(error))
