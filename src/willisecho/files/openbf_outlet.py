"""openBF's outlet conditions, as beds."""

from willisecho.files import bounds
from willisecho.files.yaml_entries import Entries
from willisecho.network.bed import Bed
from willisecho.network.segment import Segment

WINDKESSEL_KEYS = ("R1", "R2", "Cc", "Pout", "inlet_impedance_matching")
KEYS = ("outlet", "Rt", *WINDKESSEL_KEYS)
_KINDS = ("wk2", "wk3", "reflection")
_RESISTANCE = bounds.RESISTANCE._replace(low=0.0)


def outlet_bed(vessel: Entries, tip: Segment, density: float) -> tuple[Bed | None, str]:
    """The bed of a vessel that ends in `tip`, and what its author should be told, if anything."""
    kind = vessel.text("outlet").lower() if "outlet" in vessel else ""
    if kind and kind not in _KINDS:
        raise vessel.error("outlet", f"{kind!r} is not known. Write {' or '.join(_KINDS)}.")
    has_windkessel = any(key in vessel for key in ("R1", "R2", "Cc"))
    if kind == "reflection" or not (kind or has_windkessel):
        unused = [key for key in WINDKESSEL_KEYS if key in vessel]
        remark = f"{', '.join(unused)} left out, as the outlet is a reflection" if unused else ""
        if "Rt" not in vessel:
            remark = "no outlet condition, so Rt is 0 as in openBF"
        return _reflecting(vessel, tip, density), remark
    if vessel.number("Rt", bounds.Range(-1, 1), "", 0.0):
        raise vessel.error("Rt", "the vessel also has a Windkessel. Keep one of the two.")
    return _windkessel(vessel, kind)


def _reflecting(vessel: Entries, tip: Segment, density: float) -> Bed | None:
    """The resistance that reflects this share of a wave, about the tube at rest."""
    share = vessel.number("Rt", bounds.Range(-1, 1), "", 0.0)
    if share == 1:
        return None
    impedance = density * tip.wave_speed(density) / tip.area
    resistance = impedance * max((1 + share) / (1 - share), 1e-6)
    return Bed(resistance, 0.0, resistance, tip.external_pressure)


def _windkessel(vessel: Entries, kind: str) -> tuple[Bed, str]:
    distal = vessel.number("R2", _RESISTANCE, "Pa s/m3", 0.0)
    first = vessel.number("R1", _RESISTANCE if distal else bounds.RESISTANCE, "Pa s/m3")
    if first + distal < bounds.RESISTANCE.low:
        raise vessel.error("R2", f"R1 + R2 {bounds.RESISTANCE.complaint('Pa s/m3')}")
    compliance = vessel.number("Cc", bounds.COMPLIANCE, "m3/Pa")
    pressure = vessel.number("Pout", bounds.PRESSURE, "Pa", 0.0)
    matching = vessel.flag("inlet_impedance_matching")
    if distal:
        return Bed(first + distal, compliance, None if matching else first, pressure), ""
    if kind == "wk3" or matching:
        remark = "R1 with no R2 is taken as the total of a three-element Windkessel"
        return Bed(first, compliance, None, pressure), remark
    remark = (
        "R1 and Cc make a two-element Windkessel, as openBF's manual says "
        "(its code adds a third element)"
    )
    return Bed(first, compliance, 0.0, pressure), remark
