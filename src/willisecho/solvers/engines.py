"""Every engine behind one call, and how its equations differ from the linear model's.

Each engine is imported only when it is asked for, because some are slow to load.
"""

from typing import Any

from willisecho.errors import InputError, nearest_hint
from willisecho.network.graph import Network
from willisecho.solvers.beat import Beat
from willisecho.units import MINUTE
from willisecho.waves.midpoints import Midpoints
from willisecho.waves.solver import choose_heart_rate, solve

ENGINES = ("linear", "nonlinear", "svzerod", "svonedsolver")
_STEPS_PER_HARMONIC = 32


def solve_with(
    engine: str,
    network: Network,
    heart_rate_bpm: float | None = None,
    harmonics: int = 25,
    **settings: Any,
) -> Midpoints:
    """Solve a network with the named engine, and return the harmonics at its midpoints.

    SimVascular's engines need `settings`: `svzerod`, or `svonedsolver` and `containers`.
    """
    if engine not in ENGINES:
        raise InputError(f"There is no engine {engine!r}. {nearest_hint(engine, ENGINES)}")
    if engine == "linear":
        return solve(network, heart_rate_bpm, harmonics).midpoints()
    network.inflow.harmonics(harmonics)  # refuses an impossible number before the long part
    stepper = {"nonlinear": _nonlinear, "svzerod": _svzerod, "svonedsolver": _svonedsolver}[engine]
    rate = choose_heart_rate(network, heart_rate_bpm)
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
    from willisecho.solvers.programs import Program
    from willisecho.solvers.settings import ContainersSettings, SvOneDSolverSettings
    from willisecho.solvers.svonedsolver import run
    from willisecho.solvers.svonedsolver_deck import Deck

    deck = Deck(network, MINUTE / bpm, harmonics, SvOneDSolverSettings(**settings["svonedsolver"]))
    return run(deck, Program("svonedsolver", ContainersSettings(**settings["containers"])))


def list_caveats(engine: str, network: Network) -> list[str]:
    """Return a sentence for each way in which this engine differs from the linear one here."""
    if engine not in ("nonlinear", "svonedsolver"):
        return []
    caveats = []
    if not network.distend:
        caveats.append(
            f"The {engine} engine cannot keep the radii fixed: it takes them as unloaded, and "
            "they widen under pressure by Olufsen's wall law. Its velocities are therefore lower "
            "than those of the linear engine, whose radii stay as given."
        )
    elif engine == "svonedsolver":
        caveats.append(
            "svOneDSolver uses Olufsen's wall law, which softens under load, where the other "
            "engines use the square-root law. Its pulse pressures are therefore lower."
        )
    if any(any(segment.stenoses) for segment in network.segments):
        caveats.append(
            f"In the {engine} engine a stenosis is a smooth throat, with no jet loss. It passes "
            "more flow than in the linear engine, which has that loss."
        )
    return caveats
