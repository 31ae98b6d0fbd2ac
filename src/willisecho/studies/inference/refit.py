"""Fit each input that the source omits to its printed numbers, and check the config against them.

The printed numbers belong to the source's own network and heart rates, so the fits use those
whatever the config says.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from willisecho.arrays import Floats
from willisecho.audit.numbers import read_text_tables
from willisecho.doppler.readings import pulsatility_index
from willisecho.errors import InputError
from willisecho.network.builtin import cow26
from willisecho.network.scenario import SCENARIOS
from willisecho.pipeline.results import Results
from willisecho.settings.layers import flatten
from willisecho.studies.inference import tube
from willisecho.studies.inference.preparation import make_inferred_model, two_peak_flows
from willisecho.studies.inference.ripple import spectra_to_fit
from willisecho.studies.inference.settings import FittedSpectrum, InferenceSettings, Side, TwoPeaks
from willisecho.studies.model.response import lesion_ratio, m1_stenosis, peak_velocity
from willisecho.studies.model.settings import StenosisMean
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import MINUTE, ML
from willisecho.waves.ripple import fit_ripple
from willisecho.waves.ripple_settings import RippleForm, RippleSettings
from willisecho.waves.solver import solve, spectrum
from willisecho.waves.waveform import harmonics_of, waveform

# Of the shipped `inference` section and claims. A user may edit both in place, so comparing with
# the files could not tell. A test says when this needs renewing.
SHIPPED_CHECKSUM = "2d3f5368fc462391"
_ROUNDING = 0.005  # as a share: the values are kept to three digits
FREE_IN_INFLOW = ("height", "width", "second_height")
_HARMONICS, _DOPPLER_BPM, _SPECTRA_BPM = 25, 60, 65
_START, _LOWEST, _HIGHEST = (1, 0.05, 0.3), (0, 0.01, 0), (10, 0.2, 2)


class Target(NamedTuple):
    published: float
    tolerance: float


def refit_inferred(inference: InferenceSettings, published: Path) -> Results:
    """Repeat the fits. A disagreement with the config is an error only for shipped settings."""
    targets, results = read_targets(published), Results()
    model = make_inferred_model(stated_model(), inference.inflow, inference.stenosis_mean)
    forms = rank_ripple_forms(inference.ripple, targets)
    conventions = rank_stenosis_conventions(model, targets)
    best_form, best_convention = (table.to_dict("records")[0] for table in (forms, conventions))
    refit = {
        "inflow": fit_inflow(inference.inflow, targets),
        **{key: best_convention[key] for key in ("stenosis_mean", "scan_side")},
        "ripple": {key: best_form[key] for key in ("spectrum", *inference.ripple.form._fields)},
        "tube_viscous": {
            f"at_{p}": tube.viscous_for_peak(model, p, targets[f"young_tsai{p}_peak"].published)
            for p in (75, 90)
        },
    }
    kept = dict(flatten(inference.model_dump()))
    values = pd.DataFrame(
        [(f"inference.{k}", kept[k], new, _agree(kept[k], new)) for k, new in flatten(refit)],
        columns=["key", "kept", "refitted", "agrees"],
    )
    stale = values[~values["agrees"]]
    if len(stale) and checksum(inference, targets) == SHIPPED_CHECKSUM:
        gaps = "; ".join(f"{r.key} is {r.kept}, not {r.refitted}" for r in stale.itertuples())
        raise InputError(f"The shipped second pass no longer agrees with its refit: {gaps}.")

    results.tables["inference_values"] = values
    results.number("refit_values", len(values))
    results.number("refit_disagreements", len(stale))
    results.number("tube_source_peak_flow", tube.source_peak_flow(model) / ML, "mL/s")
    results.number("tube75_implied_peak", tube.peak_implied_by_means(model), "mmHg")
    for name, table in (("ripple_forms", forms), ("stenosis_conventions", conventions)):
        results.tables[f"inference_{name}"] = table
        results.number(f"{name}_tried", len(table))
        results.number(f"{name}_within_tolerance", (table["worst_misfit"] <= 1).sum())
    return results


def read_targets(published: Path) -> dict[str, Target]:
    """Read each claim's published value and tolerance, by id."""
    claims = read_text_tables([published])[["id", "published", "tolerance"]].to_numpy()
    return {id: Target(float(value), float(tolerance)) for id, value, tolerance in claims}


def checksum(inference: InferenceSettings, targets: Mapping[str, Target]) -> str:
    """Return a short checksum of the inferred settings and the targets of their fit."""
    text = json.dumps([inference.model_dump(mode="json"), targets], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _agree(kept: Any, refitted: Any) -> bool:
    if isinstance(kept, float):
        return bool(abs(kept - refitted) <= _ROUNDING * abs(refitted))
    return bool(kept == refitted)


def stated_model() -> SourceModel:
    """Return the model as the source states it, whatever the user's settings are."""
    return SourceModel(cow26(), SCENARIOS, _HARMONICS)


def fit_inflow(assumed: TwoPeaks, targets: Mapping[str, Target]) -> dict[str, float]:
    """Fit three parameters of the inflow to three printed numbers."""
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
    """Rank the forms of ripple fit by their match to the source's ranges, best first."""
    model, hertz, rows = stated_model(), grids.band_hz.values, []
    occlusions = [scenario for scenario in model.scenarios if scenario.is_occlusion]
    for of in get_args(FittedSpectrum):
        spectra, _ = spectra_to_fit(model, occlusions, of, hertz)
        for choices in product((1, 2, 3), (False, True), (False, True)):
            form = RippleForm(*choices)
            fitted = fit_ripple(hertz, spectra, grids.periods_hz.values, form)
            ours = {
                f"ripple_{name}_{end.__name__}": end(values)
                for name, values in zip(("fitted", "depth"), fitted, strict=True)
                for end in (min, max)
            }
            rows.append(_score_choice({"spectrum": of, **form._asdict()}, ours, targets))
    return _rank_choices(rows)


def rank_stenosis_conventions(model: SourceModel, targets: Mapping[str, Target]) -> pd.DataFrame:
    """Rank each pairing of a stenosis's mean loss and its side by its match, best first."""
    healthy, rows = peak_velocity(solve(model.healthy, _DOPPLER_BPM), "L_M1"), []
    for mean, side in product(get_args(StenosisMean), get_args(Side)):
        tried, ours = replace(model, stenosis_mean=mean), {}
        for grade, order in ((50, 2), (90, 2), (90, 3), (90, 4)):
            ratio = lesion_ratio(tried, m1_stenosis(grade, side), order * _SPECTRA_BPM / MINUTE)
            ours[f"stenosis{grade}_ratio_{order}"] = ratio.item()
        for grade in (50, 90):
            throat = peak_velocity(solve(tried.network(m1_stenosis(grade)), _DOPPLER_BPM), "L_M1")
            ours[f"throat{grade}_psv_ratio"] = throat / healthy
        rows.append(_score_choice({"stenosis_mean": mean, "scan_side": side}, ours, targets))
    return _rank_choices(rows)


def _misfits(ours: Mapping[str, Any], targets: Mapping[str, Target]) -> list[float]:
    """Return each difference from the published value, in units of its tolerance."""
    return [float(ours[id] - targets[id].published) / targets[id].tolerance for id in ours]


def _score_choice(
    choice: dict[str, Any], ours: Mapping[str, Any], targets: Mapping[str, Target]
) -> dict[str, Any]:
    return {**choice, **ours, "worst_misfit": max(map(abs, _misfits(ours, targets)))}


def _rank_choices(rows: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows).sort_values("worst_misfit", kind="stable", ignore_index=True)
