"""svOneDSolver's input, in its CGS units. Tubes are numbered, so no user's name enters it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from willisecho.arrays import Floats
from willisecho.errors import InputError
from willisecho.network.graph import Network
from willisecho.solvers.settings import SvOneDSolverSettings
from willisecho.solvers.svonedsolver_tubes import DirectedTube, tubes_of
from willisecho.units import CM, ML, MM
from willisecho.waves.mean_state import mean_state, with_settled_beds

BARYE = 0.1  # Pa
_POISE, _GRAM_PER_ML = 0.1, 1000.0
_CLOSED = 1e10  # the resistance of an occluded end
_QUANTITIES = ("flow", "pressure", "area")

# The solver writes every mesh point, tens of megabytes. This keeps the rows that probes.txt lists.
SCRIPT = """\
OneDSolver deck.in > solver.log || (tail -n 2 solver.log; false)
while read -r file row; do head -n "$row" "$file" | tail -n 1; done < probes.txt > probes.dat
rm -f tube*.dat echo.out"""


@dataclass(frozen=True)
class Deck:
    network: Network
    period: float
    harmonics: int
    settings: SvOneDSolverSettings

    def __post_init__(self) -> None:
        object.__setattr__(self, "network", with_settled_beds(self.network))
        if self.network.blood.friction <= 4:
            raise InputError("svOneDSolver needs a friction factor above 4.")
        if self.settings.steps_per_beat < 4 * self.harmonics:
            most = self.settings.steps_per_beat // 4
            raise InputError(f"svOneDSolver's time step resolves {most} harmonics at most.")

    @cached_property
    def tubes(self) -> list[DirectedTube]:
        return tubes_of(self.network, self.settings.element_mm * MM)

    @property
    def samples(self) -> int:
        """How many steps of each beat are saved."""
        steps, fewest = self.settings.steps_per_beat, max(100, 4 * self.harmonics)
        return next((n for n in range(fewest, steps) if steps % n == 0), steps)

    def files(self) -> dict[str, str]:
        probes = (
            f"tube_{at}_{quantity}.dat {tube.station[1] + 1}"
            for at, tube in enumerate(self.tubes)
            if tube.station
            for quantity in _QUANTITIES
        )
        lines = ["MODEL tube_", *self._joints(), *self._segments(), *self._run()]
        return {"deck.in": "\n".join(lines) + "\n", "probes.txt": "\n".join(probes) + "\n"}

    def _joints(self) -> Iterator[str]:
        arriving, leaving = defaultdict(list), defaultdict(list)
        for at, tube in enumerate(self.tubes):
            arriving[tube.end].append(at)
            leaving[tube.start].append(at)
        yield from (_line("NODE", node, 0, 0, 0) for node in range(max(arriving | leaving) + 1))
        for node, inlets in arriving.items():
            if len(inlets) + len(outlets := leaving[node]) > 1:
                # The first sets the joint's pressure. A stiff one there derails Newton's method.
                inlets.sort(key=lambda at: self.tubes[at].is_feeder)
                yield f"JOINT joint{node} {node} IN{node} OUT{node}"
                yield _line(f"JOINTINLET IN{node}", len(inlets), *inlets)
                yield _line(f"JOINTOUTLET OUT{node}", len(outlets), *outlets)

    def _segments(self) -> Iterator[str]:
        blood = self.network.blood
        fluid = blood.density / _GRAM_PER_ML, blood.viscosity / _POISE
        meeting = Counter(node for tube in self.tubes for node in (tube.start, tube.end))
        for at, tube in enumerate(self.tubes):
            # Its stiffness is 4/3 k3, and a velocity profile of exponent ζ has friction 2 (ζ + 2).
            wall = tube.external_pressure / BARYE, tube.friction / 2 - 2
            k3 = 0.75 * tube.stiffness / BARYE
            yield _line(f"MATERIAL WALL{at} OLUFSEN", *fluid, *wall, 0, 0, k3)
            boundary = "NOBOUND NONE"
            if meeting[tube.end] == 1:
                kind, values = self._outlet(tube)
                yield from _table(f"outlet{at}", np.zeros(len(values)), np.array(values))
                boundary = f"{kind} outlet{at}"
            areas = (math.pi * (radius / CM) ** 2 for radius in tube.radii)
            shape = tube.length / CM, tube.elements, tube.start, tube.end, *areas
            yield _line("SEGMENT", at, at, *shape, f"0 WALL{at} NONE 0 0 0", boundary)

    def _outlet(self, tube: DirectedTube) -> tuple[str, list[float]]:
        segment = tube.bed_of
        if segment is None or segment.bed is None:
            return "RESISTANCE", [_CLOSED, 0.0]
        proximal, distal, compliance = segment.windkessel(self.network.blood.density)
        unit, venous = BARYE / ML, segment.bed.steady_law().outlet_pressure / BARYE
        if distal * compliance == 0:
            return "RESISTANCE", [(proximal + distal) / unit, venous]
        if proximal == 0:
            raise InputError(f"svOneDSolver needs an R1 above 0 in the bed of {segment.name!r}.")
        return "RCR", [proximal / unit, compliance * unit, distal / unit, venous]

    def _run(self) -> Iterator[str]:
        steps, beats = self.settings.steps_per_beat, self.settings.beats
        # One table for the whole run, and a step more, or the solver would wrap round at its end.
        phase = np.arange(steps * beats + 2) / steps
        mean = sum(self.network.inlets[row].mean_flow for row in self.fed_inlets)
        filling = 2 * np.sin(np.pi * phase) ** 2 * (phase < 1) * self._filling(mean)
        flow = mean * (self.network.inflow.shape(phase) + filling)
        yield from _table("inflow", phase * self.period, flow / ML)
        timing = self.period / steps, steps // self.samples, steps * beats
        yield _line("SOLVEROPTIONS", *timing, "2 inflow FLOW", self.settings.newton_tolerance, 1, 1)
        yield "OUTPUT TEXT"

    @property
    def fed_inlets(self) -> list[int]:
        rows = (tube.station[0] - len(self.network.segments) for tube in self.tubes if tube.station)
        return [row for row in rows if row >= 0]

    def _filling(self, mean_flow: float) -> float:
        """The solver starts empty. These extra beats' volumes in the first beat save several more.

        They would make a two-element Windkessel periodic at once.
        """
        held = self._stored_volume() / (mean_flow * self.period)
        if held <= 0:
            return 0.0
        shape = self.network.inflow.harmonics(25)
        at_phase_zero = (shape / (2j * np.pi * np.arange(len(shape)) + 1 / held)).sum().real
        return float(at_phase_zero * math.exp(-0.5 / held))

    def _stored_volume(self) -> float:
        state, volume = mean_state(replace(self.network, distend=False)), 0.0
        for at in np.flatnonzero(state.wiring.drained[state.wiring.start]):
            segment, pressure = self.network.segments[at], float(state.pressure[at])
            strain = (pressure - segment.external_pressure) / segment.stiffness
            volume += 2 * strain * segment.area * segment.length
            if segment.bed and not segment.shut_at_end:
                _, distal, compliance = segment.windkessel(self.network.blood.density)
                resistance, venous = segment.bed.steady_law()
                drop = distal / resistance * (pressure - venous)
                inside = venous + drop - segment.external_pressure
                volume += compliance * inside * (distal > 0)
        return volume


def _line(*words: str | float) -> str:
    return " ".join(word if isinstance(word, str) else f"{word:.12g}" for word in words)


def _table(name: str, times: Floats, values: Floats) -> list[str]:
    return [f"DATATABLE {name} LIST", *map(_line, times, values), "ENDDATATABLE"]
