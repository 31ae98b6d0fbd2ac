"""What an M1 stenosis does to the carotid's harmonics, by grade and under other laws."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from willisecho.pipeline.results import Results
from willisecho.studies.model.response import lesion_ratio, m1_stenosis
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.spectra.settings import SpectraSettings
from willisecho.units import MINUTE, ML
from willisecho.waves.mean_state import mean_state
from willisecho.waves.scattering import stenosis_scattering

_GRADED_ORDERS = np.array([2, 3, 4])
_FEATURE_ORDERS = np.arange(1, 11)
_NEARLY_NONE = 1e-3  # per cent


def scan(results: Results, model: SourceModel, spectra: SpectraSettings, side: str) -> None:
    fundamental = spectra.heart_rate_bpm / MINUTE
    hertz = np.linspace(1, spectra.ripple.band_hz.last, 45)
    for grade, order in ((50, 2), (90, 2), (90, 3), (90, 4)):
        ratio = lesion_ratio(model, m1_stenosis(grade, side), order * fundamental)
        results.number(f"stenosis{grade}_ratio_{order}", ratio.item())
    grades, scattering = [], []
    for percent in sorted(set(spectra.stenosis_percents)):
        scenario = m1_stenosis(percent, side)
        network = model.network(scenario)
        graded = {
            "harmonic": _GRADED_ORDERS,
            "ratio": lesion_ratio(model, scenario, _GRADED_ORDERS * fundamental),
            "m1_flow_ml_s": mean_state(network).flow[network.index(scenario.segment)] / ML,
        }
        grades.append(pd.DataFrame({"stenosis_percent": percent, **graded}))
        reflection, transmission = np.abs(stenosis_scattering(network, scenario.segment, hertz))
        split = {"frequency_hz": hertz, "reflection": reflection, "transmission": transmission}
        scattering.append(pd.DataFrame({"stenosis_percent": percent, **split}))
    results.tables["spectra_stenosis_scan"] = pd.concat(grades)
    results.tables["spectra_scattering"] = pd.concat(scattering)

    steps = np.diff([table["ratio"] for table in grades], axis=0)
    results.number("stenosis_scan_rising_steps", (steps >= 0).sum())
    tightest = scattering[-1]
    results.number("scattering_grade", tightest["stenosis_percent"].iloc[0], "%")
    results.number("reflection_low", tightest["reflection"].iloc[0])
    results.number("reflection_high", tightest["reflection"].iloc[-1])
    _mildest(results, model, fundamental)


def _mildest(results: Results, model: SourceModel, fundamental: float) -> None:
    """How much of the 50 % class's signature is there with no narrowing at all."""

    def size(percent: float, **changes: Any) -> float:
        changed = model.with_stenosis_law(**changes)
        ratio = lesion_ratio(changed, m1_stenosis(percent), _FEATURE_ORDERS * fundamental)
        return float(np.linalg.norm(ratio - 1))

    for id, signature in (
        ("stenosis0_signature", size(_NEARLY_NONE)),
        ("stenosis0_signature_no_inertance", size(_NEARLY_NONE, inertial=0.0)),
        ("stenosis0_signature_vanishing", size(_NEARLY_NONE, vanishing=True)),
        ("stenosis50_signature_vanishing", size(50, vanishing=True)),
    ):
        results.number(id, signature / (size(50) or 1.0))  # a law of zeros leaves no signature


def alternatives(results: Results, model: SourceModel, fundamental: float) -> None:
    """Whether other coefficients, or the other side, change the pattern of the 90 % ratios."""
    law, hertz, gaps = model.healthy.stenosis_law, _GRADED_ORDERS * fundamental, []
    for name, factor in product(("viscous", "quadratic", "inertial"), (0.5, 2.0)):
        changed = model.with_stenosis_law(**{name: factor * getattr(law, name)})
        _, third, fourth = lesion_ratio(changed, m1_stenosis(90), hertz)
        gaps.append(fourth - third)
    results.number("stenosis90_least_gap_3_4", min(gaps))
    mirrored = lesion_ratio(model, m1_stenosis(90, "right"), hertz)
    for order, ratio in zip(_GRADED_ORDERS, mirrored, strict=True):
        results.number(f"stenosis90_right_ratio_{order}", ratio)
