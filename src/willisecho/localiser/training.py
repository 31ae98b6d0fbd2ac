"""Training the localiser on simulated patients."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from willisecho.arrays import Floats
from willisecho.cohort.draws import Draws
from willisecho.cohort.scan_errors import complex_normal, measured
from willisecho.doppler.readings import Traces
from willisecho.localiser.beat_features import (
    VESSELS,
    age_features,
    beat_features,
    diameter_features,
)
from willisecho.localiser.fitting import calibrated, fitted
from willisecho.localiser.localiser import Localiser
from willisecho.localiser.novelty import fitted_distribution
from willisecho.localiser.perceptron import Perceptron
from willisecho.localiser.settings import Recipe
from willisecho.localiser.simulated import Simulated, simulated
from willisecho.localiser.sites import HEALTHY, SITES
from willisecho.network.builtin import CAROTIDS
from willisecho.units import CM

_VALIDATION_SHARE = 0.1
_AGE_KNOWN_SHARE = 0.5
# Of the examples with diameters. The rest have some of them.
_ALL_MEASURED_SHARE, _CAROTIDS_ALONE_SHARE = 0.35, 0.2
_ONE_SIDED_SHARE = 0.1


@dataclass(frozen=True)
class Folds:
    """The training subjects: most to fit, and the rest to scale the probabilities."""

    recipe: Recipe
    mix: Floats  # the share of each class
    fit: Simulated
    validation: Simulated

    @staticmethod
    def of(recipe: Recipe) -> "Folds":
        """Shares go as the root of the prevalence, so that the rare classes are learnt too."""
        settings, root = recipe.localiser, np.sqrt(recipe.localiser.priors)
        draws = Draws(settings.seed, range(settings.per_class * len(SITES)))
        subjects = simulated(recipe.population, recipe.measurement, draws, root)
        cut = round((1 - _VALIDATION_SHARE) * len(subjects))
        return Folds(recipe, root / root.sum(), subjects[:cut], subjects[cut:])

    def augmented(self, rng: np.random.Generator) -> Traces:
        """The fitting fold, measured worse than in the tests, so that no fine detail is trusted."""
        settings, fold = self.recipe.localiser.augmentation, self.fit
        count, _, harmonics = fold.envelope_harmonics.shape
        plain = rng.random((count, 1, 1)) < settings.area_mean_share
        truth = np.where(plain, fold.area_mean_harmonics, fold.envelope_harmonics)
        error = settings.shared_error * complex_normal((count, 1, harmonics), rng)
        error[..., 0] = error[..., 0].real
        truth *= 1 + error
        truth[..., 0] += rng.uniform(0, settings.most_broadening_cm_s * CM, (count, 1))
        wrong = Traces(truth, fold.heart_rate_bpm)
        return measured(wrong, fold.fibrillating, self.recipe.measurement, rng)

    def perceptron(
        self,
        features: Callable[[Simulated, Traces, np.random.Generator], Floats],
        advance: Callable[[], None] = lambda: None,
    ) -> Perceptron:
        settings, kept_out = self.recipe.localiser, self.validation
        rng = np.random.default_rng(settings.seed)
        # Threads are no faster on these sizes, and would change the last digits.
        with threadpool_limits(1):
            raw = fitted(
                lambda: features(self.fit, self.augmented(rng), rng),
                self.fit.label,
                len(SITES),
                settings,
                advance,
            )
            seen = features(kept_out, kept_out.scanned(self.recipe.measurement, rng), rng)
            return calibrated(raw, seen, kept_out.label, self.mix)


def train(recipe: Recipe, progress: Callable[[float], None] = lambda _: None) -> Localiser:
    """`progress` hears the share of the work that is done."""
    return trained_on(Folds.of(recipe), progress)


def trained_on(folds: Folds, progress: Callable[[float], None] = lambda _: None) -> Localiser:
    settings = folds.recipe.localiser
    shares = iter(np.linspace(0.3, 1, 2 * settings.passes + 1).tolist())
    progress(next(shares))
    rng = np.random.default_rng([settings.seed, 1])
    diameters = folds.fit.measured_diameters(settings.diameter_error, rng)
    typical = np.nanmedian(np.where(diameters > 0, diameters, np.nan), axis=0)

    def from_traces(subjects: Simulated, traces: Traces, rng: np.random.Generator) -> Floats:
        age = np.where(rng.random(len(subjects)) < _AGE_KNOWN_SHARE, subjects.age, np.nan)
        return np.hstack([beat_features(traces, settings.harmonics), age_features(age)])

    def with_diameters(subjects: Simulated, traces: Traces, rng: np.random.Generator) -> Floats:
        known = _partly_known(subjects.measured_diameters(settings.diameter_error, rng), rng)
        return np.hstack([from_traces(subjects, traces, rng), diameter_features(known, typical)])

    seen = beat_features(folds.augmented(rng), settings.harmonics)
    with threadpool_limits(1):
        distribution = fitted_distribution(seen, settings.refused_share, settings.seed)
    return Localiser(
        harmonics=settings.harmonics,
        sites=SITES,
        vessels=VESSELS,
        priors=settings.priors,
        from_traces=folds.perceptron(from_traces, lambda: progress(next(shares))),
        with_diameters=folds.perceptron(with_diameters, lambda: progress(next(shares))),
        distribution=distribution,
        healthy_features=seen[HEALTHY[folds.fit.label]].mean(axis=0),
        typical_diameters=typical,
        diameter_range=np.array([diameters.min(axis=0), diameters.max(axis=0)]),
        takes_age=True,
        neck_error=settings.neck_error,
    )


def _partly_known(diameters: Floats, rng: np.random.Generator) -> Floats:
    """Hide some vessels, mostly in pairs, so that a user may give any that they have."""
    count, vessels = diameters.shape
    kind = rng.random((count, 1))
    share = np.where(kind < _ALL_MEASURED_SHARE, 1, rng.random((count, 1)))
    chance = np.repeat(rng.random((count, vessels // 2)), 2, axis=1)
    alone = rng.random(chance.shape) < _ONE_SIDED_SHARE
    known = np.where(alone, rng.random(chance.shape), chance) < share
    known = np.where(kind > 1 - _CAROTIDS_ALONE_SHARE, np.isin(VESSELS, CAROTIDS), known)
    return np.where(known, diameters, np.nan)
