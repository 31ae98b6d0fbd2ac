"""A table of measured diameters."""

from pathlib import Path

from willisecho.errors import InputError
from willisecho.files.columns import LENGTH, Column
from willisecho.files.table import read_table
from willisecho.files.vessel_names import segments_named
from willisecho.network.graph import Network
from willisecho.network.taper import vessels
from willisecho.units import MM

_COLUMNS = (
    Column("segment", aliases=("artery", "vessel", "name", "segment name")),
    Column("side", optional=True, blanks=True),
    Column("diameter", LENGTH, ("calibre", "caliber", "diam", "lumen diameter"), blanks=True),
)
_ABSENT = ("absent", "aplastic")
_NARROWEST = 0.1 * MM
# Past this factor from the network's own calibre, a wrong unit is likelier than a wide vessel.
_MOST_WIDENING = 6


def read_radii(path: Path | str, network: Network) -> dict[str, float]:
    """The measured radius in metres of each segment that the table gives; 0 if it is absent.

    `with_measurements` applies them. A blank diameter was not measured.
    """
    table = read_table(path, _COLUMNS)
    diameters = table.numbers("diameter", zero_words=_ABSENT)
    table.require(~(diameters < 0), "diameter", "is negative. For a missing vessel write absent.")
    radii: dict[str, float] = {}
    given_at: dict[str, int] = {}
    pieces = vessels(network.names)
    for at, (name, side) in enumerate(
        zip(table.texts("segment"), table.texts("side"), strict=True)
    ):
        diameter = float(diameters[at])
        if not diameter >= 0:
            continue
        try:
            meant = segments_named(f"{side} {name}".strip(), pieces)
        except InputError as error:
            raise table.error(str(error), at, "segment") from None
        for segment in meant:
            if segment in given_at:
                first = table.row_numbers[given_at[segment]]
                raise table.refusal(at, "segment", f"repeats {segment} of row {first}. Keep one.")
            usual = 2 * network.segment(segment).radius
            if diameter and not min(_NARROWEST, usual / 2) <= diameter <= _MOST_WIDENING * usual:
                complaint = f"is far from the network's {usual / MM:.3g} mm. Check the unit."
                raise table.refusal(at, "diameter", complaint)
            given_at[segment] = at
            for piece in pieces[segment]:  # a taper keeps its shape
                radii[piece] = diameter * (network.segment(piece).radius / usual)
    if not radii:
        raise table.error("every diameter is blank. Give at least one.")
    return radii
