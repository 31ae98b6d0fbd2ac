"""A network from a file of either kind."""

from pathlib import Path

from willisecho.files.segments import read_segments
from willisecho.network.graph import Network
from willisecho.network.inflow import Inflow


def read_network(path: Path | str, inflow: Inflow | None = None) -> Network:
    """Read an openBF model (.yaml or .yml) or a table of segments, with this beat if given."""
    if Path(path).suffix.lower() in (".yaml", ".yml"):
        from willisecho.files.openbf import read_openbf

        return read_openbf(path, inflow)
    return read_segments(path, inflow)
