"""Each choice that the source leaves unsaid, fitted to the few printed numbers that bear on it.

The printed numbers belong to the source's own network and heart rates, so the fits use those
whatever the config says.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from willisecho.arrays import Floats
from willisecho.doppler.readings import pulsatility_index
from willisecho.network.builtin import cow26
from willisecho.network.scenario import SCENARIOS
from willisecho.studies.inference.inflow import two_peak_flows
from willisecho.studies.inference.ripple import fitted_spectra
from willisecho.studies.inference.settings import FittedSpectrum, Side, TwoPeaks
from willisecho.studies.model.response import lesion_ratio, m1_stenosis, peak_velocity
from willisecho.studies.model.settings import StenosisMean
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import MINUTE
from willisecho.waves.ripple import fit_ripple
from willisecho.waves.ripple_settings import RippleForm, RippleSettings
from willisecho.waves.solver import solve, spectrum
from willisecho.waves.waveform import harmonics_of, waveform

_HARMONICS, _DOPPLER_BPM, _SPECTRA_BPM = 25, 60, 65
FREE_IN_INFLOW = ("height", "width", "second_height")
_START, _LOWEST, _HIGHEST = (1, 0.05, 0.3), (0, 0.01, 0), (10, 0.2, 2)


class Target(NamedTuple):
    published: float
    tolerance: float


def stated_model() -> SourceModel:
    return SourceModel(cow26(), SCENARIOS, _HARMONICS)


def fit_inflow(assumed: TwoPeaks, targets: Mapping[str, Target]) -> dict[str, float]:
    """Three values from three numbers. The second peak's lag and width stay as assumed."""
    model, hertz = stated_model(), np.arange(_HARMONICS + 1) * _DOPPLER_BPM / MINUTE
    responses = {
        id: spectrum(model.network(scenario), hertz).velocity("L_CCA")
        for id, scenario in (
            ("cca_pulsatility", "healthy"),
            ("doppler_terminus_pi", "L_ICA_terminus"),
        )
    }

    def misfits(values: Floats) -> list[float]:
        peaks = assumed.model_copy(update=dict(zip(FREE_IN_INFLOW, values, strict=True)))
        shape = harmonics_of(two_peak_flows(peaks), _HARMONICS)
        energy = np.abs(shape[1:]) ** 2
        ours = {id: pulsatility_index(waveform(shape * each)) for id, each in responses.items()}
        return _misfits(ours | {"inflow_energy_first": 100 * energy[0] / energy.sum()}, targets)

    fit = least_squares(misfits, _START, bounds=(_LOWEST, _HIGHEST), x_scale=_START, gtol=1e-12)
    return dict(zip(FREE_IN_INFLOW, fit.x.tolist(), strict=True))


def rank_ripple_forms(grids: RippleSettings, targets: Mapping[str, Target]) -> pd.DataFrame:
    """Every form that we try, against the ends of the source's two ranges. The best is first."""
    model, hertz, rows = stated_model(), grids.band_hz.values, []
    occlusions = [scenario for scenario in model.scenarios if scenario.is_occlusion]
    for of in get_args(FittedSpectrum):
        spectra, _ = fitted_spectra(model, occlusions, of, hertz)
        for choices in product((1, 2, 3), (False, True), (False, True)):
            form = RippleForm(*choices)
            fitted = fit_ripple(hertz, spectra, grids.periods_hz.values, form)
            ours = {
                f"ripple_{name}_{end.__name__}": end(values)
                for name, values in zip(("fitted", "depth"), fitted, strict=True)
                for end in (min, max)
            }
            rows.append(_scored({"spectrum": of, **form._asdict()}, ours, targets))
    return _ranked(rows)


def rank_stenosis_conventions(model: SourceModel, targets: Mapping[str, Target]) -> pd.DataFrame:
    """Each treatment of the mean flow, with the scan of grades on each side. The best is first."""
    healthy, rows = peak_velocity(solve(model.healthy, _DOPPLER_BPM), "L_M1"), []
    for mean, side in product(get_args(StenosisMean), get_args(Side)):
        tried, ours = replace(model, stenosis_mean=mean), {}
        for grade, order in ((50, 2), (90, 2), (90, 3), (90, 4)):
            ratio = lesion_ratio(tried, m1_stenosis(grade, side), order * _SPECTRA_BPM / MINUTE)
            ours[f"stenosis{grade}_ratio_{order}"] = ratio.item()
        for grade in (50, 90):
            throat = peak_velocity(solve(tried.network(m1_stenosis(grade)), _DOPPLER_BPM), "L_M1")
            ours[f"throat{grade}_psv_ratio"] = throat / healthy
        rows.append(_scored({"stenosis_mean": mean, "scan_side": side}, ours, targets))
    return _ranked(rows)


def _misfits(ours: Mapping[str, Any], targets: Mapping[str, Target]) -> list[float]:
    """In tolerances."""
    return [float(ours[id] - targets[id].published) / targets[id].tolerance for id in ours]


def _scored(
    choice: dict[str, Any], ours: Mapping[str, Any], targets: Mapping[str, Target]
) -> dict[str, Any]:
    return {**choice, **ours, "worst_misfit": max(map(abs, _misfits(ours, targets)))}


def _ranked(rows: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows).sort_values("worst_misfit", kind="stable", ignore_index=True)
