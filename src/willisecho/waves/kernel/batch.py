"""Many subjects of one topology at once.

    kernel = Kernel(cow26().with_lesions(Occlusion("L_M1")))
    subjects = replace(kernel.nominal(1000), viscosity=viscosities)
    flow = kernel.solve(subjects, heart_rates_bpm, at=["L_CCA", "R_CCA"]).flow

A subject's results depend on its own values alone, to the last bit: not on the other subjects,
nor on the threads.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from willisecho.arrays import Complexes, Floats
from willisecho.errors import InputError
from willisecho.network.bed import BedParameters
from willisecho.network.graph import Network
from willisecho.units import MINUTE
from willisecho.waves.kernel.compiled import solve_chunk
from willisecho.waves.kernel.layout import Chunk, planned, workspace
from willisecho.waves.kernel.steady import COLLAPSED, UNSETTLED

_CHUNK = 1024  # subjects; their inputs stay in the processor's cache
_MAY_BE_ZERO = (
    "bed_proximal",
    "bed_compliance",
    "bed_flow",
    "mean_inflow",
    "area_lost",
    "frequencies",
)
_FAILURES = {
    COLLAPSED: "a segment collapses under its external pressure",
    UNSETTLED: "the mean flow does not settle",
}


@dataclass(frozen=True)
class Subjects:
    """Many subjects' parameters, in SI units. Start from `Kernel.nominal` and replace some.

    Columns are in the network's order. Stiffness does not follow the radius by itself.
    """

    length: Floats  # a column for each segment
    radius: Floats  # unloaded
    stiffness: Floats  # as `Segment.stiffness`
    bed_resistance: Floats  # R1 + R2; a column for each of `Kernel.beds`
    bed_proximal: Floats  # R1, up to that total; NaN matches it to the subject's own segment
    bed_compliance: Floats
    bed_flow: Floats  # that it regulates to keep; 0 if it does not
    bed_dilation: Floats  # as `Autoregulation.dilation`
    viscosity: Floats  # no columns
    mean_inflow: Floats  # a column for each inlet
    area_lost: Floats  # a column for each stenosis of the network; 0 is none

    def __len__(self) -> int:
        return len(self.length)


@dataclass(frozen=True)
class Batch:
    """The solution for many subjects, at the segments' midpoints."""

    flow: Complexes  # subject, chosen segment, frequency
    area: Floats  # subject, chosen segment; distended, if the network distends
    mean_flow: Floats  # subject, every segment of the network
    mean_pressure: Floats  # likewise


class Kernel:
    """The compiled solver for many subjects who share one network's topology and lesions."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._plan, self._links = planned(network)
        segments = network.segments
        beds = {s.name: s.bed.parameters() for s in segments if s.bed is not None}
        self.beds = tuple(beds)
        """The names of the segments that carry a bed."""
        self._nominal: dict[str, Any] = {
            "length": [s.length for s in segments],
            "radius": [s.radius for s in segments],
            "stiffness": [s.stiffness for s in segments],
            **{
                f"bed_{name}": [bed[at] for bed in beds.values()]
                for at, name in enumerate(BedParameters._fields)
            },
            "viscosity": network.blood.viscosity,
            "mean_inflow": [inlet.mean_flow for inlet in network.inlets],
            "area_lost": [lost for s in segments for lost in s.stenoses],
        }

    def nominal(self, count: int) -> Subjects:
        """Return this many copies of the network's own values, as read-only views."""
        return Subjects(
            **{
                name: np.broadcast_to(np.asarray(row, dtype=float), (count, *np.shape(row)))
                for name, row in self._nominal.items()
            }
        )

    def solve(
        self,
        subjects: Subjects,
        heart_rate_bpm: ArrayLike,
        at: Sequence[str],
        harmonics: int = 25,
        threads: int = 1,
    ) -> Batch:
        """Solve harmonics 0 to `harmonics` of the inflow, at one heart rate or each subject's."""
        rate = _checked("heart_rate_bpm", heart_rate_bpm, (len(subjects),))
        frequencies = rate[:, None] * (np.arange(harmonics + 1) / MINUTE)
        shape = self.network.inflow.harmonics(harmonics)
        return self._run(subjects, frequencies, at, shape, True, threads)

    def spectrum(
        self,
        subjects: Subjects,
        frequencies: ArrayLike,
        at: Sequence[str],
        drive: ArrayLike | None = None,
        threads: int = 1,
    ) -> Batch:
        """Solve at frequencies in hertz, given as one list or as a row for each subject.

        `drive` is the complex inflow, and broadcasts to (subject, inlet, frequency). By default
        it is each inlet's mean flow at zero phase. Frequency 0 gives the mean state.
        """
        hertz = np.atleast_1d(np.asarray(frequencies, dtype=float))
        return self._run(subjects, hertz, at, 1 if drive is None else drive, drive is None, threads)

    def _run(
        self,
        subjects: Subjects,
        hertz: Floats,
        at: Sequence[str],
        drive: ArrayLike,
        times_mean_inflow: bool,
        threads: int,
    ) -> Batch:
        count, plan, width = len(subjects), self._plan, hertz.shape[-1]
        inputs = {
            name: _checked(name, getattr(subjects, name), (count, *np.shape(row)))
            for name, row in self._nominal.items()
        }
        inputs["frequencies"] = _checked("frequencies", hertz, (count, width))
        blind = plan.reached[plan.inlet_node] & ~plan.drained[plan.inlet_node]
        if inputs["mean_inflow"][:, blind].any():
            raise InputError("An inflow has no way out: no open path leads to a bed.")
        drives = _shaped("drive", np.asarray(drive, complex), (count, len(plan.inlet_node), width))
        probes = np.array([self.network.index(name) for name in at], dtype=np.intp)
        batch = Batch(
            np.empty((count, len(probes), width), dtype=complex),
            np.empty((count, len(probes))),
            *np.empty((2, count, len(plan.start))),
        )

        def solve_from(first: int) -> None:
            rows = slice(first, first + _CHUNK)
            # Fresh C arrays all have one Numba type, so nothing is compiled twice.
            given: dict[str, Any] = {k: np.array(v[rows], order="C") for k, v in inputs.items()}
            drive = np.array(drives[rows], order="C")
            if times_mean_inflow:
                drive.view(float)[...] *= given["mean_inflow"][..., None]
            results = {name: array[rows] for name, array in vars(batch).items()}
            chunk = Chunk(**given, drive=drive, probes=probes, **results)
            outcome, who = solve_chunk(plan, self._links, chunk, *workspace(plan, self._links))
            if outcome in _FAILURES:
                raise InputError(f"In subject {first + who}, {_FAILURES[outcome]}.")
            if not (np.isfinite(chunk.flow).all() and np.isfinite(chunk.mean_flow).all()):
                raise InputError("A segment is too long or too narrow to solve. Check the units.")

        firsts = range(0, count, _CHUNK)
        if threads > 1 and len(firsts) > 1:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(solve_from, firsts))
        else:
            list(map(solve_from, firsts))
        return batch


def _checked(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = np.asarray(values, dtype=float)
    # A broadcast view repeats its values, and one look at each is enough.
    distinct = array[tuple(slice(None if stride else 1) for stride in array.strides)]
    if name == "bed_proximal":
        distinct = distinct[~np.isnan(distinct)]
    lowest, highest = distinct.min(initial=np.inf), distinct.max(initial=0)
    if not (lowest >= 0 if name in _MAY_BE_ZERO else lowest > 0):
        raise InputError(f"A subject's {name} cannot be {lowest:g}.")
    if not highest < (1 if name == "area_lost" else np.inf) or (
        name == "bed_dilation" and highest > 1
    ):
        raise InputError(f"A subject's {name} cannot be {highest:g}.")
    return _shaped(name, array, shape)


def _shaped(name: str, array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise InputError(f"The subjects' {name} has shape {array.shape}, not {shape}.") from None
