"""A table of one beat's flow."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from willisecho.arrays import Floats
from willisecho.files import bounds
from willisecho.files.columns import FLOW, TIME, Column
from willisecho.files.notes import note
from willisecho.files.table import read_table
from willisecho.network.graph import Network
from willisecho.network.inflow import Inflow
from willisecho.units import MINUTE, ML

COLUMNS = (
    Column("time", TIME, ("t",)),
    Column("flow", FLOW, ("q", "inflow", "flow rate", "volume flow")),
    Column("period", TIME, optional=True, blanks=True),
)
_LONGEST_USUAL_BEAT = 2.5
_LARGEST_USUAL_JUMP = 0.25  # of the range of flows, from the last row to the first


def read_inflow(path: Path | str) -> Inflow:
    """One beat, starting at the first row, with its flows in m³/s."""
    table = read_table(path, COLUMNS)
    times, flows = table.numbers("time"), table.numbers("flow")
    if len(table) < 2:
        raise table.error("one row is not a beat. Give at least two.")
    table.require(abs(flows) <= bounds.FLOW.high, "flow", bounds.FLOW.complaint("mL/s", ML))
    times -= times[0]
    rising = np.diff(times, prepend=-1.0) > 1e-9
    table.require(rising, "time", "is not later than the row before. Give one beat, in order.")

    period = table.constant("period") or implied_period(times, flows)
    if not bounds.PERIOD.low <= period <= bounds.PERIOD.high:
        raise table.error(f"a beat of {period:g} s {bounds.PERIOD.complaint('s')}", -1, "time")
    table.require(times <= period + 1e-9, "time", "is past the period. Give one beat.")
    inside = times < period - 1e-9
    try:
        inflow = Inflow(period, tuple(times[inside].tolist()), tuple(flows[inside].tolist()))
        forward = inflow.mean > 1e-9 * float(abs(flows).max())
    except ValueError:
        forward = False
    if not forward:
        raise table.error("its mean is not positive. Count inward flow as positive.", None, "flow")
    if period > _LONGEST_USUAL_BEAT:
        note(table.path, f"all {period:g} s are taken as one beat, at {MINUTE / period:.3g} bpm.")
    jumps = abs(np.diff(flows, append=flows[0]))
    if jumps[-1] > max(_LARGEST_USUAL_JUMP * np.ptp(flows), 2 * jumps[:-1].max()):
        note(table.path, "the flow ends far from where it starts. Is this one whole beat?")
    return inflow


def implied_period(times: Floats, flows: Floats) -> float:
    """A last row that repeats the first flow closes the beat. Otherwise one more step does."""
    steps = np.diff(times)
    closed, one_more = float(times[-1]), float(times[-1] + np.median(steps))
    gap, last_change = abs(flows[-1] - flows[0]), abs(flows[-1] - flows[-2])
    rounding = 1e-6 * np.ptp(flows)
    if max(gap, last_change) <= rounding and np.ptp(steps) < 0.1 * steps.min():
        # Even samples of a flat diastole fit both readings. People choose round periods or rates.
        return min(closed, one_more, key=lambda beat: min(_digits(beat), _digits(MINUTE / beat)))
    return closed if gap <= max(rounding, last_change / 10) else one_more


def _digits(value: float) -> int:
    return len(f"{value:.5e}".partition("e")[0].replace(".", "").rstrip("0"))


def with_inflow(network: Network, inflow: Inflow) -> Network:
    """Every inlet takes the beat's shape and rate. A sole inlet takes its mean too."""
    inlets = network.inlets
    if len(inlets) == 1:
        inlets = (replace(inlets[0], mean_flow=inflow.mean),)
    return replace(network, inflow=inflow, inlets=inlets)
