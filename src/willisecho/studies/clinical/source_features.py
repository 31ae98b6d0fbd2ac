"""The source paper's features, given every chance on the heart-driven population."""

import numpy as np
import pandas as pd
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from willisecho.arrays import Floats
from willisecho.cohort.columns import PULSATILITY, harmonic_columns, spectrum_columns
from willisecho.cohort.noise import noisy_spectrum
from willisecho.localiser.measurement import measured
from willisecho.localiser.settings import Recipe
from willisecho.localiser.simulated import Simulated, simulated
from willisecho.localiser.traces import Traces
from willisecho.localiser.training import Folds
from willisecho.network.builtin import cow33
from willisecho.studies.classifier.features import PhysicsGuidedFeatures
from willisecho.waves.ripple_settings import RippleSettings

_ROWS_AT_ONCE = 10_000


def source_logits(
    recipe: Recipe, ripple: RippleSettings, tested: Simulated, traces: Traces
) -> dict[str, Floats]:
    """With the source's discriminant, and with our perceptron, trained on our training subjects.

    They keep their dense spectra, which no periodic pulse gives, and they are trained on exactly
    the measurement of the test.
    """
    settings, hertz = recipe.localiser, ripple.band_hz.values
    rng = np.random.default_rng([settings.seed, 2])
    transformer = PhysicsGuidedFeatures(cow33(), periods_hz=ripple.periods_hz.values)

    def features(subjects: Simulated, seen: Traces) -> Floats:
        spectra = noisy_spectrum(subjects.carotids.spectrum, recipe.measurement.noise, rng)
        blocks = []
        for first in range(0, len(seen), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            columns = {
                "heart_rate_bpm": seen.heart_rate_bpm[rows].mean(axis=1),
                **harmonic_columns(seen.harmonics[rows]),
                **spectrum_columns(spectra[rows], hertz),
                **dict(zip(PULSATILITY, seen[rows].readings().pi.T, strict=True)),
            }
            blocks.append(transformer.transform(pd.DataFrame(columns)))
        return np.vstack(blocks)

    trained = simulated(
        recipe.population, recipe.measurement, settings.seed, settings.per_class, dense_hz=hertz
    )
    folds = Folds(trained, recipe.measurement, settings)
    known = features(trained, measured(trained.envelope, recipe.measurement, rng))
    unknown = features(tested, traces)
    linear = LinearDiscriminantAnalysis().fit(known[folds.fit], trained.drawn.label[folds.fit])
    perceptron = folds.perceptron(lambda: known[folds.fit], known[folds.validation])
    return {
        "source_lda": linear.decision_function(unknown),
        "source_perceptron": perceptron.logits(unknown),
    }
