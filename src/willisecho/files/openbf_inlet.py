"""openBF's inlet file: seconds and m³/s in two columns, with no header."""

from pathlib import Path

import numpy as np

from willisecho.files import bounds
from willisecho.files.columns import FLOW, TIME, Column
from willisecho.files.notes import note
from willisecho.files.table import read_table
from willisecho.network.inflow import Inflow

_COLUMNS = (Column("time", TIME, ("t",)), Column("flow", FLOW, ("q",)))
_SAMPLES = 2048


def read_inlet(path: Path) -> Inflow:
    """As in openBF, the last time is the period, and straight lines join the points."""
    table = read_table(path, _COLUMNS, header_optional=True)
    times, flows = table.numbers("time"), table.numbers("flow")
    period = float(times[-1])
    if not bounds.PERIOD.low <= period <= bounds.PERIOD.high:
        raise table.refusal(-1, "time", f"as the period {bounds.PERIOD.complaint('s')}")
    inside = (times >= 0) & (times <= period)
    table.require(inside, "time", "is not between 0 and the last time. End with the period.")
    table.require(abs(flows) <= bounds.FLOW.high, "flow", bounds.FLOW.complaint("m3/s"))

    order = np.argsort(times, kind="stable")
    even = np.arange(_SAMPLES) / _SAMPLES * period
    # Dense samples, or our smooth interpolation would round the corners of a coarse file.
    sampled = np.interp(even, times[order], flows[order])
    if not sampled.mean() > 1e-6 * abs(sampled).max():
        raise table.error("its mean is not positive. Count inward flow as positive.", None, "flow")
    if (back := np.flatnonzero(np.diff(times) < 0)).size:
        first = table.row_numbers[back[0] + 1]
        note(
            path,
            f"time runs backward in {back.size} of the rows, from row {first}. They were sorted.",
        )
    return Inflow(period, tuple(even.tolist()), tuple(sampled.tolist()))
