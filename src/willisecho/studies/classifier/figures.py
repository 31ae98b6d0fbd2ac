"""The classifier experiments. A band or a bar is the 95 % interval of one split or draw."""

from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from willisecho.plots import style

_FEATURES = {"pg": "PG", "raw": "Raw", "pg_no_ripple": "PG without ripple"}


def draw_classifier_features(
    classifier_beats: pd.DataFrame, classifier_plane: pd.DataFrame, classifier_pairs: pd.DataFrame
) -> Figure:
    figure, axes = style.panels(2, 2, 4.9)
    healthy, titles = classifier_plane["label"].iloc[0], []
    for row, pair in enumerate(classifier_pairs.to_dict("records")):
        waves, plane = axes[2 * row : 2 * row + 2]
        for index, label in enumerate((healthy, pair["label"])):
            look, name = style.series(index, marker=False), style.plain(label)
            beats = classifier_beats[classifier_beats["label"] == label]
            for subject, beat in beats.groupby("subject"):
                weight: dict[str, Any] = {"linewidth": 0.4, "alpha": 0.3, "zorder": 1}
                if subject == "mean":
                    weight = {"linewidth": 1.4, "label": name}
                waves.plot(beat["phase"], beat["velocity_cm_s"], **look, **weight)
            points = classifier_plane[classifier_plane["label"] == label]
            plane.plot(
                points["left_log_ratio_2"],
                points["right_log_ratio_2"],
                "ox"[index],
                color=look["color"],
                markersize=2.8,
                markerfacecolor="none",
                markeredgewidth=0.5,
                label=name,
            )
        _boundary(plane, pair)
        plane.locator_params(nbins=5)
        waves.set(xlabel="Share of the beat", ylabel="Left CCA velocity (cm/s)", xlim=(0, 1))
        plane.set(xlabel="Left log$_{10}$ ratio, harmonic 2", ylabel="Right log$_{10}$ ratio")
        waves.legend(loc="upper right")
        plane.legend(loc="lower right", handletextpad=0.3, borderaxespad=0.1)
        titles += [
            f"{healthy} and {pair['label']}",
            f"J = {pair['fisher']:.3g}; accuracy from five a class {pair['mean']:.2f}",
        ]
    style.title_panels(axes, *map(style.plain, titles))
    return figure


def _boundary(panel: Axes, pair: dict[Any, Any]) -> None:
    """The line of one draw, with room to the right of the points for the legend."""
    (left, right), heights = panel.get_xlim(), np.array(panel.get_ylim())
    across = (pair["threshold"] - pair["right_weight"] * heights) / pair["left_weight"]
    panel.plot(across, heights, "--", color=style.BLACK, linewidth=0.7, label="One boundary")
    panel.set(xlim=(left, right + 0.15 * (right - left)), ylim=heights)


def draw_classifier_accuracy(
    classifier_sample_complexity: pd.DataFrame, classifier_confusion: pd.DataFrame
) -> Figure:
    figure = style.blank(6.3)
    # Subfigures keep the matrices' long labels from shrinking the curve.
    curve, *matrices = (part.subplots() for part in figure.subfigures(2, 2, squeeze=False).flat)
    for index, (name, rows) in enumerate(classifier_sample_complexity.groupby("features")):
        _curve(curve, rows, "per_class", _FEATURES[str(name)], style.series(index))
    sizes = classifier_sample_complexity["per_class"].unique()
    curve.set(xscale="log", xlabel="Training subjects a class", ylabel="Accuracy")
    curve.set_xticks(sizes, map(str, sizes))
    curve.minorticks_off()
    curve.legend(loc="lower right")
    most = classifier_confusion["classes"].max()
    for panel, name in zip(matrices, _FEATURES, strict=True):
        _confusion(panel, _where(classifier_confusion, features=name, classes=most))
    titles = (f"{label} (%)" for label in _FEATURES.values())
    style.title_panels([curve, *matrices], "Sample complexity", *titles)
    return figure


def _confusion(panel: Axes, cells: pd.DataFrame) -> None:
    labels = list(cells["true"].unique())
    percent = 100 * cells["share"].to_numpy().reshape(len(labels), -1)
    edges = np.arange(len(labels) + 1) - 0.5
    panel.pcolormesh(edges, edges, percent, cmap="Blues", vmin=0, vmax=100)
    for (row, column), value in np.ndenumerate(percent):
        if value >= 0.5:
            colour = "white" if value > 55 else style.BLACK
            panel.text(
                column, row, f"{value:.0f}", ha="center", va="center", size=5.5, color=colour
            )
    names = list(map(style.plain, labels))
    panel.set_xticks(range(len(names)), names, rotation=50, ha="right", rotation_mode="anchor")
    panel.set_yticks(range(len(names)), names)
    panel.set(xlabel="Predicted class", ylabel="True class", ylim=(edges[-1], edges[0]))


def draw_classifier_robustness(
    classifier_noise: pd.DataFrame, classifier_variants: pd.DataFrame
) -> Figure:
    figure, (noise, variants) = style.panels(1, 2, 2.9, width_ratios=(1, 1.3))
    trainings = {"augmented": "with noisy copies", "clean_trained": "trained clean"}
    overall = classifier_noise[classifier_noise["classes"] == "all"]
    _trained_curves(noise, overall, "noise_percent", trainings)
    noise.set(xlabel="Noise (% of the RMS velocity)")

    cases = [(cohort, name) for cohort in "CA" for name in ("pg", "raw")]
    for index, (cohort, name) in enumerate(cases):
        rows = _where(classifier_variants, trained_on=cohort, features=name)
        look = _look(name, filled=cohort == "C")
        _dots(variants, rows, "anatomy", (index - 1.5) / 6, f"{_FEATURES[name]}, on {cohort}", look)
    variants.legend(loc="upper right", ncols=2, title="Features, trained", title_fontsize=7)
    style.title_panels([noise, variants], "Measurement noise", "Anatomical variants")
    return figure


def draw_classifier_sensitivity(
    classifier_jitter: pd.DataFrame, classifier_geometry: pd.DataFrame
) -> Figure:
    figure, (jitter, geometry) = style.panels(1, 2, 3.0)
    for index, (name, label) in enumerate(_FEATURES.items()):
        rows = _where(classifier_jitter, features=name)
        _dots(jitter, rows, "jitter", (index - 1) / 5, label, _look(name, filled=True))
    jitter.set(xlabel="Jitter of the inflow")
    jitter.legend(loc="lower left")
    trainings = {"scattered": "trained with that scatter", "single": "trained on one geometry"}
    _trained_curves(geometry, classifier_geometry, "scatter_percent", trainings)
    geometry.set(xlabel="Scatter of each radius and length (%)")
    style.title_panels([jitter, geometry], "The unpublished jitter", "More than one geometry")
    return figure


def _where(table: pd.DataFrame, **values: object) -> pd.DataFrame:
    return table[(table[list(values)] == pd.Series(values)).all(axis=1)]


def _look(features: str, filled: bool) -> dict[str, Any]:
    look = style.series(list(_FEATURES).index(features))
    hollow = {} if filled else {"markerfacecolor": "white"}
    return look | {"linestyle": "-" if filled else ":"} | hollow


def _trained_curves(panel: Axes, table: pd.DataFrame, x: str, trainings: dict[str, str]) -> None:
    for index, (training, words) in enumerate(trainings.items()):
        for name in ("pg", "raw"):
            rows = _where(table, training=training, features=name)
            _curve(panel, rows, x, f"{_FEATURES[name]}, {words}", _look(name, filled=index == 0))
    panel.set(ylabel="Accuracy", ylim=(0, 1.02))
    panel.legend(loc="upper right", borderaxespad=0)


def _curve(panel: Axes, rows: pd.DataFrame, x: str, label: str, look: dict[str, Any]) -> None:
    panel.fill_between(rows[x], rows["low"], rows["high"], color=look["color"], alpha=0.15, lw=0)
    panel.plot(rows[x], rows["mean"], label=label, **look)


def _dots(
    panel: Axes, rows: pd.DataFrame, x: str, offset: float, label: str, look: dict[str, Any]
) -> None:
    places, look = np.arange(len(rows)), {**look, "linestyle": ""}
    panel.vlines(places + offset, rows["low"], rows["high"], color=look["color"], linewidth=0.8)
    panel.plot(places + offset, rows["mean"], label=label, **look)
    panel.set_xticks(places, [fill(name, 6, break_long_words=False) for name in rows[x]])
    panel.set(ylabel="Accuracy", ylim=(0, 1.02))
