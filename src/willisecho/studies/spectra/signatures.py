"""The healthy baseline, and what each lesion does to the carotid's harmonics."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from willisecho.arrays import Floats
from willisecho.doppler.indices import pulsatility_index
from willisecho.network.graph import Network
from willisecho.network.scenario import Scenario
from willisecho.pipeline.results import Results
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.spectra.response import TERMINUS, lesion_ratio, transfer
from willisecho.studies.spectra.settings import SpectraSettings
from willisecho.units import CM, MINUTE, ML, MMHG
from willisecho.waves.mean_state import mean_state
from willisecho.waves.scattering import stenosis_scattering
from willisecho.waves.solver import solve
from willisecho.waves.waveform import waveform

_ORDERS = np.arange(1, 13)
_GRADED_ORDERS = np.array([2, 3, 4])


def spectra_signatures(source_model: SourceModel, spectra: SpectraSettings) -> Results:
    results, fundamental = Results(), spectra.heart_rate_bpm / MINUTE
    _baseline(results, source_model)
    _m1_collaterals(results, source_model)
    _ratios(results, source_model, fundamental)
    _stenosis_scan(results, source_model.healthy, spectra, fundamental)
    _stenosis_alternatives(results, source_model, fundamental)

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


def _baseline(results: Results, source_model: SourceModel) -> None:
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


def _m1_collaterals(results: Results, source_model: SourceModel) -> None:
    network = source_model.healthy
    before, after = (solve(n, harmonics=0) for n in (network, source_model.network("L_M1")))
    rise = (after.pressure("L_CCA", 0) - before.pressure("L_CCA", 0))[0].real
    results.number("m1_pressure_rise", rise / MMHG, "mmHg")
    results.number("healthy_pcoa_flow", abs(before.flow("L_PCoA")[0]) / ML, "mL/s")
    results.number("m1_pcoa_flow", abs(after.flow("L_PCoA")[0]) / ML, "mL/s")
    results.number("m1_acoa_flow", abs(after.flow("ACoA")[0]) / ML, "mL/s")


def _ratios(results: Results, source_model: SourceModel, fundamental: float) -> None:
    def ratios(name: str, fundamental: float = fundamental) -> Floats:
        return lesion_ratio(
            source_model.healthy, source_model.scenario(name), _ORDERS * fundamental
        )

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
    for grade, order in ((50, 2), (90, 2), (90, 3), (90, 4)):
        ratio = ratios(f"L_M1_stenosis_{grade}")[order - 1]
        results.number(f"stenosis{grade}_ratio_{order}", ratio)


def _stenosis_scan(
    results: Results, healthy: Network, spectra: SpectraSettings, fundamental: float
) -> None:
    hertz = np.linspace(1, spectra.ripple.band_hz.last, 45)
    scan, scattering = [], []
    for grade in sorted(set(spectra.stenosis_percents)):
        scenario = Scenario("scan", "", "stenosis", "L_M1", grade)
        network = healthy.with_lesions(*scenario.lesions)
        ratio = lesion_ratio(healthy, scenario, _GRADED_ORDERS * fundamental)
        flow = mean_state(network).flow[network.index("L_M1")] / ML
        graded = {"harmonic": _GRADED_ORDERS, "ratio": ratio, "m1_flow_ml_s": flow}
        scan.append(pd.DataFrame({"stenosis_percent": grade, **graded}))
        reflection, transmission = np.abs(stenosis_scattering(network, "L_M1", hertz))
        split = {"frequency_hz": hertz, "reflection": reflection, "transmission": transmission}
        scattering.append(pd.DataFrame({"stenosis_percent": grade, **split}))
    results.tables["spectra_stenosis_scan"] = pd.concat(scan)
    results.tables["spectra_scattering"] = pd.concat(scattering)

    steps = np.diff([graded["ratio"] for graded in scan], axis=0)
    results.number("stenosis_scan_rising_steps", (steps >= 0).sum())
    tightest = scattering[-1]
    results.number("scattering_grade", tightest["stenosis_percent"].iloc[0], "%")
    results.number("reflection_low", tightest["reflection"].iloc[0])
    results.number("reflection_high", tightest["reflection"].iloc[-1])


def _stenosis_alternatives(results: Results, source_model: SourceModel, fundamental: float) -> None:
    """Whether other coefficients, or the other side, change the pattern of the 90 % ratios."""
    healthy, left = source_model.healthy, source_model.scenario("L_M1_stenosis_90")
    hertz, gaps = _GRADED_ORDERS * fundamental, []
    for name, factor in product(("viscous", "quadratic", "inertial"), (0.5, 2.0)):
        law = replace(healthy.stenosis_law, **{name: factor * getattr(healthy.stenosis_law, name)})
        _, third, fourth = lesion_ratio(replace(healthy, stenosis_law=law), left, hertz)
        gaps.append(fourth - third)
    results.number("stenosis90_least_gap_3_4", min(gaps))
    mirrored = lesion_ratio(healthy, replace(left, segment="R_M1"), hertz)
    for order, ratio in zip(_GRADED_ORDERS, mirrored, strict=True):
        results.number(f"stenosis90_right_ratio_{order}", ratio)
