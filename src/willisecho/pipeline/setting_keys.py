"""Which keys of the config a rule's params came from."""

from collections.abc import Iterator, Mapping
from typing import Any

from willisecho.settings.layers import flattened


def settings_used(
    params: Mapping[str, Any], config: Mapping[str, Any], study: str = ""
) -> dict[str, Any]:
    """The params under their dotted config keys. One that is no setting goes under `params.`.

    A param is matched to a part of the config with the same value, by preference of the same name,
    and then of the job's own study.
    """
    parts = list(_parts(config))
    used: dict[str, Any] = {}
    for name, value in params.items():
        equal = [key for key, part in parts if part == value]
        named = [key for key in equal if key.rpartition(".")[2] == name]
        is_section = isinstance(value, Mapping)
        if keys := named or (equal if is_section or len(equal) == 1 else []):
            own = [key for key in keys if key.partition(".")[0] == study]
            used |= flattened(dict.fromkeys(own or keys, value))
        elif is_section:
            used |= settings_used(value, config, study)
        else:
            used[f"params.{name}"] = value
    return used


def _parts(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        yield f"{prefix}{key}", value
        if isinstance(value, Mapping):
            yield from _parts(value, f"{prefix}{key}.")
