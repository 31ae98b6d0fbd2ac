"""The healthy baseline, and what each occlusion and stenosis does to the carotid's harmonics."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from willisecho.arrays import Floats
from willisecho.doppler.readings import pulsatility_index
from willisecho.pipeline.results import Results
from willisecho.studies.inference.settings import Side
from willisecho.studies.model.passes import add_second_pass
from willisecho.studies.model.response import TERMINUS, lesion_ratio, m1_stenosis, transfer
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.spectra.settings import SpectraSettings
from willisecho.units import CM, MINUTE, ML, MMHG
from willisecho.waves.mean_state import mean_state
from willisecho.waves.scattering import stenosis_scattering
from willisecho.waves.solver import solve
from willisecho.waves.waveform import waveform

_ORDERS = np.arange(1, 13)
_FROM_THE_INFLOW = (
    "cca_pulsatility",
    "inflow_energy_first",
    "inflow_energy_2_12",
    "inflow_pulsatility",
)
_GRADED_ORDERS = np.array([2, 3, 4])
_FEATURE_ORDERS = np.arange(1, 11)
_NEARLY_NONE = 1e-3  # per cent


def spectra_signatures(
    source_model: SourceModel,
    inferred_model: SourceModel,
    spectra: SpectraSettings,
    scan_side: Side,
) -> Results:
    """Compute the healthy pulse, and each lesion's effect on the carotid's harmonics."""
    results, fundamental = Results(), spectra.heart_rate_bpm / MINUTE
    _measure_baseline(results, source_model)
    _measure_m1_collaterals(results, source_model)
    _measure_harmonic_ratios(results, source_model, fundamental)
    _scan_grades(results, source_model, spectra, "left")
    _vary_stenosis_law(results, source_model, fundamental)

    baseline, scan = Results(), Results()
    _measure_baseline(baseline, inferred_model)
    _scan_grades(scan, inferred_model, spectra, scan_side)
    add_second_pass(results, baseline, _FROM_THE_INFLOW)
    add_second_pass(results, scan)

    hertz, band = np.array(spectra.transfer_hz.values), spectra.ripple.band_hz
    results.tables["spectra_transfer"] = pd.concat(
        pd.DataFrame(
            {
                "scenario": scenario.name,
                "label": scenario.label,
                "carotid": carotid,
                "frequency_hz": hertz,
                "in_band": (hertz >= band.first) & (hertz <= band.last),
                "gain": abs(transfer(source_model.network(scenario.name), carotid, hertz)),
            }
        )
        for scenario in source_model.scenarios
        for carotid in ((scenario.carotid,) if scenario.lesions else ("L_CCA", "R_CCA"))
    )
    return results


def _measure_baseline(results: Results, source_model: SourceModel) -> None:
    network = source_model.healthy
    healthy = solve(network, harmonics=source_model.harmonics)
    velocity = waveform(healthy.velocity("L_CCA"), max(512, 8 * source_model.harmonics))
    results.tables["spectra_baseline"] = pd.DataFrame(
        {
            "time_s": np.arange(len(velocity)) / len(velocity) * network.inflow.period,
            "velocity_cm_s": velocity / CM,
            "pressure_mmhg": waveform(healthy.pressure("L_CCA"), len(velocity)) / MMHG,
        }
    )
    results.number("cca_mean_velocity", velocity.mean(), "m/s")
    results.number("cca_pulsatility", pulsatility_index(velocity))
    results.number("cca_mean_pressure", healthy.pressure("L_CCA", 0)[0].real / MMHG, "mmHg")
    results.number("cca_midpoint_pressure", healthy.pressure("L_CCA")[0].real / MMHG, "mmHg")
    results.number("ica_mean_flow", healthy.flow("L_ICA1")[0].real / ML, "mL/s")
    cerebral = [s.name for s in network.segments if s.bed and "ECA" not in s.name]
    perfusion = sum(healthy.flow(name)[0].real for name in cerebral)
    results.number("cerebral_flow", perfusion / ML * MINUTE, "mL/min")

    inflow = network.inflow.harmonics(source_model.harmonics)
    energy = abs(inflow[1:]) ** 2
    results.number("inflow_energy_first", 100 * energy[0] / energy.sum(), "%")
    results.number("inflow_energy_2_12", 100 * energy[1:12].sum() / energy.sum(), "%")
    results.number("inflow_pulsatility", pulsatility_index(waveform(inflow)))


def _measure_m1_collaterals(results: Results, source_model: SourceModel) -> None:
    network = source_model.healthy
    before, after = (solve(n, harmonics=0) for n in (network, source_model.network("L_M1")))
    rise = (after.pressure("L_CCA", 0) - before.pressure("L_CCA", 0))[0].real
    results.number("m1_pressure_rise", rise / MMHG, "mmHg")
    results.number("healthy_pcoa_flow", abs(before.flow("L_PCoA")[0]) / ML, "mL/s")
    results.number("m1_pcoa_flow", abs(after.flow("L_PCoA")[0]) / ML, "mL/s")
    for name, solution in (("healthy", before), ("m1", after)):
        # Forward is toward the carotid, whichever way the segment is drawn.
        toward = 1 if network.segment("L_PCoA").end == network.segment("L_ICA1").end else -1
        forward = toward * solution.flow("L_PCoA")[0].real
        results.number(f"{name}_pcoa_forward_flow", forward / ML, "mL/s")
    results.number("m1_acoa_flow", abs(after.flow("ACoA")[0]) / ML, "mL/s")


def _measure_harmonic_ratios(
    results: Results, source_model: SourceModel, fundamental: float
) -> None:
    def ratios(name: str, fundamental: float = fundamental) -> Floats:
        return lesion_ratio(source_model, source_model.scenario(name), _ORDERS * fundamental)

    results.tables["spectra_ratios"] = pd.concat(
        pd.DataFrame(
            {"scenario": s.name, "label": s.label, "harmonic": _ORDERS, "ratio": ratios(s.name)}
        )
        for s in source_model.scenarios
        if s.lesions
    )
    right = ratios(TERMINUS)
    for order in (1, 2, 3, 4, 5, 10):
        results.number(f"rterminus_ratio_{order}", right[order - 1])
    results.number("rterminus_dip", _ORDERS[right.argmin()])
    results.number("lterminus_dip", _ORDERS[ratios("L_ICA_terminus").argmin()])
    results.number("rp1_ratio_max", ratios("R_P1")[:5].max())
    results.number("rp1_ratio_peak", ratios("R_P1").max())
    results.number("rp1_ratio_peak_order", _ORDERS[ratios("R_P1").argmax()])
    resting = ratios("L_ICA_terminus", 1 / source_model.healthy.inflow.period)
    results.number("lterminus_second_drop", 100 * (1 - resting[1]), "%")


def _scan_grades(results: Results, model: SourceModel, spectra: SpectraSettings, side: str) -> None:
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
    _measure_zero_grade(results, model, fundamental)


def _measure_zero_grade(results: Results, model: SourceModel, fundamental: float) -> None:
    """Find how much of the 50 % stenosis's signature remains with no narrowing at all."""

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


def _vary_stenosis_law(results: Results, model: SourceModel, fundamental: float) -> None:
    """Test whether other coefficients, or the other side, change the pattern of the 90 % ratios."""
    law, hertz, gaps = model.healthy.stenosis_law, _GRADED_ORDERS * fundamental, []
    for name, factor in product(("viscous", "quadratic", "inertial"), (0.5, 2.0)):
        changed = model.with_stenosis_law(**{name: factor * getattr(law, name)})
        _, third, fourth = lesion_ratio(changed, m1_stenosis(90), hertz)
        gaps.append(fourth - third)
    results.number("stenosis90_least_gap_3_4", min(gaps))
    mirrored = lesion_ratio(model, m1_stenosis(90, "right"), hertz)
    for order, ratio in zip(_GRADED_ORDERS, mirrored, strict=True):
        results.number(f"stenosis90_right_ratio_{order}", ratio)
