"""Training the localiser on simulated subjects."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from willisecho.arrays import Floats
from willisecho.cohort.heart_population import VirtualSubjects
from willisecho.localiser.beat_features import VESSELS, beat_features, diameter_features
from willisecho.localiser.fitting import calibrated, fitted
from willisecho.localiser.localiser import Localiser
from willisecho.localiser.measurement import (
    complex_normal,
    measured,
    with_gain_error,
    with_white_noise,
)
from willisecho.localiser.novelty import fitted_distribution
from willisecho.localiser.perceptron import Perceptron
from willisecho.localiser.settings import LocaliserSettings, MeasurementSettings, Recipe
from willisecho.localiser.simulated import Simulated, simulated
from willisecho.localiser.sites import SITES, site_priors
from willisecho.localiser.traces import Traces

_VALIDATION_SHARE = 0.1
_ALL_MEASURED_SHARE = 0.4  # of the examples with diameters; the rest have some of them
_ONE_SIDED_SHARE = 0.1


@dataclass(frozen=True)
class Folds:
    """The training subjects: most to fit, and the rest to choose and to calibrate."""

    subjects: Simulated
    measurement: MeasurementSettings
    settings: LocaliserSettings

    @property
    def fit(self) -> slice:
        return slice(round((1 - _VALIDATION_SHARE) * self.settings.per_class) * len(SITES))

    @property
    def validation(self) -> slice:
        return slice(self.fit.stop, None)

    def augmented(self, rng: np.random.Generator) -> Traces:
        """The fitting fold, measured worse than in the tests, so that no fine detail is trusted."""
        rough, envelope = self.settings.augmentation, self.subjects.envelope[self.fit]
        count, _, harmonics = envelope.harmonics.shape
        plain = rng.random((count, 1, 1)) < rough.area_mean_share
        truth = np.where(plain, self.subjects.area_mean.harmonics[self.fit], envelope.harmonics)
        error = rough.shared_error * complex_normal((count, 1, harmonics), rng)
        error = error + rough.side_error * complex_normal((count, 2, harmonics), rng)
        error[..., 0] = error[..., 0].real
        wrong = Traces(truth * (1 + error), envelope.heart_rate_bpm)
        level = rng.uniform(self.measurement.noise, rough.most_noise, (count, 1))
        scaled = with_gain_error(wrong, self.measurement.gain, rng)
        return with_white_noise(scaled, level, rng)

    def validation_traces(self) -> Traces:
        rng = np.random.default_rng([self.settings.seed, 1])
        return measured(self.subjects.envelope[self.validation], self.measurement, rng)

    def perceptron(
        self,
        examples: Callable[[], Floats],
        validation: Floats,
        advance: Callable[[], None] = lambda: None,
    ) -> Perceptron:
        labels = self.subjects.drawn.label
        raw = fitted(examples, labels[self.fit], self.settings, advance)
        return calibrated(raw, validation, labels[self.validation])


def measured_diameters(drawn: VirtualSubjects, error: float, rng: np.random.Generator) -> Floats:
    """A column for each of `VESSELS`, as an angiogram from before the occlusion would give them."""
    true = drawn.diameter[:, [drawn.base.index(name) for name in VESSELS]]
    return np.asarray(true * np.exp(error * rng.standard_normal(true.shape)))


def train(recipe: Recipe, progress: Callable[[float], None] = lambda _: None) -> Localiser:
    """`progress` hears the share of the work that is done."""
    settings, rng = recipe.localiser, np.random.default_rng(recipe.localiser.seed)
    subjects = simulated(recipe.population, recipe.measurement, settings.seed, settings.per_class)
    folds = Folds(subjects, recipe.measurement, settings)
    shares = iter(np.linspace(0.3, 1, 2 * settings.passes + 1).tolist())
    progress(next(shares))
    diameters = measured_diameters(subjects.drawn, settings.diameter_error, rng)
    typical = np.nanmedian(np.where(diameters > 0, diameters, np.nan), axis=0)
    validation = beat_features(folds.validation_traces(), settings.harmonics)

    def traces_only() -> Floats:
        return beat_features(folds.augmented(rng), settings.harmonics)

    def some_diameters(rows: slice) -> Floats:
        return diameter_features(_partly_known(diameters[rows], rng), typical)

    # Threads are no faster on these sizes, and would change the last digits.
    with threadpool_limits(1):
        return Localiser(
            harmonics=settings.harmonics,
            sites=SITES,
            vessels=VESSELS,
            priors=site_priors(settings.lvo_prevalence, settings.branch_prevalence),
            from_traces=folds.perceptron(traces_only, validation, lambda: progress(next(shares))),
            with_diameters=folds.perceptron(
                lambda: np.hstack([traces_only(), some_diameters(folds.fit)]),
                np.hstack([validation, some_diameters(folds.validation)]),
                lambda: progress(next(shares)),
            ),
            distribution=fitted_distribution(traces_only(), settings.refused_share, settings.seed),
            healthy_features=validation[subjects.drawn.label[folds.validation] == 0].mean(axis=0),
            typical_diameters=typical,
            diameter_range=np.array([diameters.min(axis=0), diameters.max(axis=0)]),
        )


def _partly_known(diameters: Floats, rng: np.random.Generator) -> Floats:
    """Hide some vessels, mostly in pairs, so that a user may give any that they have."""
    count, vessels = diameters.shape
    share = np.where(rng.random((count, 1)) < _ALL_MEASURED_SHARE, 1, rng.random((count, 1)))
    chance = np.repeat(rng.random((count, vessels // 2)), 2, axis=1)
    alone = rng.random(chance.shape) < _ONE_SIDED_SHARE
    return np.where(np.where(alone, rng.random(chance.shape), chance) < share, diameters, np.nan)
