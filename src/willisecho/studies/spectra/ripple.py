"""Whether an occlusion's distance can be read from the spectrum: by a ripple fit, or a cepstrum."""

import numpy as np
import pandas as pd
from scipy.signal import find_peaks

from willisecho.arrays import Floats
from willisecho.network.lesions import Occlusion
from willisecho.network.scenario import Scenario
from willisecho.pipeline.results import Results
from willisecho.studies.inference.ripple import spectra_to_fit
from willisecho.studies.inference.settings import InferredRipple
from willisecho.studies.model.passes import add_second_pass
from willisecho.studies.model.response import TERMINUS, lesion_ratio
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.spectra.settings import SpectraSettings
from willisecho.waves.ripple import cepstrum, fit_ripple
from willisecho.waves.scattering import echo_delay

_DELAYS_MS = np.arange(0, 200.5, 0.5)


def spectra_ripple(
    source_model: SourceModel, spectra: SpectraSettings, inferred: InferredRipple
) -> Results:
    """Compare each occlusion's fitted ripple and cepstral peak with its echo's delay."""
    healthy, results = source_model.healthy, Results()
    occlusions = [scenario for scenario in source_model.scenarios if scenario.is_occlusion]

    def delay(scenario: Scenario) -> float:
        closure = Occlusion(scenario.segment, scenario.kind == "occlusion_at_end")
        return echo_delay(healthy, scenario.carotid, closure, spectra.phase_speed_hz)

    band, wide = np.array(spectra.ripple.band_hz.values), np.array(spectra.cepstrum_hz.values)
    periods = np.array(spectra.ripple.periods_hz.values)
    in_band, in_wide = (
        np.array([lesion_ratio(source_model, scenario, hertz) for scenario in occlusions])
        for hertz in (band, wide)
    )
    predicted = 1 / np.array([delay(scenario) for scenario in occlusions])
    fitted, depth = fit_ripple(band, in_band, periods)
    # The same fit, with only the periods of which the band holds a whole one.
    whole = periods[periods <= max(np.ptp(band), periods[0])]
    fitted_whole, depth_whole = fit_ripple(band, in_band, whole)
    narrow_cepstra = cepstrum(band, in_band, _DELAYS_MS / 1000)
    wide_cepstra = cepstrum(wide, in_wide, _DELAYS_MS / 1000)
    peaks = np.array([_strongest_echo_ms(one) for one in wide_cepstra])

    ripple = results.tables["spectra_ripple"] = pd.DataFrame(
        {
            "scenario": [scenario.name for scenario in occlusions],
            "label": [scenario.label for scenario in occlusions],
            "carotid": [scenario.carotid for scenario in occlusions],
            "predicted_hz": predicted,
            "fitted_hz": fitted,
            "at_limit": fitted == periods[-1],
            "depth": depth,
            "fitted_whole_hz": fitted_whole,
            "depth_whole": depth_whole,
            "predicted_delay_ms": 1000 / predicted,
            "cepstral_peak_ms": peaks,
        }
    )
    results.tables["spectra_cepstrum"] = pd.concat(
        pd.DataFrame({"scenario": s.name, "delay_ms": _DELAYS_MS, "in_band": a, "wide_band": b})
        for s, a, b in zip(occlusions, narrow_cepstra, wide_cepstra, strict=True)
    )
    for id, values, unit in (
        ("ripple_spacing", predicted, "Hz"),
        ("ripple_fitted_whole", fitted_whole, "Hz"),
        ("ripple_depth_whole", depth_whole, "1"),
    ):
        results.number(f"{id}_min", values.min(), unit)
        results.number(f"{id}_max", values.max(), unit)
    results.number("ripple_occlusions", len(ripple))
    results.number("ripple_fits_at_limit", ripple["at_limit"].sum())
    results.number("ripple_depth_inside_max", depth[fitted < periods[-1]].max(initial=0))
    _record_fits(results, occlusions, predicted, fitted, depth)
    by_side = ripple.groupby("carotid")["predicted_hz"]
    results.number("ripple_spacing_within_side", (by_side.max() - by_side.min()).max(), "Hz")
    example = occlusions.index(source_model.scenario(TERMINUS))
    results.number("cepstrum_terminus_predicted", 1000 / predicted[example], "ms")
    results.number("cepstrum_terminus_peak", peaks[example], "ms")
    results.number("cepstrum_near_prediction", (abs(peaks * predicted / 1000 - 1) < 0.1).sum())
    results.number("cepstrum_band_resolution", 2000 / np.ptp(band), "ms")
    _fit_inferred_ripple(results, source_model, occlusions, predicted, inferred)
    return results


def _record_fits(
    results: Results, occlusions: list[Scenario], predicted: Floats, fitted: Floats, depth: Floats
) -> None:
    sites = np.array([scenario.segment.partition("_")[2] for scenario in occlusions])
    for id, values, unit in (
        ("ripple_fitted", fitted, "Hz"),
        ("ripple_depth", depth, "1"),
        ("ripple_depth_terminus", depth[sites == "ICA2"], "1"),
        ("ripple_depth_p1", depth[sites == "P1"], "1"),
    ):
        results.number(f"{id}_min", values.min(), unit)
        results.number(f"{id}_max", values.max(), unit)
    results.number("ripple_fit_closest", abs(fitted - predicted).min(), "Hz")


def _fit_inferred_ripple(
    results: Results,
    model: SourceModel,
    occlusions: list[Scenario],
    predicted: Floats,
    inferred: InferredRipple,
) -> None:
    """Fit the ripple in the inferred form, with each occlusion and without it."""
    hertz, second = inferred.band_hz.values, Results()
    both = spectra_to_fit(model, occlusions, inferred.spectrum, hertz)
    (fitted, healthy_fitted), (depth, healthy_depth) = fit_ripple(
        hertz, both, inferred.periods_hz.values, inferred.form
    )
    results.tables["spectra_ripple"] = results.tables["spectra_ripple"].assign(
        fitted_inferred_hz=fitted,
        depth_inferred=depth,
        healthy_fitted_inferred_hz=healthy_fitted,
        healthy_depth_inferred=healthy_depth,
    )
    _record_fits(second, occlusions, predicted, fitted, depth)
    left_m1, right = (occlusions.index(model.scenario(name)) for name in ("L_M1", TERMINUS))
    for name, spacings, depths, at in (
        ("left_m1", fitted, depth, left_m1),
        ("healthy_left", healthy_fitted, healthy_depth, left_m1),
        ("healthy_right", healthy_fitted, healthy_depth, right),
    ):
        second.number(f"ripple_fitted_{name}", spacings[at], "Hz")
        second.number(f"ripple_depth_{name}", depths[at])
    second.number("ripple_deeper_than_healthy", (depth > healthy_depth).sum())
    add_second_pass(results, second)


def _strongest_echo_ms(strength: Floats) -> float:
    """Return the delay of the cepstrum's highest peak, or 0 if it has none."""
    peaks, _ = find_peaks(strength)
    return float(_DELAYS_MS[max(peaks, key=lambda at: strength[at], default=0)])
