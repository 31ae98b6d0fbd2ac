"""The linear system of a network, at many frequencies at once.

Each line is its exact π circuit: a series impedance Z_c sinh γL, and at each end a shunt admittance
tanh(γL/2) / Z_c. The unknowns are each node's pressure and each line's series flow. Keeping the
flows avoids reading them off the tiny pressure drop along a short, wide vessel.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from willisecho.arrays import Complexes, Flags, Integers
from willisecho.errors import InputError
from willisecho.network.topology import Topology
from willisecho.waves.line import transfer

_IMPEDANCE_SCALE = 1e9  # Pa s/m³, typical of these arteries; it balances the pivots
_UNKNOWNS_PER_FACTORISATION = 50_000


@dataclass(frozen=True)
class Elements:
    """What the circuit is built of. Each array has a row for each frequency."""

    series: Complexes  # Z L of each segment
    shunt: Complexes  # Y L of each segment
    stenosis: Complexes  # impedance at each segment's origin
    bed: Complexes  # impedance of each bed
    source: Complexes  # flow forced into each node


def solve_circuit(wiring: Topology, active: Flags, parts: Elements) -> tuple[Complexes, Complexes]:
    """Solve for each segment's midpoint pressure and flow. Inactive nodes carry nothing."""
    with np.errstate(all="ignore"):
        half = transfer(parts.series, parts.shunt, 0.5)
        cosh = half.diagonal
        series, shunt = 2 * half.series * cosh, half.shunt / cosh
    if not (np.isfinite(series).all() and np.isfinite(shunt).all()):
        raise InputError("A segment is too long or too narrow to solve. Check the units.")

    nodes, live = len(active), active[wiring.start]
    start, end = wiring.start, wiring.end
    node, flow = np.arange(nodes), nodes + np.arange(len(start))
    # A stenosis leaves p_inner = share · (p_start − Z_s q) for the line behind it.
    share = 1 / (1 + parts.stenosis * shunt)
    scale = _IMPEDANCE_SCALE
    entries = [
        # At each node, the flows that leave add up to the source.
        (start, flow, live * share),
        (start, start, live * share * shunt * scale),
        (end, flow, -1.0 * live),
        (end, end, live * shunt * scale),
        (wiring.bed_node, wiring.bed_node, scale / parts.bed),
        (node, node, 1.0 * ~active),
        # Along each line, p_inner − p_end = series · q.
        (flow, start, live * share),
        (flow, end, -1.0 * live),
        (flow, flow, -(series + share * parts.stenosis) / scale),
    ]
    known = np.hstack([parts.source * active * scale, np.zeros_like(series)])
    unknown = _solve_each_frequency(
        np.concatenate([row for row, _, _ in entries]),
        np.concatenate([column for _, column, _ in entries]),
        np.hstack([np.broadcast_to(v, (len(known), len(row))) for row, _, v in entries]),
        known,
    )
    through = unknown[:, flow] / scale
    inner = share * (unknown[:, start] - parts.stenosis * through)
    return (inner + unknown[:, end]) / (2 * cosh), through * cosh


def _solve_each_frequency(
    rows: Integers, columns: Integers, values: Complexes, known: Complexes
) -> Complexes:
    """Stack the frequencies down one diagonal, so that few calls factorise them all."""
    frequencies, size = known.shape
    unknown = np.empty_like(known)
    batch = max(1, _UNKNOWNS_PER_FACTORISATION // size)
    for first in range(0, frequencies, batch):
        block = slice(first, min(first + batch, frequencies))
        offsets = size * np.arange(block.stop - first)[:, None]
        places = ((rows + offsets).ravel(), (columns + offsets).ravel())
        matrix = csc_array((values[block].ravel(), places), shape=(size * len(offsets),) * 2)
        try:
            unknown[block] = splu(matrix).solve(known[block].ravel()).reshape(-1, size)
        except RuntimeError as singular:
            raise InputError("The network's equations are singular. Check the units.") from singular
    return unknown
