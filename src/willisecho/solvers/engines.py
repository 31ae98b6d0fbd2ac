"""Every engine behind one call. Each is imported only when asked for: some are slow to load."""

from typing import Any

from willisecho.errors import InputError, nearest_hint
from willisecho.network.graph import Network
from willisecho.solvers.beat import Beat
from willisecho.units import MINUTE
from willisecho.waves.midpoints import Midpoints
from willisecho.waves.solver import checked_heart_rate, solve

ENGINES = ("linear", "nonlinear", "svzerod", "svonedsolver")
_STEPS_PER_HARMONIC = 32


def solve_with(
    engine: str,
    network: Network,
    heart_rate_bpm: float | None = None,
    harmonics: int = 25,
    **settings: Any,
) -> Midpoints:
    """SimVascular's engines need `settings`: `svzerod`, or `svonedsolver` and `containers`."""
    if engine not in ENGINES:
        raise InputError(f"There is no engine {engine!r}. {nearest_hint(engine, ENGINES)}")
    if engine == "linear":
        return solve(network, heart_rate_bpm, harmonics).midpoints()
    network.inflow.harmonics(harmonics)  # refuses an impossible number before the long part
    stepper = {"nonlinear": _nonlinear, "svzerod": _svzerod, "svonedsolver": _svonedsolver}[engine]
    rate = checked_heart_rate(network, heart_rate_bpm)
    return stepper(network, rate, harmonics, settings).midpoints(harmonics)


def _nonlinear(network: Network, bpm: float, harmonics: int, settings: dict[str, Any]) -> Beat:
    from willisecho.solvers.nonlinear import Resolution, solve_nonlinear

    steps = max(Resolution.steps_per_beat, _STEPS_PER_HARMONIC * harmonics)
    return solve_nonlinear(network, bpm, resolution=Resolution(steps_per_beat=steps))


def _svzerod(network: Network, bpm: float, harmonics: int, settings: dict[str, Any]) -> Beat:
    from willisecho.solvers.settings import SvZeroDSettings
    from willisecho.solvers.svzerod import solve_svzerod

    return solve_svzerod(network, bpm, SvZeroDSettings(**settings["svzerod"]), harmonics)


def _svonedsolver(network: Network, bpm: float, harmonics: int, settings: dict[str, Any]) -> Beat:
    from willisecho.solvers.container_settings import ContainersSettings
    from willisecho.solvers.programs import Program
    from willisecho.solvers.settings import SvOneDSolverSettings
    from willisecho.solvers.svonedsolver import run
    from willisecho.solvers.svonedsolver_deck import Deck

    deck = Deck(network, MINUTE / bpm, harmonics, SvOneDSolverSettings(**settings["svonedsolver"]))
    return run(deck, Program("svonedsolver", ContainersSettings(**settings["containers"])))
