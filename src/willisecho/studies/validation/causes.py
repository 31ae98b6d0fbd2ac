"""What moves the gap between our nonlinear solver and the linear model, one change at a time."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from willisecho.arrays import Floats
from willisecho.network.graph import Network
from willisecho.network.lesions import Stenosis
from willisecho.pipeline.results import Results
from willisecho.solvers.settings import NonlinearSettings
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.validation import measures
from willisecho.studies.validation.measures import LOW_ORDERS, ORDERS, Harmonics
from willisecho.studies.validation.nonlinear import nonlinear_beats, scale_pulse
from willisecho.units import MINUTE, ML
from willisecho.waves.mean_state import mean_state

_FAINT_PULSE = 0.01
_SOURCE_STEP = 1e-3  # seconds
_OTHER_EQUATIONS: dict[str, dict[str, float | str]] = {
    "flat_profile": {"momentum_factor": 1.0},
    "sqrt_law": {"tube_law": "sqrt"},
}
_TIGHTEST = Stenosis("L_M1", 90)


def probe_nonlinear(
    source_model: SourceModel,
    validation_nonlinear: pd.DataFrame,
    heart_rate_bpm: float,
    sweep_bpm: list[float],
    nonlinear: NonlinearSettings,
) -> Results:
    """Look for the causes of the differences between the nonlinear and linear engines."""
    results = Results("nonlinear")
    _vary_assumptions(
        results, source_model, Harmonics.from_table(validation_nonlinear), heart_rate_bpm, nonlinear
    )
    _compare_throat_flows(results, source_model.healthy, heart_rate_bpm, nonlinear)
    _sweep_heart_rate(results, source_model, sorted(set(sweep_bpm)), nonlinear)
    return results


def _solve_harmonics(
    networks: list[Network], rate: float, settings: NonlinearSettings, second_order: bool = True
) -> Harmonics:
    highest = int(ORDERS[-1])
    return Harmonics.of(nonlinear_beats(networks, rate, settings, highest, second_order), highest)


def _vary_assumptions(
    results: Results,
    source_model: SourceModel,
    full: Harmonics,
    rate: float,
    settings: NonlinearSettings,
) -> None:
    networks, healthy = measures.scenario_networks(source_model), source_model.healthy
    faint = [scale_pulse(network, _FAINT_PULSE) for network in networks]
    steady = [replace(n, blood=replace(n.blood, womersley=False)) for n in networks]
    distended = [replace(network, distend=True) for network in networks]
    linear, faint_lines, steady_lines, distended_lines = (
        measures.solve_linear(some, rate, int(ORDERS[-1]))
        for some in (networks, faint, steady, distended)
    )
    # The tolerance is relative to the whole signal, of which a faint pulse is a small part.
    finer = settings.model_copy(update={"tolerance": settings.tolerance * _FAINT_PULSE})
    coarser = settings.model_copy(update={"steps_per_beat": round(MINUTE / rate / _SOURCE_STEP)})
    pairs = {
        "as_run": (full, linear),
        "faint_pulse": (_solve_harmonics(faint, rate, finer), faint_lines),
        "steady_friction": (full, steady_lines),
        "backward_euler": (_solve_harmonics(networks, rate, coarser, second_order=False), linear),
    }
    for name, change in _OTHER_EQUATIONS.items():
        pairs[name] = _solve_harmonics(networks, rate, settings.model_copy(update=change)), linear
    table = pd.DataFrame({"harmonic": ORDERS})
    for name, pair in pairs.items():
        ratios = measures.harmonic_ratios(healthy, *pair)
        table[f"median_ratio_{name}"] = medians = np.nanmedian(ratios, axis=0)
        results.number(f"ratio_{name}_min", np.nanmin(ratios))
        results.number(f"ratio_{name}_max", np.nanmax(ratios))
        results.number(f"ratio_{name}_max_6", np.nanmax(ratios[:, :LOW_ORDERS]))
        for order in (1, 2, 7):
            results.number(f"ratio_{name}_median_{order}", medians[order - 1])
    results.tables["validation_causes"] = table

    unnarrowed = [scenario.kind != "stenosis" for scenario in source_model.scenarios]
    errors = measures.mean_flow_errors(healthy, full, distended_lines)
    results.number("mean_flow_error_distended", errors[unnarrowed].max(), "%")


def _compare_throat_flows(
    results: Results, healthy: Network, rate: float, settings: NonlinearSettings
) -> None:
    narrowed, at = healthy.with_lesions(_TIGHTEST), healthy.index(_TIGHTEST.segment)
    results.number(
        "throat_flow", _solve_harmonics([narrowed], rate, settings).flow[0, at, 0].real / ML, "mL/s"
    )
    no_jet = replace(narrowed, stenosis_law=replace(narrowed.stenosis_law, quadratic=0.0))
    for name, network in (("open", healthy), ("young_tsai", narrowed), ("no_quadratic", no_jet)):
        results.number(f"throat_flow_{name}", mean_state(network).flow[at] / ML, "mL/s", "linear")


def _sweep_heart_rate(
    results: Results, source_model: SourceModel, rates: list[float], settings: NonlinearSettings
) -> None:
    networks, ratios, signatures = measures.scenario_networks(source_model), [], []
    for rate in rates:
        solved = _solve_harmonics(networks, rate, settings)
        linear = measures.solve_linear(networks, rate, int(ORDERS[-1]))
        ratios.append(measures.harmonic_ratios(source_model.healthy, solved, linear))
        signatures.append(measures.signatures(source_model, solved, "flow"))
    results.number("sweep_runs", len(rates) * len(networks))
    results.number("sweep_ratio_min_6", np.nanmin(np.array(ratios)[..., :LOW_ORDERS]))
    results.number("sweep_ratio_max_6", np.nanmax(np.array(ratios)[..., :LOW_ORDERS]))
    results.number("sweep_ratio_max", np.nanmax(ratios))
    keys = pd.MultiIndex.from_product(
        [rates, ORDERS.tolist()], names=["heart_rate_bpm", "harmonic"]
    )
    table = keys.to_frame(index=False).assign(median_ratio=np.nanmedian(ratios, axis=1).ravel())
    results.tables["validation_sweep"] = table

    # Does a signature stay put against harmonic order, or against frequency?
    shared = np.linspace(rates[-1] * ORDERS[0], rates[0] * ORDERS[-1], len(ORDERS))
    by_frequency = [
        CubicSpline(rate * ORDERS, signature, axis=2)(shared)
        for rate, signature in zip(rates, signatures, strict=True)
    ]
    results.number("sweep_drift_by_order", _drift(np.array(signatures)), "%")
    results.number("sweep_drift_by_frequency", _drift(np.array(by_frequency)), "%")


def _drift(signatures: Floats) -> float:
    """Return the spread over the heart rates, as a percentage of the signatures' own size."""
    size = np.square(signatures).mean()
    return float(100 * np.sqrt(signatures.var(axis=0).mean() / size)) if size else 0.0
