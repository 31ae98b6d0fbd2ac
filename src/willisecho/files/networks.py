"""Reading a network from a file, and writing one as the two tables that read back to it."""

import filecmp
import math
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from willisecho.atomic import replacing
from willisecho.errors import InputError, argument, require_type
from willisecho.files import segments
from willisecho.files.columns import Column
from willisecho.files.inflow import COLUMNS as INFLOW_COLUMNS
from willisecho.files.inflow import find_upstrokes, implied_period, read_inflow
from willisecho.files.table import read_table
from willisecho.files.writing import write_delimited
from willisecho.network.blood import Blood
from willisecho.network.graph import Network, require_network
from willisecho.network.inflow import Inflow
from willisecho.network.segment import Segment
from willisecho.network.stenosis_law import StenosisLaw
from willisecho.network.topology import find_unfed
from willisecho.notes import InputWarning, note

_Row = dict[str, str | float | None]
_SHUT_WORDS = {ends: word for word, ends in segments.SHUT.items()}
_OPENBF = (".yaml", ".yml")
_ALWAYS_WRITTEN = ("thickness",)  # even if blank, to show that it can be given


def read_network(path: Path | str, inflow: Inflow | None = None) -> Network:
    """Read a network from a table of segments, or from an openBF model.

    Parameters
    ----------
    path : path-like
        A table (.csv, .tsv or .xlsx), or an openBF model (.yaml or .yml).
    inflow : Inflow, optional
        The beat that drives it. By default an openBF model has its inlet file's, an exported
        `patient` has its own, and any other table has the carotid beat of `cow26`.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If the file cannot be read or is no possible network. The message names the row or the key.

    Warns
    -----
    InputWarning
        For anything in the file that was left out, or could be understood in two ways. Also if
    the table was exported with a beat of its own, and that is not given.

    Examples
    --------
    >>> api.read_network("examples/segments.csv").names
    ('common', 'external', 'internal', 'middle', 'anterior')
    """
    if inflow is not None:
        require_type(inflow, Inflow, "inflow", "To read one from a file, use read_inflow.")
    if Path(path).suffix.lower() in _OPENBF:
        from willisecho.files.openbf import read_openbf

        return read_openbf(path, inflow)
    network = segments.read_segments(path, inflow)
    beside = inflow_beside(Path(path))
    if not (inflow or network.age) and beside.is_file() and not _holds_beat(beside, network.inflow):
        remedy = f"For its own, give {argument('inflow')} {beside}"
        note(path, f"it is driven by the default carotid beat. {remedy}")
    return network


def inflow_beside(path: Path) -> Path:
    """Return where the inflow of the table at `path` is written."""
    return path.with_name(f"{path.stem}_inflow{path.suffix}")


def write_network(network: Network, path: Path | str) -> Path:
    """Write a network as a table of segments, and its beat as a second table beside it.

    The tables hold the whole network, except that only a `patient` keeps its `distend`.

    Parameters
    ----------
    network : Network
        The network, with any lesions.
    path : path-like
        The table of segments, ending in .csv or .tsv. The beat of `a.csv` goes to `a_inflow.csv`.

    Returns
    -------
    Path
        The table of the beat.

    Raises
    ------
    InputError
        If the tables cannot hold the network, or if the beat would replace a file of your own.

    Examples
    --------
    >>> beat = api.write_network(api.cow26(), "cow26.csv")
    >>> api.read_network("cow26.csv", api.read_inflow(beat))
    <Network of 26 segments, 12 mL/s at 60 bpm>
    """
    require_network(network)
    path, beat = Path(path), inflow_beside(Path(path))
    if (
        replace(network.stenosis_law, vanishing=False) != StenosisLaw()
        or not network.blood.womersley
    ):
        raise InputError("A table cannot hold another stenosis law, or friction without Womersley.")
    with replacing(path) as first, replacing(beat) as second:
        write_delimited(_as_columns(_segment_rows(network), segments.COLUMNS), first)
        write_delimited(_as_columns(_inflow_rows(network), INFLOW_COLUMNS), second)
        if beat.is_file() and not (filecmp.cmp(beat, second) or _is_exported_inflow(path)):
            raise InputError(
                f"That would overwrite {beat}, which was not exported with {path.name}. "
                "Choose another name, or move that file."
            )
    return beat


def list_network_files(path: Path) -> list[Path]:
    """Return the files that reading this network opens: itself, and an openBF model's inlet."""
    if path.suffix.lower() in _OPENBF:
        from willisecho.files.openbf import inlet_file_of

        with suppress(InputError):  # reading the model will name the fault
            return [path, inlet_file_of(path)]
    return [path]


def _holds_beat(path: Path, beat: Inflow) -> bool:
    """Tell whether this file holds a beat of the same period and shape."""
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=InputWarning):
        held = read_inflow(path)
        same_shape = np.allclose(held.harmonics(25), beat.harmonics(25))
        return same_shape and math.isclose(held.period, beat.period)
    return False


def _is_exported_inflow(path: Path) -> bool:
    """Tell whether the inflow beside this table was written with it: their means then agree."""
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=InputWarning):
        table = read_table(path, segments.COLUMNS)
        total, beat = np.nansum(table.numbers("inflow")), read_inflow(inflow_beside(path))
        return "willisecho format" in table and math.isclose(total, beat.mean, rel_tol=1e-9)
    return False


def _segment_rows(network: Network) -> list[_Row]:
    fed: dict[str, float] = {}
    for inlet in network.inlets:
        fed[inlet.node] = fed.get(inlet.node, 0.0) + inlet.mean_flow
    # What a removal has cut off carries nothing. Occluding it tells the reader that this is meant.
    cut_off = set(find_unfed(network.segments, [i for i in network.inlets if i.mean_flow]))
    blood, vanishing = network.blood, network.stenosis_law.vanishing
    common: _Row = {"willisecho format": 1.0}
    if network.age or vanishing or any(s.bed and s.bed.regulates for s in network.segments):
        common = {
            "willisecho format": float(segments.FORMAT),
            "stenosis law": "vanishing" if vanishing else "published",
            "distend": "yes" if network.distend else "no",
            "age": segments.ANY_AGE if network.age and network.any_age else network.age,
        }
    if blood != Blood():
        common |= {"density": blood.density, "viscosity": blood.viscosity}
        common |= {"friction factor": blood.friction}
    rows = [
        _row(replace(s, shut_at_start=True) if at in cut_off else s)
        | {"inflow": fed.pop(s.start, None), **common}
        for at, s in enumerate(network.segments)
    ]
    if fed:
        raise InputError(f"A table cannot hold the inlet {min(fed)!r}: no segment starts there.")
    return rows


def _row(segment: Segment) -> _Row:
    bed = segment.bed
    regulation = bed.autoregulation if bed else None
    return {
        "segment": segment.name,
        "from": segment.start,
        "to": segment.end,
        "length": segment.length,
        "radius": segment.radius,
        "modulus": segment.modulus,
        "thickness": segment.thickness,
        "bed resistance": bed.resistance if bed else None,
        "bed compliance": bed.compliance if bed else None,
        "bed proximal resistance": bed.proximal_resistance if bed else None,
        "bed regulated flow": regulation.flow if regulation else None,
        "bed dilation": regulation.dilation if regulation else None,
        "bed pressure": (bed.outlet_pressure or None) if bed else None,
        "external pressure": segment.external_pressure or None,
        "shut": _SHUT_WORDS[segment.shut_at_start, segment.shut_at_end] or None,
        "stenosis percent": " & ".join(f"{100 * lost:.15g}" for lost in segment.stenoses) or None,
    }


def _inflow_rows(network: Network) -> list[_Row]:
    """Return the summed flow of all inlets, with a last row that repeats the first."""
    beat, total = network.inflow, sum(inlet.mean_flow for inlet in network.inlets)
    if beat.times[0] != 0:
        raise InputError("A table cannot hold an inflow whose first time is not 0.")
    times = np.array([*beat.times, beat.period])
    flows = np.array([*beat.flows, beat.flows[0]]) * (total / beat.mean)
    rows: list[_Row] = [{"time": t, "flow": q} for t, q in zip(times, flows, strict=True)]
    if (
        not math.isclose(implied_period(times, flows), beat.period)
        or find_upstrokes(times, flows).size
    ):
        rows[0]["period"] = beat.period
    return rows


def _as_columns(rows: list[_Row], columns: tuple[Column, ...]) -> dict[str, list[float | str]]:
    """Turn rows into the columns that hold something, in the units of their headings."""
    return {
        column.heading: [_cell(row.get(column.name), column) for row in rows]
        for column in columns
        if column.name in _ALWAYS_WRITTEN or any(row.get(column.name) is not None for row in rows)
    }


def _cell(value: str | float | None, column: Column) -> float | str:
    if value is None or isinstance(value, str) or not column.units:
        return value or ""
    # Fifteen digits hide the rounding error of the conversion: 1.43, not 1.4300000000000002.
    rounded = float(f"{value / next(iter(column.units.values())):.15g}")
    return int(rounded) if rounded.is_integer() else rounded
