"""The fit: least squares on the `fit` rows, their SDs and the ICA's shape, with the priors."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import approx_fprime

from willisecho.arrays import Floats
from willisecho.cohort.population_settings import MeasurementSettings, PopulationSettings
from willisecho.localiser.sites import SITES
from willisecho.pipeline.files import write_text
from willisecho.studies.calibration.fit_rows import SHAPE, fit_rows, ica_shape, published_shape
from willisecho.studies.calibration.settings import CalibrationSettings
from willisecho.studies.calibration.trial import Trial

FORMAT_VERSION = 1
PRIORS = Path(__file__).parent / "data/priors.tsv"
_SET_IN_THE_CONFIG = ("circle_complete", "circle_no_pcoas")  # by the shares of the variants
_SOFTNESS = 0.03
_DIFFERENCE_STEP = 0.05  # in prior SDs: long enough to step over the kinks of a peak or a limit
_STEPS_WITH_NEW_SLOPES = (0, 1)  # later steps are short, and reuse the last
_WIDEST = 3.0  # prior SDs
_DIGITS = 4


def fit_patient(
    published: pd.DataFrame,
    fit: CalibrationSettings,
    population: PopulationSettings,
    measurement: MeasurementSettings,
    refit: Path,
) -> None:
    """Fit the values of `patient` from their priors, and write them to `refit`.

    Each step takes the misses from many subjects, and their costly derivatives from a few.
    """
    priors, shape, rows = read_priors(), published_shape(), _rows_to_fit(published)
    free, has_sd = priors[priors["spread"] > 0], rows["sd"].notna().to_numpy()
    # The further end of a row's range counts as two SDs.
    scale = np.maximum(rows["high"] - rows["value"], rows["value"] - rows["low"]) / 2

    def values_at(z: Floats) -> dict[str, float]:
        moved = free["prior"] * np.exp(free["spread"] * z)
        return {str(k): float(v) for k, v in (priors["prior"].to_dict() | moved.to_dict()).items()}

    def residuals(z: Floats, size: int, softness: float = Trial.softness) -> Floats:
        trial = Trial(values_at(z), population, measurement, fit.seed, size, softness)
        value, sd = np.transpose(rows["id"].map(fit_rows(trial)).tolist())
        spreads = np.log(sd / rows["sd"])[has_sd] / fit.sd_error
        gap = (ica_shape(trial.values, len(shape)) - shape) / fit.shape_error
        return np.concatenate([(value - rows["value"]) / scale, spreads, gap.real, gap.imag, z])

    # So many Gauss-Newton steps, with no test to accept or stop that rounding could tip.
    z, slopes = np.zeros(len(free)), np.eye(len(free))
    for step in range(fit.steps):
        now = residuals(z, fit.subjects)
        print(f"Before step {step + 1}, the sum of squares is {now @ now:.2f}.")
        if step in _STEPS_WITH_NEW_SLOPES:
            slopes = approx_fprime(z, residuals, _DIFFERENCE_STEP, fit.fit_subjects, _SOFTNESS)
        z = np.clip(z - np.linalg.lstsq(slopes, now)[0], -_WIDEST, _WIDEST)
    # Laplace's approximation to each value's posterior SD, as a share of its prior SD.
    remaining = np.sqrt(np.linalg.inv(slopes.T @ slopes).diagonal())
    content = {
        "format_version": FORMAT_VERSION,
        "fitted_under": fingerprint(published, fit, population, measurement),
        "values": {name: float(f"{value:.{_DIGITS}g}") for name, value in values_at(z).items()},
        "posterior_over_prior_sd": dict(zip(free.index, remaining.round(2).tolist(), strict=True)),
    }
    write_text(json.dumps(content, indent=1) + "\n", refit)


def read_priors() -> pd.DataFrame:
    """Read each value's log-normal prior. A spread of 0 holds the value fixed."""
    return pd.read_csv(PRIORS, sep="\t", index_col="name")


def fingerprint(
    published: pd.DataFrame,
    fit: CalibrationSettings,
    population: PopulationSettings,
    measurement: MeasurementSettings,
) -> str:
    """Return a checksum of the settings and data that decide the fit."""
    inputs = [
        *(part.model_dump() for part in (fit, population, measurement)),
        _rows_to_fit(published)[["id", "value", "sd", "low", "high"]].to_numpy().tolist(),
        read_priors()[["prior", "spread"]].round(9).to_dict(),
        SHAPE.read_text(encoding="utf-8"),
        [(site.name, site.prior) for site in SITES],
    ]
    return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:16]


def _rows_to_fit(published: pd.DataFrame) -> pd.DataFrame:
    return published[(published["role"] == "fit") & ~published["id"].isin(_SET_IN_THE_CONFIG)]
