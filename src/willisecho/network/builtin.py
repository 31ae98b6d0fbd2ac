"""The networks cow26 and cow33. `data/README.md` gives the sources of their values."""

import csv
import math
from functools import cache
from pathlib import Path

from willisecho.network.bed import Bed
from willisecho.network.graph import Inlet, Network
from willisecho.network.inflow import Inflow
from willisecho.network.segment import Segment
from willisecho.units import ML, MM, MPA

CAROTIDS = ("L_CCA", "R_CCA")
_FORD_PERIOD_MS = 885.0
_AORTIC_PEAK_FLOW = 485 * ML
_EJECTION_MS = 300


def _rows(name: str) -> list[dict[str, str]]:
    with (Path(__file__).parent / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def _segments(network: str) -> tuple[Segment, ...]:
    rows = [row for row in _rows("data/segments.tsv") if row["network"] in ("both", network)]
    return tuple(
        Segment(
            name=row["segment"],
            start=row["from"],
            end=row["to"],
            length=float(row["length_mm"]) * MM,
            radius=float(row["radius_mm"]) * MM,
            modulus=float(row["modulus_mpa"]) * MPA,
            thickness=float(row["table_thickness_mm"]) * MM if network == "cow33" else None,
            bed=Bed(float(row["bed_resistance_pa_s_m3"]), float(row["bed_compliance_m3_pa"]))
            if row["bed_resistance_pa_s_m3"]
            else None,
        )
        for row in rows
    )


@cache
def side_of(segment: str) -> str:
    """Return left or right for a built-in segment that has a side, and else an empty string."""
    return next(
        (row["side"] for row in _rows("data/segments.tsv") if row["segment"] == segment), ""
    )


@cache
def carotid_inflow() -> Inflow:
    """Return the internal carotid waveform of Ford et al. (2005), stretched to 60 bpm."""
    rows = _rows("data/inflow-ford2005.tsv")
    return Inflow(
        period=1.0,
        times=tuple(float(row["time_ms"]) / _FORD_PERIOD_MS for row in rows),
        flows=tuple(float(row["flow_over_mean"]) for row in rows),
    )


@cache
def cow26() -> Network:
    """Return the source paper's circle of Willis, which is fed at the carotids and the vertebrals.

    Returns
    -------
    Network
        26 segments. Each common carotid receives 5 mL/s, and each vertebral artery 1 mL/s.

    Examples
    --------
    >>> api.cow26()
    <Network of 26 segments, 12 mL/s at 60 bpm>
    """
    inlets = (
        Inlet("L_cca_root", 5 * ML),
        Inlet("R_cca_root", 5 * ML),
        Inlet("L_va_root", 1 * ML),
        Inlet("R_va_root", 1 * ML),
    )
    return Network(_segments("cow26"), inlets, carotid_inflow())


@cache
def cow33() -> Network:
    """Return the network of Alastruey et al. (2007), which runs from the heart to the brain.

    Returns
    -------
    Network
        33 segments that distend, fed by a half sine of flow at the root of the aorta.

    Examples
    --------
    >>> api.cow33()
    <Network of 33 segments, 92.6 mL/s at 60 bpm>
    """
    times_ms = range(0, 1000, 2)
    ejection = Inflow(
        period=1.0,
        times=tuple(t / 1000 for t in times_ms),
        flows=tuple(
            _AORTIC_PEAK_FLOW * math.sin(math.pi * t / _EJECTION_MS) if t < _EJECTION_MS else 0.0
            for t in times_ms
        ),
    )
    return Network(_segments("cow33"), (Inlet("heart", ejection.mean),), ejection, distend=True)


BUILT_IN = {"cow26": cow26, "cow33": cow33}
