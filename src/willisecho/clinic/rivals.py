"""The localiser's trained rivals: two logistic regressions, and the source paper's features.

All read the two common carotids. They are trained on the localiser's subjects and classes, and
are stored as JSON beside this module.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from willisecho.arrays import Floats
from willisecho.atomic import replacing
from willisecho.doppler.readings import PairedReadings, Traces
from willisecho.errors import InputError
from willisecho.localiser.localiser import left_given_lvo, lvo_log_odds
from willisecho.localiser.perceptron import Perceptron
from willisecho.localiser.sites import ALL_SITES, Sites
from willisecho.units import CM

RIVALS = {
    "logistic_psv_edv": "Logistic, PSV and EDV",
    "logistic_readings": "Logistic, all readings",
    "source_features": "Source's features",
}
SHIPPED_RIVALS = Path(__file__).parent / "data/rivals.json"
FORMAT_VERSION = 1
REFERENCE_RATES_BPM = np.arange(20.0, 221)
_LOG_OFFSET = 5 * CM  # added to a velocity, so that one near zero does not dominate its logarithm
_PI_RANGE = (0.1, 20.0)  # a mean velocity near zero gives a PI without limit
_MIN_AMPLITUDE = 1e-6  # m/s
_DIGITS = 7


class RivalAnswer(NamedTuple):
    """Both are NaN for a subject who lacks an input that the rival needs."""

    probability: Floats  # of an LVO
    evidence_for_left: Floats  # positive if an LVO is likelier on the left than on the right


@dataclass(frozen=True)
class Rivals:
    sites: Sites
    priors: Floats  # for each site
    models: dict[str, Perceptron]  # a logistic regression is a perceptron with no hidden layer
    healthy_log_amplitudes: Floats  # for each of `REFERENCE_RATES_BPM`, side and harmonic from 1

    def logits(self, name: str, readings: PairedReadings, traces: Traces | None = None) -> Floats:
        """Return each site's log likelihood, up to a constant."""
        if name != "source_features":
            features = reading_features(readings, with_mean=name == "logistic_readings")
        elif traces is None:
            return np.full((len(readings), len(self.sites)), np.nan)
        else:
            features = source_features(traces, readings, self.healthy_log_amplitudes)
        return self.models[name].logits(features)

    def predict(
        self, name: str, readings: PairedReadings, traces: Traces | None = None
    ) -> RivalAnswer:
        """Answer for each subject. Only the source's features need `traces`."""
        logits = self.logits(name, readings, traces)
        known, answer = np.isfinite(logits).all(axis=1), np.full((2, len(readings)), np.nan)
        answer[0, known] = expit(lvo_log_odds(logits[known], self.priors, self.sites))
        answer[1, known] = left_given_lvo(logits[known], self.priors, self.sites) - 0.5
        return RivalAnswer(*answer)


def sums_and_differences(values: Floats) -> Floats:
    """Turn (subject, side, value) into the two sides' sums, followed by their differences."""
    return np.hstack([values[:, 0] + values[:, 1], values[:, 0] - values[:, 1]])


def log_velocity(velocity: Floats) -> Floats:
    """Take a logarithm that stays finite where the flow has stopped or reversed."""
    return np.asarray(np.log(np.maximum(velocity, 0) + _LOG_OFFSET))


def reading_features(readings: PairedReadings, with_mean: bool) -> Floats:
    """Describe the log PSV, the log EDV and the RI, and if asked, the log mean and the log PI.

    Each gives the two sides' sum, their difference, and the size of that difference. Without the
    last, a linear model does worse than a single ratio.
    """
    values = [log_velocity(readings.psv), log_velocity(readings.edv), np.clip(readings.ri, 0, 1.5)]
    if with_mean:
        values += [log_velocity(readings.mean), np.log(np.clip(readings.pi, *_PI_RANGE))]
    features = sums_and_differences(np.stack(values, axis=-1))
    return np.hstack([features, abs(features[:, len(values) :])])


def source_features(
    traces: Traces, readings: PairedReadings, healthy_log_amplitudes: Floats
) -> Floats:
    """Return each harmonic's log amplitude over a healthy model's at that heart rate, and the PI.

    The source's four ripple features are left out. They need a dense spectrum, which no pulse has.
    """
    nearest = np.searchsorted(REFERENCE_RATES_BPM[:-1] + 0.5, traces.heart_rate_bpm)
    healthy = healthy_log_amplitudes[nearest, [0, 1]]
    amplitudes = abs(traces.harmonics[..., 1 : healthy.shape[-1] + 1])
    ratios = np.log10(np.maximum(amplitudes, _MIN_AMPLITUDE)) - healthy
    return sums_and_differences(np.dstack([ratios, np.clip(readings.pi, *_PI_RANGE)]))


@cache
def shipped_rivals() -> Rivals:
    """Load the rivals that were trained with the shipped localiser."""
    return read_rivals(SHIPPED_RIVALS)


def write_rivals(rivals: Rivals, path: Path) -> None:
    """Store the rival models as JSON, with a format version."""
    content = {
        "format_version": FORMAT_VERSION,
        "sites": [site.name for site in rivals.sites],
        "priors": rivals.priors,
        "models": {
            name: {"weights": model.weights, "biases": model.biases}
            for name, model in rivals.models.items()
        },
        "healthy_log_amplitudes": rivals.healthy_log_amplitudes,
    }
    with replacing(path) as scratch:
        text = json.dumps(content, default=_rounded, separators=(",", ":"))
        scratch.write_text(text + "\n", encoding="utf-8")


def read_rivals(path: Path) -> Rivals:
    """Read the rival models that `write_rivals` stored."""
    content = json.loads(path.read_bytes())
    if content["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} was written by a later willisecho. Upgrade it.")
    models = {
        name: Perceptron(
            tuple(map(np.array, model["weights"])), tuple(map(np.array, model["biases"]))
        )
        for name, model in content["models"].items()
    }
    priors, healthy = (np.array(content[key]) for key in ("priors", "healthy_log_amplitudes"))
    return Rivals(ALL_SITES.named(content["sites"]), priors, models, healthy)


def _rounded(array: Floats) -> Any:
    return np.vectorize(lambda value: float(f"{value:.{_DIGITS}g}"))(array).tolist()
