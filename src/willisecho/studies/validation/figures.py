"""The validation: the source's comparison, the signatures that survive, and our solver's checks."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from willisecho.plots import style

_ENGINES = {"nonlinear": "nonlinear 1D", "svonedsolver": "svOneDSolver", "svzerod": "svZeroDSolver"}
_CAUSES = {
    "as_run": "as run",
    "faint_pulse": "faint pulse",
    "steady_friction": "steady friction",
    "backward_euler": "backward Euler",
}


def draw_validation(validation_waveform: pd.DataFrame, validation_ratios: pd.DataFrame) -> Figure:
    figure, axes = style.panels(1, 3, 2.4)
    trace, solver = validation_waveform, _ENGINES[validation_waveform["engine"].iloc[0]]
    labels = {
        "linear": "line model",
        "solver": solver,
        "corrected": r"the same, times $\bar A/A_0$",
    }
    looks = [style.series(index, marker=False) for index in (0, 1, 3)]
    looks[-1]["color"] = style.BLACK
    for look, (column, label) in zip(looks, labels.items(), strict=True):
        axes[0].plot(trace["time_s"], trace[f"{column}_cm_s"], label=label, **look)
    axes[0].set(xlabel="Time (s)", ylabel="Velocity (cm/s)", ylim=(0, None))
    axes[0].legend(loc="lower right")

    titles = []
    engines = validation_ratios.groupby("engine", sort=False)
    for panel, (engine, rows) in zip(axes[1:], engines, strict=True):
        for _, curve in rows.groupby("scenario", sort=False):
            (each,) = panel.plot(curve["harmonic"], curve["ratio"], color=style.GREY, lw=0.4)
        (median,) = panel.plot(curve["harmonic"], curve["median"], **style.series(0))
        panel.legend([each, median], ["each scenario", "median"], loc="upper left")
        _ratio_axes(panel)
        titles.append(_ENGINES[str(engine)])
    axes[2].sharey(axes[1])
    axes[2].autoscale()
    style.title_panels(axes, "Healthy, right CCA", *titles)
    return figure


def _ratio_axes(panel: Axes) -> None:
    panel.axhline(1, color=style.BLACK, lw=0.5, zorder=0)
    panel.set(xlabel="Harmonic", ylabel="Flow over the line model's", xticks=range(2, 13, 2))


def draw_validation_lesions(
    validation_means: pd.DataFrame, validation_signatures: pd.DataFrame
) -> Figure:
    figure, axes = style.panels(1, 4, 1.1 + 0.16 * len(validation_means), sharey=True)
    place = pd.Series(range(len(validation_means)), index=validation_means["scenario"].astype(str))
    for index, label in enumerate(("mean flow", "inlet pressure")):
        errors = validation_means[f"{label.replace(' ', '_')}_error_percent"]
        axes[0].plot(errors, place, label=label, **_dots(index + 2))
    axes[0].set(xscale="log", xlabel="Difference (%)")
    for index, (quantity, rows) in enumerate(validation_signatures.groupby("quantity")):
        at = place[rows["scenario"].astype(str)]
        if index == 0:
            axes[1].plot(rows["linear_size_percent"], at, "k|", ms=7, label="line model")
        for panel, column in zip(axes[1:], ("size_percent", "kept", "likeness"), strict=True):
            panel.plot(rows[column], at, label=str(quantity), **_dots(index))
    axes[1].set(xscale="log", xlabel="RMS change (%)")
    axes[2].set(xlabel="Projection", xlim=(0, None))
    axes[3].set(xlabel="Cosine")
    for panel in axes[2:]:
        panel.axvline(1, color=style.BLACK, lw=0.5, zorder=0)
    for panel in axes:
        panel.grid(axis="y", color=style.PALE)
    axes[0].set_yticks(np.asarray(place), map(style.plain, validation_means["label"].astype(str)))
    axes[0].invert_yaxis()
    handles = [line for panel in axes[:2] for line in panel.lines]
    figure.legend(handles=handles, loc="outside lower center", ncols=5)
    style.title_panels(axes, "Means", "Signature's size", "Signature kept", "Signature's shape")
    return figure


def _dots(index: int) -> dict[str, Any]:
    return style.series(index) | {"linestyle": "", "fillstyle": "none" if index % 2 else "full"}


def draw_nonlinear_checks(
    validation_causes: pd.DataFrame,
    validation_sweep: pd.DataFrame,
    nonlinear_convergence: pd.DataFrame,
    nonlinear_limit: pd.DataFrame,
) -> Figure:
    figure, axes = style.panels(2, 2, 4.4)
    order, limit, causes, sweep = axes
    steps, change = nonlinear_convergence["steps_per_beat"], nonlinear_convergence["change"]
    order.loglog(steps, change, label="measured", **style.series(0))
    guide = 2 * change.iloc[-1] * (steps.iloc[-1] / steps) ** 2
    order.loglog(steps, guide, ":", color=style.BLACK, label="slope of second order")
    cells = nonlinear_convergence["cell_mm"]
    order.set_xticks(steps, [f"{n}\n{cell:g}" for n, cell in zip(steps, cells, strict=True)])
    order.xaxis.set_minor_locator(NullLocator())
    order.set(xlabel="Steps a beat, and cell (mm)", ylabel="Change on halving both")

    names = {"pulse": "pulse alone", "inflow": "pulse and mean"}
    for index, (shrunk, rows) in enumerate(nonlinear_limit.groupby("shrunk", sort=False)):
        limit.loglog(rows["share"], rows["gap"], label=names[str(shrunk)], **style.series(index))
    limit.set(xlabel="Share of the full inflow", ylabel="Difference from the lines")

    for index, (name, label) in enumerate(_CAUSES.items()):
        median = validation_causes[f"median_ratio_{name}"]
        causes.plot(validation_causes["harmonic"], median, label=label, **style.series(index))
    for index, (rate, rows) in enumerate(validation_sweep.groupby("heart_rate_bpm")):
        sweep.plot(
            rows["harmonic"], rows["median_ratio"], label=f"{rate:g} bpm", **style.series(index)
        )
    for panel in (causes, sweep):
        _ratio_axes(panel)
        panel.legend(loc="upper left")
    order.legend(loc="lower left")
    limit.legend(loc="lower right")
    style.title_panels(axes, "Convergence", "The linear limit", "Causes of the gap", "Heart rate")
    return figure
