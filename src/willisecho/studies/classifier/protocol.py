"""How the source paper's classifiers are tested. Everything is split by subject."""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit
from sklearn.model_selection import StratifiedShuffleSplit

from willisecho.arrays import Floats, Integers

Split = tuple[Integers, Integers]  # the training subjects, and the test subjects


def stratified_splits(
    labels: Integers, count: int, test_share: float, rng: np.random.Generator
) -> list[Split]:
    """More splits leave the first ones as they were."""
    splitter = StratifiedShuffleSplit(count, test_size=test_share, random_state=rng.integers(2**32))
    return list(splitter.split(labels, labels))


def few_of_each(labels: Integers, among: Integers, each: int, rng: np.random.Generator) -> Integers:
    """So many subjects of each class, without replacement."""
    groups = _by_class(labels, among)
    return np.concatenate([rng.choice(group, each, replace=False) for group in groups])


def resampled(labels: Integers, among: Integers, rng: np.random.Generator) -> Integers:
    """A bootstrap sample that keeps each class's size."""
    return np.concatenate([rng.choice(group, len(group)) for group in _by_class(labels, among)])


def with_copies(
    versions: Sequence[Floats], labels: Integers, subjects: Integers
) -> tuple[Floats, Integers]:
    """Every version of these subjects' features, and of no one else's, with their labels."""
    return np.vstack([v[subjects] for v in versions]), np.tile(labels[subjects], len(versions))


def interval(rates: Sequence[float]) -> tuple[float, float]:
    """Where one more repeat would fall with 95 % probability, by Student's t, cut to 0 to 1.

    It is not the far narrower error of the mean: the source reports single splits.
    """
    count, mean = len(rates), float(np.mean(rates))
    half_width = float(stdtrit(count - 1, 0.975) * np.std(rates, ddof=1) * np.sqrt(1 + 1 / count))
    return max(mean - half_width, 0.0), min(mean + half_width, 1.0)


def _by_class(labels: Integers, among: Integers) -> list[Integers]:
    return [among[labels[among] == label] for label in np.unique(labels[among])]
