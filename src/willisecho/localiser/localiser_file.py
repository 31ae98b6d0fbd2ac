"""A trained localiser as JSON: numbers only, so that reading one runs no code."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from willisecho.atomic import replacing
from willisecho.errors import InputError
from willisecho.localiser.localiser import Localiser
from willisecho.localiser.novelty import TrainingDistribution
from willisecho.localiser.perceptron import Perceptron
from willisecho.localiser.settings import Recipe
from willisecho.localiser.sites import ALL_SITES
from willisecho.localiser.traces import Traces

FORMAT_VERSION = 1


def write_localiser(localiser: Localiser, recipe: Recipe, path: Path) -> None:
    content = {
        "format_version": FORMAT_VERSION,
        "trained_from": recipe.model_dump(mode="json"),
        **asdict(localiser),
        "sites": [site.name for site in localiser.sites],
    }
    content["familiarity"] = content.pop("distribution")
    with replacing(path) as scratch:
        scratch.write_text(json.dumps(content, default=np.ndarray.tolist) + "\n", encoding="utf-8")


def read_localiser(path: Path | str) -> Localiser:
    try:
        content = json.loads(Path(path).read_bytes())
        version = int(content["format_version"])
        if version <= FORMAT_VERSION:
            return _tried(_localiser(content))
    except (KeyError, TypeError, ValueError, IndexError, AttributeError):
        raise InputError(f"{path} is not a whole localiser written by willisecho.") from None
    raise InputError(
        f"{path} has localiser format {version}, and this willisecho reads up to "
        f"{FORMAT_VERSION}. Upgrade it."
    )


def _localiser(content: dict[str, Any]) -> Localiser:
    def array(values: Any) -> Any:
        return np.asarray_chkfinite(values, dtype=np.float64)

    def perceptron(name: str) -> Perceptron:
        return Perceptron(*(tuple(map(array, content[name][k])) for k in ("weights", "biases")))

    return Localiser(
        harmonics=int(content["harmonics"]),
        sites=ALL_SITES.named(content["sites"]),
        vessels=tuple(content["vessels"]),
        priors=array(content["priors"]),
        from_traces=perceptron("from_traces"),
        with_diameters=perceptron("with_diameters"),
        distribution=TrainingDistribution(
            **{name: array(v) for name, v in content["familiarity"].items()}
        ),
        healthy_features=array(content["healthy_features"]),
        typical_diameters=array(content["typical_diameters"]),
        diameter_range=array(content["diameter_range"]).reshape(2, len(content["vessels"])),
    )


def _tried(localiser: Localiser) -> Localiser:
    """Arrays that do not fit each other fail here, and not later on a user's recording."""
    traces = Traces(np.ones((1, 2, localiser.harmonics + 1), complex), np.full((1, 2), 60.0))
    localiser.novelty(traces)
    localiser.evidence(traces)
    localiser.probabilities(traces, localiser.typical_diameters[None])
    return localiser
