"""Where a solver's equations are not those of the linear model, so that its answer differs."""

from willisecho.network.graph import Network


def caveats(engine: str, network: Network) -> list[str]:
    """Whole sentences, for the user who asked for this engine on this network."""
    if engine not in ("nonlinear", "svonedsolver"):
        return []
    said = []
    if not network.distend:
        said.append(
            f"The {engine} engine cannot keep the radii fixed: it takes them as unloaded, and "
            "they widen under pressure by Olufsen's wall law. Its velocities are therefore lower "
            "than those of the linear engine, whose radii stay as given."
        )
    elif engine == "svonedsolver":
        said.append(
            "svOneDSolver uses Olufsen's wall law, which softens under load, where the other "
            "engines use the square-root law. Its pulse pressures are therefore lower."
        )
    if any(any(segment.stenoses) for segment in network.segments):
        said.append(
            f"In the {engine} engine a stenosis is a smooth throat, with no jet loss. It passes "
            "more flow than in the linear engine, which has that loss."
        )
    return said
