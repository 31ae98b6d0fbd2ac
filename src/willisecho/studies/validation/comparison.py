"""The linear model against the chosen nonlinear engine: the claims, and the signatures."""

import numpy as np
import pandas as pd

from willisecho.doppler.readings import pulsatility_index
from willisecho.pipeline.results import Results
from willisecho.pipeline.stored_runs import STORED
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.validation import measures
from willisecho.studies.validation.measures import LOW_ORDERS, ORDERS, STATION, Harmonics
from willisecho.units import CM, MINUTE, MMHG

_NAMES = {
    "nonlinear": "our nonlinear solver",
    "svonedsolver": "svOneDSolver",
    "svonedsolver" + STORED: "a stored run of svOneDSolver",
}


def compare_engines(
    source_model: SourceModel,
    chosen: pd.DataFrame,
    validation_nonlinear: pd.DataFrame,
    validation_svzerod: pd.DataFrame,
    heart_rate_bpm: float,
) -> Results:
    """Compare the linear engine with the chosen solver, our nonlinear one and svZeroDSolver."""
    other, ours, lumped = map(
        Harmonics.from_table, (chosen, validation_nonlinear, validation_svzerod)
    )
    return compare_with_linear(source_model, other, ours, heart_rate_bpm, lumped)


def compare_with_linear(
    source_model: SourceModel,
    other: Harmonics,
    ours: Harmonics,
    heart_rate_bpm: float,
    *beside: Harmonics,
) -> Results:
    """Compare `other` with the linear model. The table of ratios adds `ours` and `beside`."""
    linear = measures.solve_linear(
        measures.scenario_networks(source_model), heart_rate_bpm, source_model.harmonics
    )
    results = Results(other.engine)
    results.number("validation_solver", _NAMES[other.engine])
    results.number("validation_scenarios", len(source_model.scenarios))
    _compare_means(results, source_model, other, linear)
    _compare_harmonics(results, source_model, other, linear)
    tabled = {solved.engine: solved for solved in (other, ours, *beside)}
    results.tables["validation_ratios"] = _ratio_table(source_model, tabled, linear)
    _compare_waveforms(results, source_model, other, linear, MINUTE / heart_rate_bpm)
    _compare_signatures(results, source_model, other, linear)
    if other.engine != "nonlinear":
        _compare_solvers(results, source_model, ours, other)
    return results


def _list_scenarios(source_model: SourceModel, engine: str) -> pd.DataFrame:
    rows = [(engine, s.name, s.label, s.kind) for s in source_model.scenarios]
    return pd.DataFrame(rows, columns=["engine", "scenario", "label", "kind"])


def _compare_means(
    results: Results, source_model: SourceModel, other: Harmonics, linear: Harmonics
) -> None:
    network, healthy = source_model.healthy, measures.healthy_row(source_model)
    at = network.index(STATION)
    pressure = other.pressure[:, at, 0].real / MMHG
    table = _list_scenarios(source_model, other.engine).assign(
        mean_flow_error_percent=measures.mean_flow_errors(network, other, linear),
        inlet_pressure_error_percent=measures.inlet_pressure_errors(network, other, linear),
        carotid_pressure_rise_mmhg=pressure - pressure[healthy],
        distension=other.area[:, at, 0].real / network.segment(STATION).area,
    )
    results.tables["validation_means"] = table
    unnarrowed = table[table["kind"] != "stenosis"]
    results.number("validation_unnarrowed", len(unnarrowed))
    for error in ("mean_flow_error", "inlet_pressure_error"):
        results.number(error, table[f"{error}_percent"].max(), "%")
        results.number(f"{error}_unnarrowed", unnarrowed[f"{error}_percent"].max(), "%")
    results.number("distension", table["distension"][healthy])
    results.number("distension_max", table["distension"].max())
    results.number("validation_pressure_rise", table["carotid_pressure_rise_mmhg"].max(), "mmHg")


def _compare_harmonics(
    results: Results, source_model: SourceModel, other: Harmonics, linear: Harmonics
) -> None:
    ratios = measures.harmonic_ratios(source_model.healthy, other, linear)
    results.number("harmonic_ratio_min", np.nanmin(ratios))
    results.number("harmonic_ratio_max", np.nanmax(ratios))
    results.number("harmonic_ratio_max_order", ORDERS[np.nanmax(ratios, axis=0).argmax()])
    results.number("harmonic_ratio_max_6", np.nanmax(ratios[:, :LOW_ORDERS]))
    for order in (1, 2):
        results.number(f"harmonic_median_{order}", np.nanmedian(ratios[:, order - 1]))


def _ratio_table(
    source_model: SourceModel, engines: dict[str, Harmonics], linear: Harmonics
) -> pd.DataFrame:
    names = [scenario.name for scenario in source_model.scenarios]
    keys = pd.MultiIndex.from_product(
        [list(engines), names, ORDERS.tolist()], names=["engine", "scenario", "harmonic"]
    )
    ratios = [measures.harmonic_ratios(source_model.healthy, h, linear) for h in engines.values()]
    table = keys.to_frame(index=False).assign(ratio=np.ravel(ratios))
    return table.assign(median=table.groupby(["engine", "harmonic"])["ratio"].transform("median"))


def _compare_waveforms(
    results: Results, source_model: SourceModel, other: Harmonics, linear: Harmonics, period: float
) -> None:
    at, healthy = source_model.healthy.index(STATION), measures.healthy_row(source_model)
    line, solver = (measures.velocity(h, [at])[healthy, 0] for h in (linear, other))
    corrected = (
        solver * other.area[healthy, at, 0].real / source_model.healthy.segment(STATION).area
    )
    for id, trace in (("waveform_error_uncorrected", solver), ("waveform_error", corrected)):
        results.number(id, 100 * np.linalg.norm(trace - line) / np.linalg.norm(line), "%")
    results.number("validation_pi_linear", pulsatility_index(line), engine="linear")
    results.number("validation_pi_nonlinear", pulsatility_index(solver))
    results.tables["validation_waveform"] = pd.DataFrame(
        {
            "engine": other.engine,
            "time_s": np.arange(len(line)) * period / len(line),
            "linear_cm_s": line / CM,
            "solver_cm_s": solver / CM,
            "corrected_cm_s": corrected / CM,
        }
    )[::4]


def _compare_signatures(
    results: Results, source_model: SourceModel, other: Harmonics, linear: Harmonics
) -> None:
    """Project each nonlinear signature on the linear one (`kept`), and find their cosine."""
    listed = _list_scenarios(source_model, other.engine)
    lesioned, parts = (listed["kind"] != "healthy").to_numpy(), []
    for quantity in ("flow", "velocity"):
        line, solver = (
            measures.signatures(source_model, h, quantity).reshape(len(listed), -1)
            for h in (linear, other)
        )
        nearest = np.linalg.norm(solver[:, None] - line, axis=2).argmin(axis=1)
        line, solver = line[lesioned], solver[lesioned]
        overlap = (line * solver).mean(1)
        line_size, size = np.sqrt(np.square([line, solver]).mean(2))
        parts.append(
            listed[lesioned].assign(
                quantity=quantity,
                linear_size_percent=100 * line_size,
                size_percent=100 * size,
                kept=overlap / line_size**2,
                likeness=overlap / (line_size * size),
                nearest_linear=listed["scenario"].to_numpy()[nearest[lesioned]],
            )
        )
    results.tables["validation_signatures"] = table = pd.concat(parts)

    narrowed = table["kind"] == "stenosis"
    for name, group in (("occlusions", table[~narrowed]), ("stenoses", table[narrowed])):
        results.number(f"validation_{name}", len(group) // 2)
        for measured, rows in group.groupby("quantity"):
            id = f"signature_{name}_{measured}"
            results.number(f"{id}_kept_min", rows["kept"].min())
            results.number(f"{id}_kept_max", rows["kept"].max())
            results.number(f"{id}_likeness_min", rows["likeness"].min())
            results.number(f"{id}_matched", (rows["nearest_linear"] == rows["scenario"]).sum())


def _compare_solvers(
    results: Results, source_model: SourceModel, ours: Harmonics, other: Harmonics
) -> None:
    errors = measures.mean_flow_errors(source_model.healthy, ours, other)
    results.number("solvers_mean_flow_gap", errors.max(), "%")
    gap = np.abs(measures.harmonic_ratios(source_model.healthy, ours, other) - 1)
    results.number("solvers_harmonic_gap_6", 100 * np.nanmax(gap[:, :LOW_ORDERS]), "%")
