"""Both models beside the measurements on people."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from willisecho.plots import style

_PANELS = {
    "End-diastolic velocity, EDV (cm/s)": {
        "edv_controls": "Controls",
        "edv_ica_atherothrombotic": "ICA occluded, thrombotic",
        "edv_ica_cardioembolic": "ICA occluded, embolic",
    },
    "EDV ratio": {"edv_ratio_controls_limit": "Largest among controls"},
    "Cerebral flow (mL/min)": {"cerebral_flow": "Total"},
    "Share, or area under the ROC curve": {
        "patients_above_1_4": "ICA occluded: ratio above 1.4",
        "bedside_auc": "EDV difference: AUC",
        "bedside_specificity": "EDV difference: specificity",
        "bedside_auc_by_eye": "By eye (models: PI): AUC",
        "circle_complete": "Complete circle",
        "circle_no_pcoas": "Lacks both PCoAs only",
        "share_ica": "Flow in both ICAs",
        "share_mca": "Flow in one MCA",
        "share_aca": "Flow in one ACA",
        "share_pca": "Flow in one PCA",
    },
}
_SOURCES: tuple[tuple[str, str, str, dict[str, Any]], ...] = (
    ("value", "sd", "People", {"marker": "*", "color": style.BLACK, "markersize": 6}),
    (
        "cow26",
        "cow26_sd",
        "Prescribed inlets",
        {"marker": "s", "color": style.VERMILION, "mfc": "w"},
    ),
    ("cow33", "cow33_sd", "Heart-driven", {"marker": "o", "color": style.BLUE}),
)
_GROUPS = {"healthy": "Healthy", "M1": "M1", "origin": "ICA origin", "terminus": "ICA terminus"}


def draw_clinical_people(clinical_people: pd.DataFrame, clinical_ratios: pd.DataFrame) -> Figure:
    figure = style.blank(5.2)
    halves = figure.add_gridspec(1, 2, width_ratios=(1.5, 1))
    heights = [len(rows) for rows in _PANELS.values()]
    dots = list(figure.add_subfigure(halves[0]).subplots(len(heights), 1, height_ratios=heights))
    curves = list(figure.add_subfigure(halves[1]).subplots(2, 1))
    for panel, rows in zip(dots, _PANELS.values(), strict=True):
        _dots(panel, clinical_people.set_index("id").loc[list(rows)], list(rows.values()))
    dots[-1].legend(loc="lower right", handletextpad=0.3, frameon=True, framealpha=1)
    for panel, model in zip(curves, ("cow26", "cow33"), strict=True):
        _ratios(panel, clinical_ratios[clinical_ratios["model"] == model])
    curves[0].legend()
    style.title_panels([*dots, *curves], *_PANELS, "Prescribed inlets", "Heart-driven")
    return figure


def _dots(panel: Axes, rows: pd.DataFrame, names: list[str]) -> None:
    places = np.arange(len(rows))
    for offset, (value, sd, label, look) in zip((-0.25, 0, 0.25), _SOURCES, strict=True):
        panel.errorbar(rows[value], places + offset, xerr=rows[sd], ls="", label=label, **look)
    for place in places[::2]:
        panel.axhspan(place - 0.5, place + 0.5, color=style.PALE, alpha=0.5, lw=0, zorder=0)
    panel.set_yticks(places, names)
    panel.set_ylim(len(rows) - 0.5, -0.5)
    panel.tick_params(axis="y", length=0)


def _ratios(panel: Axes, curves: pd.DataFrame) -> None:
    for index, (group, label) in enumerate(_GROUPS.items()):
        curve = curves[curves["group"] == group]
        panel.plot(curve["ratio"], curve["above"], label=label, **style.series(index, marker=False))
    panel.axvline(1.4, color=style.GREY, lw=0.6)
    panel.set(xscale="log", xlabel="EDV ratio", ylabel="Share of subjects above it", ylim=(0, 1.02))
    panel.set_xticks([1, 1.4, 2, 4, 8], ["1", "1.4", "2", "4", "8"])
    panel.minorticks_off()
