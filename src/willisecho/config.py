"""The whole config, assembled from the studies' settings, and its validation."""

import json
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from pydantic import Field, ValidationError, create_model

from willisecho.errors import InputError, nearest_hint
from willisecho.former_keys import with_current_keys
from willisecho.project import PACKAGE
from willisecho.settings.layers import overlay, read_shipped, read_shipped_for
from willisecho.settings.section import Section
from willisecho.solvers.settings import ContainersSettings

STUDIES = [name for name in read_shipped() if (PACKAGE / "studies" / name).is_dir()]
"""In the order of their sections in `config/config.yaml`. A study may use those before it."""


class _Workflow(Section):
    outdir: str = Field(pattern=r"^[^{}]+$")
    """Where the results go. Snakemake would take braces for wildcards."""
    quick: bool
    """Marks the paper as a shrunken build."""
    containers: ContainersSettings


def _settings_of(study: str) -> Any:
    """Import a study's settings: `HeartRateSettings` from `studies/heart_rate/settings.py`."""
    module = import_module(f"willisecho.studies.{study}.settings")
    return getattr(module, f"{study.title().replace('_', '')}Settings")


Config = create_model(
    "Config", __base__=_Workflow, **{name: _settings_of(name) for name in STUDIES}
)


def validate_settings(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Lay these changes over the shipped settings, or say in one line what is wrong with them."""
    base = read_shipped_for(changes)
    try:
        return Config.model_validate(overlay(base, with_current_keys(changes))).model_dump(
            mode="json"
        )
    except ValidationError as failure:
        raise InputError(_explain(failure.errors()[0], base)) from None


def schema() -> str:
    """Return the text of `workflow/schemas/config.schema.json`."""
    return json.dumps(Config.model_json_schema(), indent=1) + "\n"


def _explain(error: Mapping[str, Any], base: Mapping[str, Any]) -> str:
    """Word one of pydantic's errors for the person who wrote the config."""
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
    if error["type"] == "string_type" and not isinstance(error["input"], list | None):
        hint = " If it is a name that looks like a number or a date, put it in quotes."
    if error["type"] == "literal_error":
        choices = error["ctx"]["expected"].split("'")[1::2]
        hint = " " + nearest_hint(str(error["input"]), choices)
    return f"Config: {key} cannot be {error['input']!r}. {problem}.{hint}"
