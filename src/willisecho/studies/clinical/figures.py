"""The localiser on held-out simulated subjects."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from willisecho.plots import style

_METHODS = {
    "localiser": "Localiser",
    "diameters": "with diameters",
    "source_perceptron": "Source's features",
    "pi_difference": "PI difference",
    "edv_difference": "EDV difference",
}


def draw_clinical_localiser(
    clinical_roc: pd.DataFrame,
    clinical_calibration: pd.DataFrame,
    clinical_confusion: pd.DataFrame,
    clinical_pairs: pd.DataFrame,
    clinical_evidence: pd.DataFrame,
) -> Figure:
    figure = style.blank(7.2)
    grid = figure.add_gridspec(3, 1, height_ratios=(1, 1.4, 0.8))
    top, middle, bottom = (
        list(figure.add_subfigure(grid[row]).subplots(1, count))
        for row, count in enumerate((3, 2, 2))
    )
    for panel, task in zip(top, ("lvo", "m1"), strict=False):
        _roc(panel, clinical_roc[clinical_roc["task"] == task])
    top[0].legend(loc="lower right")
    _calibration(top[2], clinical_calibration)
    sites = list(clinical_confusion["site"].unique())
    _map(middle[0], clinical_confusion, "share", sites, sites, least=0)
    middle[0].set(xlabel="Called", ylabel="True")
    _map(middle[1], clinical_pairs, "auc", sites[1:], sites[:-1], least=0.5)
    for panel, (_, parts) in zip(
        bottom, clinical_evidence.groupby("site", sort=False), strict=True
    ):
        _evidence(panel, parts)
    style.title_panels(
        [*top, *middle, *bottom],
        "Terminus or M1",
        "M1 alone",
        "Calibration",
        "Site called, at equal priors (%)",
        "AUC between two sites (%)",
        "Evidence in M1 occlusions",
        "Evidence in terminus occlusions",
    )
    return figure


def _roc(panel: Axes, curves: pd.DataFrame) -> None:
    for index, (method, label) in enumerate(_METHODS.items()):
        curve = curves[curves["method"] == method]
        look = style.series(index)
        look.update(markevery=(8 + 3 * index, 20), markersize=2.5)
        panel.plot(1 - curve["specificity"], curve["sensitivity"], label=label, **look)
    panel.set(xlabel="1 − specificity", ylabel="Sensitivity", xlim=(-0.02, 1), ylim=(0, 1.01))


def _calibration(panel: Axes, bins: pd.DataFrame) -> None:
    panel.plot([0, 1], [0, 1], color=style.GREY, lw=0.6)
    for index, (answer, label) in enumerate((("lvo", "LVO"), ("side", "Side"), ("site", "Site"))):
        own = bins[bins["answer"] == answer]
        panel.plot(own["predicted"], own["observed"], label=label, **style.series(index))
    panel.set(xlabel="Probability given", ylabel="Share that were so")
    panel.legend(loc="upper left")


def _map(
    panel: Axes, table: pd.DataFrame, value: str, rows: list[str], columns: list[str], least: float
) -> None:
    cells = table.pivot(index="site", columns="other", values=value).loc[rows, columns].to_numpy()
    panel.pcolormesh(cells, cmap="Blues", vmin=least, vmax=1, edgecolors="w", lw=0.5)
    for (row, column), cell in np.ndenumerate(cells):
        colour = "w" if cell > least + 0.6 * (1 - least) else "k"
        text = "" if np.isnan(cell) else f"{100 * cell:.0f}"
        panel.text(column + 0.5, row + 0.5, text, ha="center", va="center", size=6.5, color=colour)
    across, down = ([name.replace("ICA terminus", "term.") for name in n] for n in (columns, rows))
    panel.set_xticks(np.arange(len(across)) + 0.5, across, rotation=90)
    panel.set_yticks(np.arange(len(down)) + 0.5, down)
    panel.set_ylim(len(rows), 0)
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)


def _evidence(panel: Axes, parts: pd.DataFrame) -> None:
    names = parts["part"].str.replace("harmonic ", "").str.replace("heart ", "")
    reach = [parts["median"] - parts["low"], parts["high"] - parts["median"]]
    panel.bar(names, parts["median"], yerr=reach, color=style.SKY, error_kw={"lw": 0.7})
    panel.axhline(0, color="k", lw=0.6)
    panel.set(xlabel="Part of the input; numbers are harmonics", ylabel="Log odds of LVO")
