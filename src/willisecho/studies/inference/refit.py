"""Fits the second pass's values afresh, and checks those that the config keeps against them."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from willisecho.audit.numbers import read_text_tables
from willisecho.errors import InputError
from willisecho.pipeline.results import Results
from willisecho.settings.layers import flattened
from willisecho.studies.inference import fits, tube
from willisecho.studies.inference.preparation import second_pass
from willisecho.studies.inference.settings import InferenceSettings
from willisecho.units import ML

# Of the shipped `inference` section and claims. A user may edit both in place, so comparing with
# the files could not tell. A test says when this needs renewing.
SHIPPED_CHECKSUM = "2d3f5368fc462391"
_ROUNDING = 0.005  # as a share: the values are kept to three digits


def refit_inferred(inference: InferenceSettings, published: Path) -> Results:
    """A disagreement stops the build only under the shipped settings. Otherwise it is reported."""
    targets, results = read_targets(published), Results()
    model = second_pass(fits.stated_model(), inference.inflow, inference.stenosis_mean)
    forms = fits.rank_ripple_forms(inference.ripple, targets)
    conventions = fits.rank_stenosis_conventions(model, targets)
    best_form, best_convention = (table.to_dict("records")[0] for table in (forms, conventions))
    refit = {
        "inflow": fits.fit_inflow(inference.inflow, targets),
        **{key: best_convention[key] for key in ("stenosis_mean", "scan_side")},
        "ripple": {key: best_form[key] for key in ("spectrum", *inference.ripple.form._fields)},
        "tube_viscous": {
            f"at_{p}": tube.viscous_for_peak(model, p, targets[f"young_tsai{p}_peak"].published)
            for p in (75, 90)
        },
    }
    kept = dict(flattened(inference.model_dump()))
    values = pd.DataFrame(
        [(f"inference.{k}", kept[k], new, _agree(kept[k], new)) for k, new in flattened(refit)],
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


def read_targets(published: Path) -> dict[str, fits.Target]:
    claims = read_text_tables([published])[["id", "published", "tolerance"]].to_numpy()
    return {id: fits.Target(float(value), float(tolerance)) for id, value, tolerance in claims}


def checksum(inference: InferenceSettings, targets: Mapping[str, fits.Target]) -> str:
    text = json.dumps([inference.model_dump(mode="json"), targets], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _agree(kept: Any, refitted: Any) -> bool:
    if isinstance(kept, float):
        return bool(abs(kept - refitted) <= _ROUNDING * abs(refitted))
    return bool(kept == refitted)
