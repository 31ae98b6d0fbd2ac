"""The calibrated beats, and each measurement on people beside the model's."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from willisecho.plots import style

_LABELS = {
    "cca_psv": "CCA PSV",
    "cca_psv_age_slope": "its fall with age",
    "cca_ri": "CCA RI",
    "ica_psv": "ICA PSV",
    "ica_ri": "ICA RI",
    "eca_psv": "ECA PSV",
    "cca_diameter": "CCA diameter",
    "ica_diameter": "ICA diameter",
    "aortic_pwv": "Aortic wave speed",
    "mean_pressure": "Mean pressure",
    "cerebral_flow": "Cerebral flow",
    "share_ica": "share in the ICAs",
    "share_basilar": "in the basilar",
    "share_mca": "in one MCA",
    "share_aca": "in one ACA",
    "share_pca": "in one PCA",
    "share_ophthalmic": "in one ophthalmic",
    "circle_complete": "Complete circles",
    "circle_no_pcoas": "Circles without PCoAs",
    "pressure_beyond_clot": "Pressure beyond a clot",
    "vasodilator_reserve": "Vasodilator reserve",
    "edv_ica_atherothrombotic": "EDV, neck occlusion",
    "controls_under_1_3": "Controls, EDV ratio < 1.3",
    "edv_controls": "EDV, controls",
    "edv_ica_cardioembolic": "EDV, embolic ICA",
    "patients_above_1_4": "ICA occlusions, ratio > 1.4",
    "edv_ratio_terminus": "EDV ratio, terminus",
    "edv_ratio_m1": "EDV ratio, M1",
    "edv_ratio_branch": "EDV ratio, M2",
    "edv_ratio_stenosis_r": "EDV ratio against stenosis",
    "cca_flow": "CCA flow",
    "ophthalmic_reversed_occlusion": "Ophthalmic reversal, occlusion",
    "ophthalmic_reversed_stenosis": "Ophthalmic reversal, stenosis",
    "bedside_auc": "Bedside rule, AUC",
    "bedside_specificity": "Bedside rule, specificity",
}
_EDGE = 3.0  # of the axis, on which a row's range runs from −1 to 1


def draw_calibration(
    calibration: pd.DataFrame, calibration_beats: pd.DataFrame, calibration_shape: pd.DataFrame
) -> Figure:
    figure = style.blank(3.9)
    left, right = figure.subfigures(1, 2, width_ratios=(1.4, 1))  # type: ignore[misc]
    panels, rows = list(left.subplots(2, 2).ravel()), right.subplots()
    arteries = dict(list(calibration_beats.groupby("artery", sort=False)))
    for panel, beats in zip(panels, arteries.values(), strict=False):
        for index, (age, beat) in enumerate(beats.groupby("age")):
            look = style.series(index, marker=False)
            panel.plot(beat["time_s"], beat["velocity_cm_s"], label=f"{age} years", **look)
        top = 1.05 * calibration_beats["velocity_cm_s"].max()
        panel.set(xlabel="Time (s)", ylabel="Envelope (cm/s)", ylim=(0, top))
    panels[0].legend()
    shape = calibration_shape
    panels[3].plot(shape["phase"], shape["published"], color=style.BLACK, label="People")
    panels[3].plot(shape["phase"], shape["simulated"], "--", color=style.VERMILION, label="Fitted")
    panels[3].set(xlabel="Share of the beat", ylabel="Flow over its mean", ylim=(0, None))
    panels[3].legend()
    _rows(rows, calibration)
    style.title_panels(
        [*panels, rows], *map(str, arteries), "ICA flow, older adults", "Against people"
    )
    return figure


def _rows(panel: Axes, rows: pd.DataFrame) -> None:
    """A range that is open at one end is drawn as if it reached twice, or half, its limit."""
    low, high = rows["low"].fillna(rows["high"] / 2), rows["high"].fillna(2 * rows["low"])
    place = ((2 * rows["simulated"] - low - high) / (high - low)).to_numpy()
    place = np.clip(place, *np.where(rows["agrees"], [[-1], [1]], [[-_EDGE], [_EDGE]]))
    panel.axvspan(-1, 1, color=style.PALE, lw=0)
    looks = {"fit": ("Fitted", "o", style.GREY), "test": ("Not fitted", "D", style.BLUE)}
    for role, (label, marker, colour) in looks.items():
        at = np.flatnonzero(rows["role"] == role)
        panel.plot(place[at], at, marker, color=colour, label=label, markersize=3, clip_on=False)
        middle = at.mean() if at.size else 0
        panel.text(_EDGE, middle, label, color=colour, va="center", rotation=270, size=6.5)
    panel.axhline((rows["role"] == "fit").sum() - 0.5, color=style.GREY, lw=0.5)
    panel.set_yticks(range(len(rows)), [_LABELS.get(id, id) for id in rows["id"]], size=6)
    panel.set_xticks([-2.2, 0, 2.2], ["below", "agrees", "above"])
    panel.tick_params(length=0)
    panel.set(xlim=(-_EDGE, _EDGE), ylim=(len(rows) - 0.3, -0.7))
