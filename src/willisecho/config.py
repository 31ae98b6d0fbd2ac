"""The whole config, and its validation."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field, ValidationError

from willisecho.errors import InputError, nearest_hint
from willisecho.settings.layers import overlaid, shipped
from willisecho.settings.section import Section
from willisecho.solvers.container_settings import ContainersSettings
from willisecho.studies.benchmark.settings import BenchmarkSettings
from willisecho.studies.classifier.settings import ClassifierSettings
from willisecho.studies.clinical.settings import ClinicalSettings
from willisecho.studies.cohorts.settings import CohortsSettings
from willisecho.studies.doppler.settings import DopplerSettings
from willisecho.studies.model.settings import ModelSettings
from willisecho.studies.spectra.settings import SpectraSettings
from willisecho.studies.stenosis.settings import StenosisSettings
from willisecho.studies.validation.settings import ValidationSettings


class Config(Section):
    outdir: str = Field(pattern=r"^[^{}]+$")
    """Where the results go. Snakemake would take braces for wildcards."""
    quick: bool
    """Marks the paper as a shrunken build."""
    model: ModelSettings
    benchmark: BenchmarkSettings
    spectra: SpectraSettings
    doppler: DopplerSettings
    cohorts: CohortsSettings
    classifier: ClassifierSettings
    validation: ValidationSettings
    stenosis: StenosisSettings
    containers: ContainersSettings
    clinical: ClinicalSettings


def validated(changes: Mapping[str, Any]) -> dict[str, Any]:
    """The shipped settings with these changes, or one line on what is wrong with them."""
    base = shipped(changes.get("quick") is True)
    try:
        return Config.model_validate(overlaid(base, changes)).model_dump(mode="json")
    except ValidationError as failure:
        raise InputError(_explained(failure.errors()[0], base)) from None


def _explained(error: Mapping[str, Any], base: Mapping[str, Any]) -> str:
    *parents, last = error["loc"]
    key = ".".join(map(str, error["loc"]))
    if error["type"] == "extra_forbidden":
        siblings: Any = base
        for parent in parents:
            siblings = siblings[0] if isinstance(parent, int) else siblings.get(parent, {})
        return f"Config: unknown key {key!r}. {nearest_hint(str(last), siblings)}"
    problem = error["msg"].removeprefix("Value error, ").rstrip(".")
    if isinstance(error["input"], Mapping):
        return f"Config: in {key}: {problem}."
    hint = ""
    if error["type"] == "literal_error":
        choices = error["ctx"]["expected"].split("'")[1::2]
        hint = " " + nearest_hint(str(error["input"]), choices)
    return f"Config: {key} cannot be {error['input']!r}. {problem}.{hint}"
