"""A trained localiser as JSON: numbers only, so that reading one runs no code."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from willisecho.atomic import replacing
from willisecho.doppler.readings import Traces
from willisecho.errors import InputError
from willisecho.localiser.localiser import Localiser
from willisecho.localiser.novelty import TrainingDistribution
from willisecho.localiser.perceptron import Perceptron
from willisecho.localiser.settings import Recipe
from willisecho.localiser.sites import ALL_SITES, SITES, Site, Sites
from willisecho.network.ageing import calibrated, layout

FORMAT_VERSION = 2
_DIGITS = 7  # as many as the fit had


def write_localiser(localiser: Localiser, recipe: Recipe, path: Path) -> None:
    content = {
        "format_version": FORMAT_VERSION,
        "trained_from": _origin(recipe),
        **asdict(localiser),
        "sites": [asdict(site) for site in localiser.sites],
    }
    content["familiarity"] = content.pop("distribution")
    content["priors"] = localiser.priors.tolist()  # unrounded, to add up to the prevalences
    with replacing(path) as scratch:
        text = json.dumps(content, default=_rounded, separators=(",", ":"))
        scratch.write_text(text + "\n", encoding="utf-8")


def is_trained_from(path: Path, recipe: Recipe) -> bool:
    """Whether these settings, with today's anatomy and table of sites, made this file."""
    try:
        return bool(json.loads(path.read_bytes())["trained_from"] == _origin(recipe))
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _origin(recipe: Recipe) -> dict[str, Any]:
    anatomy = [calibrated(), {k: v.tolist() for k, v in layout().items()}, asdict(SITES)]
    checksum = hashlib.sha256(json.dumps(anatomy).encode()).hexdigest()[:16]
    return recipe.model_dump(mode="json") | {"anatomy": checksum}


def _rounded(array: Any) -> Any:
    return np.vectorize(lambda value: float(f"{value:.{_DIGITS}g}"))(array).tolist()


def read_localiser(path: Path | str) -> Localiser:
    try:
        content = json.loads(Path(path).read_bytes())
        version = int(content["format_version"])
        if version <= FORMAT_VERSION:
            return _tried(_localiser(content, version))
    except (KeyError, TypeError, ValueError, IndexError, AttributeError):
        raise InputError(f"{path} is not a whole localiser written by willisecho.") from None
    raise InputError(
        f"{path} has localiser format {version}, and this willisecho reads up to "
        f"{FORMAT_VERSION}. Upgrade it."
    )


def _localiser(content: dict[str, Any], version: int) -> Localiser:
    def array(values: Any) -> Any:
        return np.asarray_chkfinite(values, dtype=np.float64)

    def perceptron(name: str) -> Perceptron:
        return Perceptron(*(tuple(map(array, content[name][k])) for k in ("weights", "biases")))

    # Format 1 named its sites, and took neither an age nor findings in the neck.
    old, rows = version < 2, content["sites"]
    return Localiser(
        harmonics=int(content["harmonics"]),
        sites=ALL_SITES.named(rows) if old else Sites(tuple(Site(**row) for row in rows)),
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
        takes_age=not old and bool(content["takes_age"]),
        neck_error=None if old or not content["neck_error"] else float(content["neck_error"]),
    )


def _tried(localiser: Localiser) -> Localiser:
    """Arrays that do not fit each other fail here, and not later on a user's recording."""
    traces = Traces(np.ones((1, 2, localiser.harmonics + 1), complex), np.full((1, 2), 60.0))
    localiser.novelty(traces)
    localiser.evidence(traces)
    localiser.probabilities(traces, localiser.typical_diameters[None])
    if localiser.neck_error is not None:
        localiser.logits(traces, neck=np.zeros((1, 2), dtype=np.intp))
    return localiser
