"""A trained perceptron as plain arrays, so that using or storing it needs only NumPy."""

from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Floats


@dataclass(frozen=True)
class Perceptron:
    """Rectified layers, then a log likelihood for each class, up to a constant."""

    weights: tuple[Floats, ...]
    biases: tuple[Floats, ...]

    def logits(self, features: Floats) -> Floats:
        for weight, bias in zip(self.weights[:-1], self.biases, strict=False):
            features = np.maximum(features @ weight + bias, 0)
        return features @ self.weights[-1] + self.biases[-1]
