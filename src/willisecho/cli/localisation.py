"""The localiser's answer, as text for a person."""

import math

from willisecho.clinic.examination import NOTICE, Localisation
from willisecho.localiser.sites import SIDES

_ROWS = (
    ("heart rate (bpm)", "heart_rate_bpm", ".0f"),
    ("PSV (cm/s)", "psv_cm_s", "z.1f"),
    ("EDV (cm/s)", "edv_cm_s", "z.1f"),
    ("RI", "ri", ".2f"),
    ("PI", "pi", ".2f"),
    ("beats used", "beats_used", "d"),
    ("beats rejected", "beats_rejected", "d"),
)
_STRONGEST = 3


def described(found: Localisation) -> str:
    values, ratio = found.as_dict(), float(found.readings.edv_ratio[0])
    lines = [NOTICE, "", " " * 18 + "".join(f"{side:>9}" for side in SIDES)]
    for label, key, style in _ROWS:
        lines.append(f"{label:18}" + "".join(f"{values[s][key]:{style}}".rjust(9) for s in SIDES))
    shown = f"{ratio:.2f}" if math.isfinite(ratio) else "none, as one has no forward flow then"
    lines.append(f"EDV ratio, faster side over slower: {shown}")
    lines += [
        f"The {s} trace was below the baseline, and was turned over."
        for s in SIDES
        if values[s]["inverted"]
    ]
    lines += [
        "",
        f"Large-vessel occlusion (LVO: ICA terminus or M1): {_percent(found.lvo_probability)}",
        f"Its side, if there is one: {found.side} ({_percent(found.side_probability)})",
        "",
    ]
    shares = found.class_probabilities
    ranked = sorted(found.sites, key=lambda site: -shares[site.name])
    width = max(len(site.label) for site in ranked)
    lines += [f"{site.label:{width}}{_percent(shares[site.name]):>9}" for site in ranked]
    strongest = sorted(found.evidence.items(), key=lambda part: -abs(part[1]))[:_STRONGEST]
    lines += [
        "",
        f"These assume that {100 * found.lvo_prevalence:g} % of those examined have an LVO, and "
        f"{100 * found.branch_prevalence:g} % an A1 or P1 occlusion.",
        "Strongest evidence, in log odds of LVO: "
        + ", ".join(f"{name} {value:+z.1f}" for name, value in strongest),
    ]
    if found.diameters_used:
        lines.append(f"Diameters used: {', '.join(found.diameters_used)}")
    if found.age is not None:
        lines.append(f"Age used: {found.age:g} years")
    if found.neck:
        lines.append("Seen in the neck: " + ", ".join(f"{s} {f}" for s, f in found.neck.items()))
    lines += [f"Caution: {caution}" for caution in found.cautions]
    return "\n".join(lines)


def _percent(probability: float) -> str:
    """Never a certainty."""
    if not 0.01 <= probability <= 0.99:
        return "< 1 %" if probability < 0.5 else "> 99 %"
    return f"{100 * probability:.0f} %"
