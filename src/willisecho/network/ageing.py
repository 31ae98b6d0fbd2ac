"""The median adult of each age, as arrays. `patient` builds one network from them.

A calibrated value holds at 75 years. Its companion `…_at_25` is the factor on it at 25, and the
logarithm is linear in age throughout. `studies/calibration/data/priors.tsv` says what each means.
"""

import csv
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from willisecho.arrays import Floats
from willisecho.errors import InputError
from willisecho.network.blood import Blood
from willisecho.units import MINUTE, ML, MM, MMHG

Values = Mapping[str, float]
YOUNGEST, USUAL_AGE, OLDEST = 20.0, 75.0, 90.0
CALIBRATED = Path(__file__).parent / "data/patient.json"
_FORMER = Path(__file__).parent / "data/patient-former.json"
CEREBRAL_BEDS = {"mca": 4, "aca": 2, "pca": 2, "eye": 2, "pica": 2, "sca": 2}
"""Those that regulate, and how many there are of each kind."""
_ARM_SHARE = 0.056  # of the cardiac output, in each arm, as in cow33
# The share of the mean pressure that is left at a bed, after the arteries that lead to it.
_CEREBRAL_PRESSURE, _FACE_PRESSURE = 0.93, 0.98


@cache
def layout() -> dict[str, np.ndarray]:
    """The columns of the table of segments, as text."""
    with (Path(__file__).parent / "data/patient-segments.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return {column: np.array([row[column] for row in rows]) for column in rows[0]}


def layout_column(column: str, segments: Sequence[str]) -> list[str]:
    """One column of that table for these segments. A user's own segment has an empty string."""
    table = dict(zip(layout()["segment"].tolist(), layout()[column].tolist(), strict=True))
    return [table.get(segment, "") for segment in segments]


@cache
def read_calibration() -> Values:
    """The shipped result of the `calibration` study."""
    return dict(json.loads(CALIBRATED.read_bytes())["values"])


@cache
def read_former_calibration() -> Values:
    """The values of the previous release, which rebuild the networks that it exported."""
    widths = [f"{kind}_widening{age}" for kind in ("va", "cranial") for age in ("", "_at_25")]
    neutral = dict.fromkeys(widths, 1.0) | {"entrance_length_mm": 0.0}
    stored = json.loads(_FORMER.read_bytes())["values"]
    return {**read_calibration(), **neutral, **stored}


def check_age(age: float) -> float:
    """Return the age in years, and refuse one outside the model's range."""
    try:
        years = float(age)
    except (TypeError, ValueError):
        raise InputError(f"The age must be a number of years, not {age!r}.") from None
    if not YOUNGEST <= years <= OLDEST:
        raise InputError(f"The age must be from {YOUNGEST:g} to {OLDEST:g} years, not {years:g}.")
    return years


@dataclass(frozen=True)
class Adult:
    """SI values. A row for each age, and a column for each segment; a bed's are 0 without one."""

    radius: Floats  # unloaded
    length: Floats
    stiffness: Floats
    bed_resistance: Floats
    bed_proximal: Floats
    bed_compliance: Floats
    bed_flow: Floats  # 0 where it does not regulate
    cardiac_output: Floats  # one column


def median_adult(age: Floats, values: Values) -> Adult:
    """Compute the median adult's anatomy and circulation at each age."""
    table, youth = layout(), (USUAL_AGE - np.asarray(age)[:, None]) / 50

    def aged(name: str, change: str = "") -> Floats:
        return np.asarray(values[name] * values.get(f"{change or name}_at_25", 1.0) ** youth)

    def by(column: str, parts: Mapping[str, Floats | float], otherwise: float) -> Floats:
        kinds = [*parts, ""]
        columns = np.hstack([part + 0 * youth for part in (*parts.values(), otherwise)])
        return columns[:, [kinds.index(k) if k in parts else -1 for k in table[column]]]

    pressure, density = aged("mean_pressure_mmhg") * MMHG, Blood().density
    widths = ("aorta", "cca", "ica", "eca", "va", "cranial", "leptomeningeal")
    calibre = table["radius_mm"].astype(float) * MM
    calibre = calibre * by("calibre", {k: aged(f"{k}_widening") for k in widths}, 1.0)
    speeds = {k: aged(f"{k}_speed_m_s") for k in ("aorta", "carotid", "arm")}
    speeds |= {k: aged(f"{k}_speed_m_s", "arm_speed_m_s") for k in ("neck", "cranial")}
    speed = by("wall", speeds, np.nan)
    # At the mean pressure p, the tube law gives 2ρc² = K + p.
    stiffness = 2 * density * speed**2 - pressure
    length = table["length_mm"].astype(float) * MM
    length = length * by("bed", {"trunk": aged("thoracic_lengthening")}, 1.0)
    # A fast stream loses pressure on entering a short tube, which a longer one stands in for.
    length += by("collateral", {"communicating": values["entrance_length_mm"] * MM}, 0.0)

    output, brain = (aged(f"{k}_ml_min") * ML / MINUTE for k in ("cardiac_output", "cerebral_flow"))
    total = sum(values[f"{kind}_share"] for kind in CEREBRAL_BEDS)
    kept = {k: brain * values[f"{k}_share"] / total / n for k, n in CEREBRAL_BEDS.items()}
    face, arm = aged("face_flow_ml_min") * ML / MINUTE, _ARM_SHARE * output
    flow = by(
        "bed", {**kept, "face": face, "arm": arm, "trunk": output - brain - 2 * (face + arm)}, 0
    )
    left = by("bed", {**dict.fromkeys(kept, _CEREBRAL_PRESSURE), "face": _FACE_PRESSURE}, 1.0)
    resistance = np.divide(pressure * left, flow, out=np.zeros_like(flow), where=flow > 0)

    def by_region(quantity: str, change: str = "") -> Floats:
        brain, face, body = (aged(f"{k}_{quantity}", change) for k in ("brain", "face", "body"))
        return by(
            "bed", {**dict.fromkeys(kept, brain), "face": face, "arm": body, "trunk": body}, 0
        )

    matched = density * speed / (np.pi * calibre**2)
    return Adult(
        radius=calibre / (1 + pressure / stiffness),
        length=length,
        stiffness=stiffness,
        bed_resistance=resistance,
        # In parallel with the whole, so that R1 stays below it however narrow the artery.
        bed_proximal=resistance * (1 - 1 / (1 + by_region("matching") * matched * flow / pressure)),
        bed_compliance=by_region("decay_s", "decay_s") * flow / pressure,
        bed_flow=by("bed", kept, 0),
        cardiac_output=output,
    )
