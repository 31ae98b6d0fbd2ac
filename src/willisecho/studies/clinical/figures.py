"""A patient's sonograms, and the localiser beside its rivals on held-out simulated subjects."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from willisecho.plots import style
from willisecho.plots.sonogram import Sonogram, show

_RULES = {
    "pi_ratio": "PI ratio",
    "pi_difference": "PI difference",
    "edv_ratio": "EDV ratio",
    "edv_difference": "EDV difference",
}


def draw_clinical_sonograms(clinical_sonograms: pd.DataFrame) -> Figure:
    cases = dict(list(clinical_sonograms.groupby("case", sort=False)))
    figure, axes = style.panels(1, len(cases), 1.9, sharey=True)
    for panel, rows in zip(axes, cases.values(), strict=True):
        picture = rows.iloc[:, 3:]
        velocities, brightness = picture.columns.to_numpy(float), picture.to_numpy(float).T / 100
        times, trace = rows["time_s"].to_numpy(), rows["envelope_cm_s"].to_numpy()
        show(panel, Sonogram(times, velocities, brightness, trace))
        panel.set(xlabel="Time (s)")
    axes[0].set(ylabel="Velocity (cm/s)")
    style.title_panels(axes, *(str(case).replace("L ", "Left ") for case in cases))
    return figure


def draw_clinical_localiser(
    clinical_roc: pd.DataFrame, clinical_methods: pd.DataFrame, clinical_calibration: pd.DataFrame
) -> Figure:
    figure, axes = style.panels(1, 3, 2.45)
    aucs = clinical_methods[clinical_methods["task"] == "lvo"].set_index("method")["auc"]
    methods = {"localiser": "Localiser", "source_perceptron": "Source's features"}
    for index in ("pi", "edv"):  # the better rule on each
        best = str(aucs[[rule for rule in _RULES if rule.startswith(index)]].idxmax())
        methods[best] = _RULES[best]
    for panel, task in zip(axes, ("lvo", "m1"), strict=False):
        _roc(panel, clinical_roc[clinical_roc["task"] == task], methods)
    figure.legend(handles=axes[0].lines, loc="outside lower center", ncols=len(methods))
    _calibration(axes[2], clinical_calibration)
    style.title_panels(axes, "Any large-vessel occlusion", "M1 alone", "Calibration")
    return figure


def _roc(panel: Axes, curves: pd.DataFrame, methods: dict[str, str]) -> None:
    for index, (method, label) in enumerate(methods.items()):
        curve = curves[curves["method"] == method]
        look = style.series(index)
        look.update(markevery=(8 + 3 * index, 20), markersize=2.5, linewidth=0.9)
        panel.plot(1 - curve["specificity"], curve["sensitivity"], label=label, **look)
    panel.set(xlabel="1 − specificity", ylabel="Sensitivity", xlim=(-0.02, 1), ylim=(0, 1.01))


def _calibration(panel: Axes, bins: pd.DataFrame) -> None:
    panel.fill_between([0, 1], [-0.05, 0.95], [0.05, 1.05], color=style.PALE, lw=0)
    reach = np.array([bins["observed"] - bins["low"], bins["high"] - bins["observed"]])
    panel.errorbar(bins["predicted"], bins["observed"], np.maximum(reach, 0), fmt="o", lw=0.8)
    panel.set(
        xlabel="Probability of LVO given", ylabel="Share who had one", xlim=(0, 1), ylim=(0, 1)
    )
