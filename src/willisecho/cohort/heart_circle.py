"""Variants of the circle of Willis: absent, hypoplastic and fetal segments."""

from collections.abc import Mapping

import numpy as np

from willisecho.arrays import Flags, Floats
from willisecho.cohort.draws import Draws
from willisecho.cohort.heart_settings import CircleSettings
from willisecho.units import MM

CIRCLE = ("ACoA", "L_A1", "R_A1", "L_PCoA", "R_PCoA", "L_P1", "R_P1")
PARTS = (("ACoA", "L_A1", "R_A1"), ("L_PCoA", "L_P1"), ("R_PCoA", "R_P1"))
"""Segments that stand in for each other, and so are drawn together."""
_MURRAY = 2 ** (1 / 3)  # the calibre that carries twice the flow at the same wall shear


def circle_radii(
    settings: CircleSettings,
    nominal: Mapping[str, float],
    ordinary: Mapping[str, Floats],
    needed: Mapping[str, Flags],
    draws: Draws,
) -> dict[str, Floats]:
    """The radius of each segment of `CIRCLE` in each subject; 0 where it is absent.

    `ordinary` holds the radii that they would have without any variant. A segment that is
    `needed`, because it is the one to be occluded, may be hypoplastic but not absent.
    """
    small = _small_segments(settings, *draws.uniform("variant", 4).T)
    threshold = settings.threshold_mm * MM / 2
    radii = {}
    for name in CIRCLE:
        spread = np.exp(settings.communicating_spread * draws.normal(f"{name} excess"))
        communicating = threshold + (nominal[name] - threshold) * spread
        radii[name] = communicating if name.endswith("CoA") else ordinary[name]

    for side, other in ("LR", "RL"):
        fetal, one_sided = small[f"{side}_P1"], small[f"{side}_A1"]
        radii[f"{side}_PCoA"] = np.where(fetal, ordinary[f"{side}_P1"], radii[f"{side}_PCoA"])
        radii["ACoA"] = np.where(one_sided, ordinary[f"{side}_A1"], radii["ACoA"])
        radii[f"{other}_A1"] = radii[f"{other}_A1"] * np.where(one_sided, _MURRAY, 1.0)

    least, most = (diameter * MM / 2 for diameter in settings.hypoplastic_mm)
    for name in CIRCLE:
        absent = (draws.uniform(f"{name} absent") < settings.absent_share) & ~needed[name]
        remnant = np.where(absent, 0.0, draws.uniform(f"{name} remnant", low=least, high=most))
        radii[name] = np.where(small[name], remnant, radii[name])
    return radii


def _small_segments(
    settings: CircleSettings, front: Floats, front_side: Floats, back: Floats, back_side: Floats
) -> dict[str, Flags]:
    """From four uniform draws: a variant for the front and for the back, and a side for each."""
    has = _chosen(settings.front.model_dump(), front) | _chosen(settings.back.model_dump(), back)
    small = {"ACoA": has["acoa"]}
    for side, on_left in (("L", True), ("R", False)):
        here = (back_side < 0.5) == on_left
        small[f"{side}_A1"] = has["one_a1"] & ((front_side < 0.5) == on_left)
        small[f"{side}_P1"] = has["both_p1s"] | (has["one_p1"] | has["one_p1_other_pcoa"]) & here
        small[f"{side}_PCoA"] = (
            has["both_pcoas"] | has["one_pcoa"] & here | has["one_p1_other_pcoa"] & ~here
        )
    return small


def _chosen(shares: Mapping[str, float], uniform: Floats) -> dict[str, Flags]:
    index = np.searchsorted(np.cumsum(list(shares.values())), uniform, side="right")
    return {name: index == at for at, name in enumerate(shares)}
