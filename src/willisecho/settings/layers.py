"""The config as plain data: the shipped settings, with a user's laid over them."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from willisecho.errors import InputError
from willisecho.project import ROOT

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def overlaid(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Sections merge key by key; any other value is replaced."""
    merged = dict(base)
    for key, value in changes.items():
        both_sections = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = overlaid(base[key], value) if both_sections else value
    return merged


def flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value under its dotted key, such as `model.stenosis.length_mm`."""
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def nested(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Put values with dotted keys back into their sections."""
    sections: dict[str, Any] = {}
    for key, value in settings.items():
        for name in reversed(key.split(".")):
            value = {name: value}
        sections = overlaid(sections, value)
    return sections


def read_settings(path: Path) -> dict[str, Any]:
    try:
        settings = yaml.load(path.read_bytes(), _LOADER) or {}
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(settings, dict):
        raise InputError(f"{path} must hold settings as `key: value` lines.")
    return settings


def shipped(quick: bool = False, root: Path = ROOT) -> dict[str, Any]:
    """The paper's settings, or those of the quick build."""
    settings = read_settings(root / "config/config.yaml")
    return overlaid(settings, read_settings(root / "config/quick.yaml")) if quick else settings
