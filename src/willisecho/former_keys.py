"""Config keys of earlier releases, which a user's own file may still hold."""

import sys
from collections.abc import Mapping
from typing import Any

from willisecho.errors import InputError
from willisecho.settings.layers import flatten

_SCATTERED = ("calibre", "length", "stiffness", "bed_resistance", "bed_compliance")
RENAMED = {
    "clinical.localiser.roughening": "clinical.localiser.augmentation",
    "clinical.recording.rhythm": "clinical.measurement.rhythm",
    "clinical.recording.strength": "clinical.measurement.strength",
    **{
        f"clinical.population.{name}.person": f"clinical.population.{name}.subject"
        for name in _SCATTERED
    },
}
"""A key, or a whole section, and its name now."""
_SCAN_ERROR = "Training now has the errors of real scans: see clinical.measurement.harmonic_error."
RETIRED = {
    **{
        f"clinical.localiser.{section}.{key}": _SCAN_ERROR
        for section in ("roughening", "augmentation")
        for key in ("most_noise", "side_error")
    },
    "clinical.harmonics_tried": "The study that chose the number of harmonics is gone.",
    "clinical.recording.bad_share": "See clinical.measurement.ectopic_share.",
}
"""A key, or a whole section, that nothing reads any more, and why."""


def with_current_keys(changes: Mapping[str, Any]) -> dict[str, Any]:
    """The same changes under today's names. A retired key is dropped, with a note."""
    current: dict[str, Any] = {}
    for given, value in flatten(changes):
        if former := _among(given, RETIRED):
            print(f"Config: {given} has no effect. {RETIRED[former]}", file=sys.stderr)
            continue
        former = _among(given, RENAMED)
        *sections, key = (given.replace(former, RENAMED[former]) if former else given).split(".")
        section = current
        for name in sections:
            section = section.setdefault(name, {})
        if key in section:
            raise InputError(f"Config: {given} is also given under another name. Keep one.")
        section[key] = value
    return current


def _among(key: str, formers: Mapping[str, str]) -> str | None:
    return next((former for former in formers if f"{key}.".startswith(f"{former}.")), None)
