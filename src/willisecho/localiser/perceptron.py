"""A multilayer perceptron as plain arrays, and its training.

The training loop is our own because scikit-learn's takes over twice as long, which the
build cannot spare: see `benchmarks/perceptron.py`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, cycle, islice, pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Flags, Floats, Integers

if TYPE_CHECKING:
    from willisecho.localiser.settings import LocaliserSettings

_LARGEST_BATCH, _FEWEST_BATCHES = 384, 40  # the second is for each pass
_LEARNING_RATE, _WEIGHT_DECAY, _WARM_UP_STEPS = 8e-3, 0.1, 50
_MOMENTUM, _SQUARES_MOMENTUM, _EPSILON = 0.9, 0.99, 1e-4
# These keep subnormal numbers out, on which a processor is many times slower.
_LOWEST_LOGIT, _LEAST_GRADIENT = -30, 1e-8


@dataclass(frozen=True)
class Perceptron:
    """Rectified layers, then a log likelihood for each class, up to a constant."""

    weights: tuple[Floats, ...]
    biases: tuple[Floats, ...]
    fill: Floats | None = None  # what stands in for a feature that is NaN: its mean in training

    def logits(self, features: Floats) -> Floats:
        if self.fill is not None:
            features = np.where(np.isnan(features), self.fill, features)
        for weight, bias in zip(self.weights[:-1], self.biases, strict=False):
            features = np.maximum(features @ weight + bias, 0)
        return features @ self.weights[-1] + self.biases[-1]

    def rescaled(self, factor: float = 1.0, offset: Floats | float = 0.0) -> "Perceptron":
        """Return the perceptron whose logits are `factor` times these, plus `offset`."""
        weights = (*self.weights[:-1], factor * self.weights[-1])
        return replace(
            self, weights=weights, biases=(*self.biases[:-1], factor * self.biases[-1] + offset)
        )


def fit_perceptron(
    examples: Iterable[Floats], labels: Integers, classes: int, settings: "LocaliserSettings"
) -> Perceptron:
    """Fit log probabilities of the classes, with one array of `examples` for each pass.

    The arrays are repeated measurements of the same subjects, and a list of them is cycled. The
    optimiser is Adam with decoupled weight decay, and its learning rate falls linearly to 0.
    """
    from threadpoolctl import threadpool_limits  # only training needs it

    arrays = iter(examples)
    first, rng = next(arrays), np.random.default_rng(settings.seed)
    centre = np.nanmean(first, axis=0, dtype=np.float64).astype(np.float32)
    scale = np.nanstd(first, axis=0, dtype=np.float64).astype(np.float32)
    scale[scale < 1e-9] = 1
    standard = (_standardise(features, centre, scale) for features in chain([first], arrays))
    passes = islice(
        cycle(standard) if isinstance(examples, Sequence) else standard, settings.passes
    )
    batches = min(len(labels), max(_FEWEST_BATCHES, len(labels) // _LARGEST_BATCH))
    network = _Network([first.shape[1], *settings.hidden, classes], rng)
    # The layers start from the classes' shares, and learn only how a subject differs from them.
    shares = np.log((np.bincount(labels, minlength=classes) + 0.5) / len(labels), dtype=np.float32)
    steps = np.arange(1, settings.passes * batches + 1)
    warmth = np.minimum(steps / _WARM_UP_STEPS, 1)
    rates = iter((_LEARNING_RATE * warmth * (1 - steps / (len(steps) + 1))).tolist())
    # Threads are no faster on these sizes, and would change the last digits.
    with threadpool_limits(1):
        for features in passes:
            for rows in np.array_split(rng.permutation(len(labels)), batches):
                network.find_gradient(features.take(rows, axis=0), labels[rows], shares)
                network.take_step(next(rates))
    weights, biases = (
        [array.astype(float) for array in arrays] for arrays in (network.weights, network.biases)
    )
    weights[0] /= scale[:, None]
    biases[0] -= centre @ weights[0]
    biases[-1] += shares
    return Perceptron(tuple(weights), tuple(biases), centre.astype(float))


def _standardise(features: Floats, centre: ArrayLike, scale: ArrayLike) -> Floats:
    """Centre and scale the features in single precision, with 0 for those that are NaN."""
    standard = np.subtract(features, centre, dtype=np.float32, order="C")
    np.divide(standard, scale, out=standard)
    standard[np.isnan(standard)] = 0
    return np.asarray(standard)


def _raise_to(floor: int, values: Floats) -> Floats:
    """Take the maximum in place. NumPy is several times faster with an array than a scalar."""
    return np.maximum(values, _filled(values.shape, floor), out=values)


@lru_cache(maxsize=8)
def _filled(shape: tuple[int, ...], value: int) -> Floats:
    return np.full(shape, value, np.float32)


class _Network:
    """A perceptron in training. Its arrays are views of one vector, which makes a step quick."""

    def __init__(self, sizes: list[int], rng: np.random.Generator) -> None:
        shapes = [shape for pair in pairwise(sizes) for shape in (pair, pair[1:])]
        ends = np.cumsum([np.prod(shape) for shape in shapes])
        self.values, self.gradient, self.mean, self.mean_square = np.zeros(
            (4, ends[-1]), np.float32
        )
        arrays, self.gradients = (
            [
                part.reshape(shape)
                for part, shape in zip(np.split(vector, ends), shapes, strict=False)
            ]
            for vector in (self.values, self.gradient)
        )
        self.weights, self.biases = arrays[::2], arrays[1::2]
        for weight in self.weights:
            weight[...] = rng.standard_normal(weight.shape) / np.sqrt(len(weight))
        self.weights[-1] *= 0.1

    def find_gradient(self, batch: Floats, labels: Integers, offset: Floats) -> None:
        """Backpropagate the summed cross-entropy of the logits plus `offset`."""
        layers = [batch]
        for weight, bias in zip(self.weights[:-1], self.biases, strict=False):
            hidden = layers[-1] @ weight
            hidden += bias
            layers.append(_raise_to(0, hidden))
        error = layers[-1] @ self.weights[-1]
        error += self.biases[-1] + offset
        error -= error.max(axis=1, keepdims=True)
        np.exp(_raise_to(_LOWEST_LOGIT, error), out=error)
        error /= error.sum(axis=1, keepdims=True)
        error[np.arange(len(labels)), labels] -= 1
        for at in reversed(range(len(layers))):
            np.matmul(layers[at].T, error, out=self.gradients[2 * at])
            error.sum(axis=0, out=self.gradients[2 * at + 1])
            if at:
                error = error @ self.weights[at].T
                error *= layers[at] > 0

    def take_step(self, rate: float) -> None:
        self.gradient += _LEAST_GRADIENT
        self.mean += (1 - _MOMENTUM) * (self.gradient - self.mean)
        self.mean_square += (1 - _SQUARES_MOMENTUM) * (np.square(self.gradient) - self.mean_square)
        self.values *= 1 - rate * _WEIGHT_DECAY
        self.values -= rate * self.mean / (np.sqrt(self.mean_square) + _EPSILON)


def fit_scaling(logits: Floats, labels: Integers, shares: Floats) -> float:
    """Find the factor on log likelihoods that best fits subjects who were kept out of the fit.

    This is temperature scaling. The subjects' classes were drawn in the given `shares`.
    """
    from scipy.optimize import minimize_scalar  # slow to import

    logits = (logits - logits.max(axis=1, keepdims=True)).astype(np.float32)
    own, shares = logits[np.arange(len(labels)), labels].mean(), shares.astype(np.float32)

    def loss(factor: float) -> float:
        likelihoods = np.exp(np.maximum(np.float32(factor) * logits, 2 * _LOWEST_LOGIT))
        return float(np.log(likelihoods @ shares).mean(dtype=np.float64) - factor * float(own))

    return float(minimize_scalar(loss, bounds=(0.2, 5), options={"xatol": 0.002}).x)


def fit_calibration(
    logits: Floats, labels: Integers, shares: Floats, group: Flags
) -> tuple[float, float]:
    """Find that factor, and then the offset on one group of classes that gets their total right.

    Training scans have errors that real ones may have, and test scans lack. That shifts the odds.
    """
    from scipy.optimize import brentq  # slow to import

    factor = fit_scaling(logits, labels, shares)
    likelihoods = np.exp(np.maximum(factor * (logits - logits.max(axis=1, keepdims=True)), -300))
    inside, outside = likelihoods @ (shares * group), likelihoods @ (shares * ~group)

    def excess(offset: float) -> float:
        return float((inside / (inside + np.exp(-offset) * outside) - group[labels]).sum())

    return factor, float(brentq(excess, -30, 30))
