"""Fitting a perceptron to examples that are measured afresh as the passes go on."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax
from sklearn.neural_network import MLPClassifier

from willisecho.arrays import Floats, Integers
from willisecho.localiser.perceptron import Perceptron
from willisecho.localiser.settings import LocaliserSettings

_BATCH, _LEARNING_RATE = 256, 2e-3
_PASSES_PER_MEASUREMENT = 2
_AVERAGED_SHARE = 0.4


def fitted(
    examples: Callable[[], Floats],
    labels: Integers,
    classes: int,
    settings: LocaliserSettings,
    advance: Callable[[], None] = lambda: None,
) -> Perceptron:
    """The mean of the weights over the last passes, which is steadier than the last alone."""
    features = examples()
    centre, scale = features.mean(axis=0), features.std(axis=0)
    scale[scale == 0] = 1
    network = MLPClassifier(
        tuple(settings.hidden),
        batch_size=min(_BATCH, len(labels)),
        learning_rate_init=_LEARNING_RATE,
        random_state=np.random.RandomState(settings.seed),
    )
    history = []
    for turn in range(settings.passes):
        if turn and not turn % _PASSES_PER_MEASUREMENT:
            features = examples()
        scaled = ((features - centre) / scale).astype(np.float32)
        network.partial_fit(scaled, labels, classes=np.arange(classes))
        history.append([array.astype(float) for array in network.coefs_ + network.intercepts_])
        advance()
    last = history[-max(1, round(_AVERAGED_SHARE * len(history))) :]
    means = [np.mean(arrays, axis=0) for arrays in zip(*last, strict=True)]
    weights, biases = means[: len(network.coefs_)], means[len(network.coefs_) :]
    weights[0] = weights[0] / scale[:, None]
    biases[0] = biases[0] - centre @ weights[0]
    return Perceptron(tuple(weights), tuple(biases))


def calibrated(
    perceptron: Perceptron, features: Floats, labels: Integers, mix: Floats
) -> Perceptron:
    """Log likelihoods, from a perceptron that was fitted to classes in the shares `mix`.

    They are scaled by the one factor that best fits these subjects, who were kept out of the fit.
    """
    prior, rows = np.log(mix), np.arange(len(labels))
    logits = perceptron.logits(features) - prior

    def loss(factor: float) -> float:
        return -float(log_softmax(factor * logits + prior, axis=1)[rows, labels].mean())

    factor = minimize_scalar(loss, bounds=(0.1, 10), method="bounded").x
    return Perceptron(
        (*perceptron.weights[:-1], factor * perceptron.weights[-1]),
        (*perceptron.biases[:-1], factor * (perceptron.biases[-1] - prior)),
    )
