import pytest

from willisecho.localiser.training import train
from willisecho.settings.clinical import ClinicalSettings
from willisecho.settings.clinical_localiser import Recipe
from willisecho.settings.layers import shipped


@pytest.fixture(scope="session")
def clinical():
    return ClinicalSettings(**shipped(quick=True)["clinical"])


@pytest.fixture(scope="session")
def recipe(clinical):
    return Recipe(**{name: getattr(clinical, name) for name in Recipe.model_fields})


@pytest.fixture(scope="session")
def localiser(recipe):
    return train(
        recipe.model_copy(update={"localiser": recipe.localiser.model_copy(update={"passes": 20})})
    )
