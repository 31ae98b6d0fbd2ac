"""The config as plain data: the shipped settings, with a user's laid over them."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from willisecho.errors import InputError
from willisecho.project import ROOT

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TRUE = ("true", "t", "yes", "y", "on", "1", "1.0")  # all that pydantic takes for true


def overlay(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Merge sections key by key, and replace any other value."""
    merged = dict(base)
    for key, value in changes.items():
        both_sections = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = overlay(base[key], value) if both_sections else value
    return merged


def flatten(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each value under its dotted key, such as `model.stenosis.length_mm`."""
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def nest(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Put values with dotted keys back into their sections."""
    sections: dict[str, Any] = {}
    for key, value in settings.items():
        for name in reversed(key.split(".")):
            value = {name: value}
        sections = overlay(sections, value)
    return sections


def read_settings(path: Path) -> dict[str, Any]:
    """Read a YAML file of settings, without validating them."""
    try:
        settings = yaml.load(path.read_bytes(), _LOADER) or {}
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(settings, dict):
        raise InputError(f"{path} must hold settings as `key: value` lines.")
    return settings


def read_shipped_for(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that these changes are laid over. Snakemake passes `true` as text."""
    return read_shipped(str(changes.get("quick")).lower() in _TRUE)


def with_typed_outdir(config: Mapping[str, Any], entries: Iterable[str]) -> dict[str, Any]:
    """Restore `outdir` as it was typed. Snakemake reads `outdir=2026_12_24` as a number."""
    typed = {key.strip(): text for key, _, text in (entry.partition("=") for entry in entries)}
    is_misread = "outdir" in typed and not isinstance(config.get("outdir"), str)
    return {**config, "outdir": typed["outdir"].strip("'\"")} if is_misread else dict(config)


def read_shipped(quick: bool = False, root: Path = ROOT) -> dict[str, Any]:
    """Read the paper's settings, or those of the quick build."""
    settings = read_settings(root / "config/config.yaml")
    return overlay(settings, read_settings(root / "config/quick.yaml")) if quick else settings
