"""The localiser, trained as the shipped one was, and its rival on the very same subjects."""

from pathlib import Path

import numpy as np

from willisecho.atomic import replacing
from willisecho.localiser.localiser_file import write_localiser
from willisecho.localiser.perceptron import Perceptron
from willisecho.localiser.settings import Recipe
from willisecho.localiser.training import Folds, trained_on
from willisecho.studies.clinical.source_features import source_features


def train_localiser(recipe: Recipe, localiser: Path, rival: Path) -> None:
    folds = Folds.of(recipe)
    write_localiser(trained_on(folds), recipe, localiser)
    theirs = folds.perceptron(lambda _, traces, *__: source_features(traces))
    with replacing(rival) as scratch, scratch.open("wb") as file:
        for array in (np.array(len(theirs.weights)), *theirs.weights, *theirs.biases):
            np.save(file, array)


def read_rival(path: Path) -> Perceptron:
    with path.open("rb") as file:
        layers = range(int(np.load(file)))
        return Perceptron(*(tuple(np.load(file) for _ in layers) for _ in range(2)))
