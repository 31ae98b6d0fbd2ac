"""What a file may say, in SI units: far past any artery, and short of what overflows a solver."""

from typing import NamedTuple

MAX_SEGMENTS = 100_000


class Range(NamedTuple):
    low: float
    high: float

    def complaint(self, unit: str, size: float = 1.0) -> str:
        limits = f"{self.low / size:.3g} to {self.high / size:.3g} {unit}".strip()
        return f"is impossible. Give a value from {limits}."


LENGTH = Range(1e-6, 1e3)
RADIUS = Range(1e-6, 1.0)
THICKNESS = Range(1e-8, 1.0)
MODULUS = Range(1e2, 1e15)
RESISTANCE = Range(1e-3, 1e21)
COMPLIANCE = Range(0.0, 1.0)
PRESSURE = Range(-1e6, 1e6)
FLOW = Range(-1.0, 1.0)
PERIOD = Range(0.06, 60.0)
DENSITY = Range(100.0, 2e4)
VISCOSITY = Range(1e-9, 10.0)
FRICTION = Range(1.0, 1e3)
