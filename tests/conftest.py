import pytest

from willisecho.localiser.settings import Recipe
from willisecho.localiser.training import train
from willisecho.settings.layers import shipped
from willisecho.studies.clinical.settings import ClinicalSettings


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
