"""The localiser, trained as `willisecho localise` trains it."""

from pathlib import Path

from willisecho.localiser.localiser_file import write_localiser
from willisecho.localiser.settings import Recipe
from willisecho.localiser.training import train


def train_localiser(recipe: Recipe, localiser: Path) -> None:
    write_localiser(train(recipe), recipe, localiser)
