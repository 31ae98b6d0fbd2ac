"""The linear model against solvers that step in time."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from willisecho.plots import style

# Each solver's name in a legend, and its place in the cycle of colours.
_SOLVERS = {
    "nonlinear": ("nonlinear solver", 0),
    "svonedsolver": ("svOneDSolver", 1),
    "svzerod": ("svZeroDSolver", 2),
}


def draw_validation(validation_waveform: pd.DataFrame, validation_ratios: pd.DataFrame) -> Figure:
    """Draw the engines' healthy waveforms and their ratios of flow harmonics."""
    figure, axes = style.panels(1, 2, 2.2)
    _draw_waveforms(axes[0], validation_waveform)
    _draw_ratios(axes[1], validation_ratios)
    style.title_panels(axes, "Healthy velocity", "Flow harmonics")
    return figure


def _draw_waveforms(panel: Axes, trace: pd.DataFrame) -> None:
    name, index = _SOLVERS[trace["engine"].iloc[0]]
    colour = style.COLOURS[index]
    for column, label, ink, dashes in (
        ("linear", "linear model", style.BLACK, "-"),
        ("solver", name, colour, "--"),
        ("corrected", "the same, corrected for distension", colour, ":"),
    ):
        velocity = trace[f"{column}_cm_s"]
        panel.plot(trace["time_s"].to_numpy(), velocity, dashes, color=ink, label=label)
    panel.set(xlabel="Time (s)", ylabel="Velocity (cm/s)", ylim=(0, None))
    panel.legend(loc="lower right", labelspacing=0.2, borderaxespad=0.1)


def _draw_ratios(panel: Axes, ratios: pd.DataFrame) -> None:
    """Draw each solver's median ratio, and every scenario of the solver that is judged."""
    judged = ratios[ratios["engine"] == ratios["engine"].iloc[0]]
    for _, curve in judged.groupby("scenario", sort=False):
        panel.plot(curve["harmonic"], curve["ratio"], color=style.GREY, lw=0.3)
    for engine, rows in ratios.drop_duplicates(["engine", "harmonic"]).groupby("engine"):
        name, index = _SOLVERS[str(engine)]
        panel.plot(rows["harmonic"], rows["median"], label=name, **style.series(index))
    panel.axhline(1, color=style.BLACK, lw=0.5, zorder=0)
    panel.set(xlabel="Harmonic", ylabel="Ratio to the linear model", xticks=range(2, 13, 2))
    panel.legend(loc="upper left", labelspacing=0.2, borderaxespad=0.1)
