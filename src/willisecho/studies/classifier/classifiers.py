"""The source paper's two classifiers. Each standardises its features from its training set."""

import warnings
from typing import Any, Self

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler


def lda() -> Pipeline:
    """Linear discriminant analysis, with a pooled covariance that is not shrunk."""
    return make_pipeline(StandardScaler(), LinearDiscriminantAnalysis())


class _FixedEpochs(MLPClassifier):  # type: ignore[misc]
    def fit(self, X: Any, y: Any) -> Self:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # the last epoch is the only stop
            warnings.filterwarnings("ignore", "Got `batch_size`")  # it is clipped to the whole set
            # Single precision trains twice as fast.
            super().fit(np.asarray(X, dtype=np.float32), y)
        return self


def mlp(hidden: int, epochs: int, learning_rate: float, seed: int) -> Pipeline:
    """One layer of tanh units and a softmax, trained by full-batch Adam with no penalty."""
    network = _FixedEpochs(
        hidden_layer_sizes=(hidden,),
        activation="tanh",
        alpha=0.0,
        batch_size=np.iinfo(np.int32).max,
        learning_rate_init=learning_rate,
        max_iter=epochs,
        n_iter_no_change=epochs,
        shuffle=False,
        random_state=seed,
    )
    return make_pipeline(StandardScaler(), network)
