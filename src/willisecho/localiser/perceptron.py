"""A multilayer perceptron: fitted with scikit-learn, then kept as plain arrays."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, cycle, islice
from typing import TYPE_CHECKING

import numpy as np

from willisecho.arrays import Floats, Integers

if TYPE_CHECKING:
    from willisecho.localiser.settings import LocaliserSettings

_BATCH, _LEARNING_RATE = 256, 2e-3
_AVERAGED_SHARE = 0.4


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
    examples: Iterable[Floats],
    labels: Integers,
    classes: int,
    settings: "LocaliserSettings",
    advance: Callable[[], None] = lambda: None,
    start: Perceptron | None = None,
) -> Perceptron:
    """Fit log probabilities of the classes, with one array of `examples` for each pass.

    The arrays are repeated measurements of the same subjects, and a list of them is cycled. The
    result is the mean of the weights over the last passes, which is steadier than the last alone.
    `start` gives the first weights, and may lack the last features.
    """
    from sklearn.neural_network import MLPClassifier  # slow to import
    from threadpoolctl import threadpool_limits

    passes = islice(
        cycle(examples) if isinstance(examples, Sequence) else examples, settings.passes
    )
    first = next(passes)
    centre = np.nanmean(first, axis=0, dtype=np.float64)
    scale = np.nanstd(first, axis=0, dtype=np.float64)
    scale[scale < 1e-9] = 1
    network = MLPClassifier(
        tuple(settings.hidden),
        batch_size=min(_BATCH, len(labels)),
        learning_rate_init=_LEARNING_RATE,
        random_state=np.random.RandomState(settings.seed),
    )

    def train_on(features: Floats) -> None:
        scaled = (features.astype(np.float32) - centre.astype(np.float32)) / scale.astype(
            np.float32
        )
        scaled[np.isnan(scaled)] = 0
        network.partial_fit(scaled, labels[: len(scaled)], classes=np.arange(classes))

    history = []
    # Threads are no faster on these sizes, and would change the last digits.
    with threadpool_limits(1):
        if start:
            train_on(first[:_BATCH])  # scikit-learn makes its arrays at the first batch
            weight = np.pad(start.weights[0], ((0, len(centre) - len(start.weights[0])), (0, 0)))
            weights = [weight * scale[:, None], *start.weights[1:]]
            biases = [start.biases[0] + centre @ weight, *start.biases[1:]]
            for array, values in zip(
                network.coefs_ + network.intercepts_, weights + biases, strict=True
            ):
                array[...] = values
        for features in chain([first], passes):
            train_on(features)
            history.append([array.astype(float) for array in network.coefs_ + network.intercepts_])
            advance()
    last = history[-max(1, round(_AVERAGED_SHARE * len(history))) :]
    means = [np.mean(arrays, axis=0) for arrays in zip(*last, strict=True)]
    weights, biases = means[: len(network.coefs_)], means[len(network.coefs_) :]
    weights[0] = weights[0] / scale[:, None]
    biases[0] = biases[0] - centre @ weights[0]
    return Perceptron(tuple(weights), tuple(biases), centre)


def fit_scaling(logits: Floats, labels: Integers, shares: Floats) -> float:
    """Find the factor on log likelihoods that best fits subjects who were kept out of the fit.

    This is temperature scaling. The subjects' classes were drawn in the given `shares`.
    """
    from scipy.optimize import minimize_scalar  # slow to import

    logits = (logits - logits.max(axis=1, keepdims=True)).astype(np.float32)
    own, shares = logits[np.arange(len(labels)), labels].mean(), shares.astype(np.float32)

    def loss(factor: float) -> float:
        # The floor keeps subnormal numbers out, which are slow.
        likelihoods = np.exp(np.maximum(np.float32(factor) * logits, -60))
        return float(np.log(likelihoods @ shares).mean(dtype=np.float64) - factor * float(own))

    return float(minimize_scalar(loss, bounds=(0.2, 5), options={"xatol": 0.002}).x)
