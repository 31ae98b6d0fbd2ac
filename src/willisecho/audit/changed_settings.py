"""The settings of a build that differ from those for which the paper's text was written.

Someone may edit `config/config.yaml` itself, so its shipped values are also kept apart.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from willisecho.pipeline.record import make_portable, same_setting
from willisecho.settings.layers import flatten, read_settings, read_shipped

WRITTEN_FOR = "workflow/shipped-settings.json"
STANDARD = ("config/config.yaml", WRITTEN_FOR, "config/quick.yaml")


class ChangedSetting(NamedTuple):
    key: str
    now: Any
    was: Any


def changed_settings(settings: Mapping[str, Any], standard: list[Path]) -> list[ChangedSetting]:
    """`standard` holds the files of `STANDARD`. A quick build is compared with the quick one."""
    config, written_for, quick = standard
    usual = dict(flatten(read_settings(config))) | json.loads(written_for.read_bytes())
    if settings["quick"]:
        usual |= flatten(read_settings(quick))
    return [
        ChangedSetting(key, now, usual[key])
        for key, now in flatten(make_portable(dict(settings)))
        if key != "outdir" and key in usual and not same_setting(make_portable(usual[key]), now)
    ]


def shipped_settings() -> str:
    """The text of `WRITTEN_FOR`, a setting to a line."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in flatten(read_shipped()))
    return "{\n" + ",\n".join(lines) + "\n}\n"
