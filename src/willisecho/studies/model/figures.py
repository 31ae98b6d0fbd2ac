"""The schematics: the network, whose nodes' places are set here, and the study's stages."""

from itertools import pairwise, product
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from willisecho.arrays import Floats
from willisecho.plots import style

# The right side; the left is its mirror image.
_PLACES = {
    "cca_root": (3.6, 0.0),
    "bulb": (3.6, 2.6),
    "eca_end": (5.8, 3.7),
    "pcoa_ica": (2.6, 5.0),
    "terminus": (2.3, 6.1),
    "m1_m2": (4.4, 6.3),
    "m2_end": (5.8, 6.9),
    "a1_a2": (0.65, 6.9),
    "a2_end": (0.9, 8.3),
    "pcoa_pca": (1.35, 3.5),
    "p2_end": (2.55, 2.4),
    "va_root": (1.4, 0.0),
    "ba_root": (0.0, 1.6),
    "ba_tip": (0.0, 3.1),
}
_LABELS_OUTSIDE = {"CCA", "ICA1", "ICA2", "VA", "A2", "ECA", "M2", "BA"}
_POINTS_PER_MM = 1.5
_WIDTHS, _GAP = (1.15, 1.15, 1.65, 1.2, 1.05), 0.25


def _place(node: str) -> Floats:
    x, y = _PLACES[node.removeprefix("L_").removeprefix("R_")]
    return np.array([-x if node.startswith("L_") else x, y])


def draw_network(network: pd.DataFrame, scenarios: pd.DataFrame) -> Figure:
    figure, (panel,) = style.panels(1, 1, 2.3)
    ends = {}
    for row in network.to_dict("records"):
        start, end = ends[row["segment"]] = _place(row["from"]), _place(row["to"])
        width = 2 * row["radius_mm"] * _POINTS_PER_MM / 1.5
        panel.plot(*np.transpose([start, end]), color="#B9B9B9", lw=width, solid_capstyle="round")
        if not row["segment"].startswith("L_"):
            _label(panel, row["segment"].removeprefix("R_"), start, end)
        if pd.notna(row["bed_resistance_pa_s_m3"]):
            _mark(panel, end, "Windkessel bed", "s", style.GREEN)
        if pd.notna(row["inflow_ml_s"]):
            _mark(panel, start, "Prescribed inflow", "^", style.BLUE)
            panel.text(
                start[0], -0.35, f"{row['inflow_ml_s']:g} mL/s", ha="center", va="top", size=6
            )
        if row["segment"].endswith("CCA"):
            _mark(panel, (start + end) / 2, "Doppler station", "o", style.BLACK)
    for row in scenarios.dropna(subset="segment").to_dict("records"):
        start, end = ends[row["segment"]]
        along = {"occlusion": 0.5, "stenosis": 0.95}.get(row["kind"], 0.0)
        direction = (end - start) / np.linalg.norm(end - start)
        spot = start + along * direction if along else end - 0.35 * direction
        if row["kind"] == "stenosis":
            _mark(panel, spot, "Stenosis", "d", style.ORANGE)
        else:
            _mark(panel, spot, "Occlusion", "X", style.VERMILION)
    for x, side in ((-4.5, "Left"), (4.5, "Right")):
        panel.text(x, 8.1, side, ha="center", style="italic")
    handles = {line.get_label(): line for line in panel.get_legend_handles_labels()[0]}
    panel.legend(handles=list(handles.values()), loc="center left", bbox_to_anchor=(1.05, 0.5))
    panel.set(aspect="equal", ylim=(-0.9, 8.7))
    panel.set_axis_off()
    return figure


def _mark(panel: Axes, spot: Floats, meaning: str, marker: str, colour: str) -> None:
    panel.plot(*spot, marker, color=colour, ms=6, mec="w", mew=0.5, label=meaning, zorder=3)


def _label(panel: Axes, name: str, start: Floats, end: Floats) -> None:
    along = (end - start) / np.linalg.norm(end - start)
    normal = np.array([along[1], -along[0]]) * (1 if name in _LABELS_OUTSIDE else -1)
    if name in ("A1", "P1"):
        normal = -normal
    x, y = (start + end) / 2 + normal * (0.72 if abs(normal[0]) > 0.6 else 0.45)
    panel.text(x, y, name, ha="center", va="center", size=6.5)


def draw_pipeline(stages: pd.DataFrame) -> Figure:
    figure, (panel,) = style.panels(1, 1, 2.3)
    edges, left = [], 0.0
    for width, (_, column) in zip(_WIDTHS, stages.groupby("column"), strict=True):
        height = 0.8 if len(column) > 2 else 1.3
        middles = [(height + 0.15) * ((len(column) - 1) / 2 - row) for row in range(len(column))]
        for y, title, detail in zip(middles, column["title"], column["detail"], strict=True):
            corner, x = (left, y - height / 2), left + width / 2
            panel.add_patch(Rectangle(corner, width, height, fc="#EAF2F8", ec=style.BLUE, lw=0.7))
            panel.text(x, y + height / 2 - 0.1, title, ha="center", va="top", weight="bold", size=7)
            text = fill(detail, round(15.5 * width))
            panel.text(x, y + height / 2 - 0.45, text, ha="center", va="top", size=7)
        edges.append([(left, left + width, y) for y in middles])
        left += width + _GAP
    arrow = {"arrowstyle": "->", "color": style.GREY, "lw": 0.7, "shrinkA": 0, "shrinkB": 0}
    for before, after in pairwise(edges):
        for (_, x0, y0), (x1, _, y1) in product(before, after):
            # Arrows that share a box fan out along its edge.
            y0, y1 = y0 + 0.25 * y1 * (len(before) == 1), y1 + 0.25 * y0 * (len(after) == 1)
            panel.annotate("", (x1, y1), (x0, y0), arrowprops=arrow)
    panel.set(xlim=(-0.02, left - _GAP + 0.02), ylim=(-2.35, 2.35))
    panel.set_axis_off()
    return figure
