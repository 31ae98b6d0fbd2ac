"""Why a lesion shows between 2 and 12 Hz, and whether that band follows the heart rate."""

from dataclasses import replace

import numpy as np
import pandas as pd

from willisecho.arrays import Floats
from willisecho.network.graph import Network
from willisecho.network.scenario import Scenario
from willisecho.pipeline.results import Results
from willisecho.studies.model.response import transfer
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import CM, MINUTE
from willisecho.waves.ripple_settings import HertzGrid
from willisecho.waves.scattering import propagation_constant
from willisecho.waves.solver import solve

_PATH_TO_TERMINUS = {"R_CCA": 0.5, "R_ICA1": 1.0, "R_ICA2": 1.0}  # share of each length
_SOURCE_BAND = np.arange(2, 13)  # harmonic orders, and so hertz at 60 bpm


def spectra_band(source_model: SourceModel, sweep_bpm: list[float], band_hz: HertzGrid) -> Results:
    """Split each occlusion's signal by frequency band, and sweep the heart rate."""
    results = Results()
    occlusions = [scenario for scenario in source_model.scenarios if scenario.is_occlusion]
    _split_signal_by_band(results, source_model, occlusions, band_hz)
    _sweep_heart_rate(results, source_model.healthy, occlusions, sorted(set(sweep_bpm)))
    return results


def _split_signal_by_band(
    results: Results, source_model: SourceModel, occlusions: list[Scenario], band: HertzGrid
) -> None:
    """Find the share of an occlusion's signal in the band, and how inflow and friction set it."""
    healthy = source_model.healthy
    hertz = np.arange(1, source_model.harmonics + 1) / healthy.inflow.period
    excitation = abs(healthy.inflow.harmonics(source_model.harmonics)[1:]) ** 2
    steady_friction = replace(healthy, blood=replace(healthy.blood, womersley=False))
    change = _squared_change(healthy, occlusions, hertz)  # in the complex harmonics: the signal
    energies = {
        "model": excitation * change,
        "flat_inflow": change,
        "steady_friction": excitation * _squared_change(steady_friction, occlusions, hertz),
    }
    below, above = hertz < band.first, hertz > band.last
    table = pd.DataFrame(
        {
            "frequency_hz": hertz,
            "in_band": ~(below | above),
            "inflow_percent": 100 * excitation / excitation.sum(),
            "echo_left": _echo_amplitude(healthy, hertz),
            "echo_left_steady_friction": _echo_amplitude(steady_friction, hertz),
        }
    )
    for case, energy in energies.items():
        share = 100 * (energy / energy.sum(axis=1, keepdims=True)).mean(axis=0)
        table[f"signal_{case}_percent"] = share
        for part, chosen in (("below", below), ("within", ~(below | above)), ("above", above)):
            results.number(f"band_{case}_{part}", share[chosen].sum(), "%")
    results.tables["spectra_band"] = table

    edges = np.array([band.first, band.last])
    low, high = _echo_amplitude(healthy, edges)
    results.number("echo_left_low", low)
    results.number("echo_left_high", high)
    exponent = np.log(np.log(high) / np.log(low)) / np.log(band.last / band.first)
    results.number("attenuation_exponent", exponent)


def _squared_change(healthy: Network, occlusions: list[Scenario], hertz: Floats) -> Floats:
    changes = [
        transfer(healthy.with_lesions(*s.lesions), s.carotid, hertz)
        - transfer(healthy, s.carotid, hertz)
        for s in occlusions
    ]
    return np.asarray(np.abs(changes) ** 2)


def _echo_amplitude(network: Network, hertz: Floats) -> Floats:
    """Return the share of a wave that survives the trip from the CCA to the terminus and back."""
    path = [(network.segment(name), share) for name, share in _PATH_TO_TERMINUS.items()]
    loss = sum(
        propagation_constant(s, network.blood, hertz).real * s.length * part for s, part in path
    )
    return np.asarray(np.exp(-2 * loss))


def _sweep_heart_rate(
    results: Results, healthy: Network, occlusions: list[Scenario], rates: list[float]
) -> None:
    highest = int(np.ceil(_SOURCE_BAND[-1] * max(1, MINUTE / rates[0])))
    orders, curves = np.arange(1, highest + 1), []
    for rate in rates:
        before = solve(healthy, rate, highest)
        for scenario in occlusions:
            after = solve(healthy.with_lesions(*scenario.lesions), rate, highest)
            amplitude = abs(after.velocity(scenario.carotid)[1:])
            curve = {
                "scenario": scenario.name,
                "heart_rate_bpm": rate,
                "harmonic": orders,
                "frequency_hz": after.frequencies[1:],
                "amplitude_cm_s": amplitude / CM,
                "ratio": amplitude / abs(before.velocity(scenario.carotid)[1:]),
            }
            curves.append(pd.DataFrame(curve))
    sweep = results.tables["spectra_heart_rate"] = pd.concat(curves)
    for name, quantity in (("ratio", "ratio"), ("amplitude", "amplitude_cm_s")):
        for against, axis in (("order", "harmonic"), ("hertz", "frequency_hz")):
            results.number(f"drift_{name}_{against}", drift(sweep, quantity, axis), "%")


def drift(sweep: pd.DataFrame, quantity: str, axis: str) -> float:
    """Return how far the curves of different heart rates lie apart, in per cent, at 2, 3 … 12.

    It is the range of the logarithm over the rates, averaged over those places and the scenarios.
    Straight lines join the harmonics, as in a plot. That counts against the axis of hertz.
    """
    ranges = []
    for _, scenario in sweep.groupby("scenario"):
        curves = [
            np.interp(_SOURCE_BAND, curve[axis], np.log(curve[quantity]))
            for _, curve in scenario.groupby("heart_rate_bpm")
        ]
        ranges.append(np.ptp(curves, axis=0))
    return 100 * float(np.mean(ranges))
