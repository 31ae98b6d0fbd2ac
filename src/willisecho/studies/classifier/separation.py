"""How far apart two classes lie. Each argument has a row for each subject."""

from itertools import combinations

import numpy as np

from willisecho.arrays import Floats


def fisher_separation(first: Floats, second: Floats) -> float:
    """The squared Mahalanobis distance between the means, under the classes' mean covariance."""
    return _distance(*_gap_and_scatter(first, second))


def best_plane(first: Floats, second: Floats) -> tuple[float, tuple[int, int]]:
    """The largest separation that any two features give, and those two."""
    gap, scatter = _gap_and_scatter(first, second)
    planes = combinations(range(len(gap)), 2)
    return max((_distance(gap[[*p]], scatter[np.ix_(p, p)]), p) for p in planes)


def _gap_and_scatter(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    return first.mean(axis=0) - second.mean(axis=0), (np.cov(first.T) + np.cov(second.T)) / 2


def _distance(gap: Floats, scatter: Floats) -> float:
    # A feature may be constant, as a ripple period at the end of its grid is.
    spread = np.sqrt(np.diag(scatter))
    spread[spread == 0] = 1
    correlation = scatter / np.outer(spread, spread)
    return float(gap / spread @ np.linalg.pinv(correlation, hermitian=True) @ (gap / spread))
