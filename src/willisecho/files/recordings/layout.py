"""What a user may say of a recording, where its file does not."""

from dataclasses import dataclass

from willisecho.errors import InputError, require_positive
from willisecho.files.columns import TIME, VELOCITY, unit_size


@dataclass(frozen=True)
class Layout:
    """Each is a flag of the same name. A column goes by its heading, or by its number from 1."""

    time_column: str | None = None
    left_column: str | None = None
    right_column: str | None = None
    time_unit: str | None = None
    velocity_unit: str | None = None
    sampling_hz: float | None = None
    sweep_s: float | None = None  # these two are for a scan
    velocity_range: tuple[float, float] | None = None  # in m/s

    def __post_init__(self) -> None:
        for flag, unit, units in (
            ("--time-unit", self.time_unit, TIME),
            ("--velocity-unit", self.velocity_unit, VELOCITY),
        ):
            if unit is not None and unit_size(unit, units) is None:
                raise InputError(f"{flag} takes one of {', '.join(units)}, not {unit!r}.")
        if self.sampling_hz is not None:
            require_positive(self.sampling_hz, "--sampling-hz")
        if self.sampling_hz and self.time_column:
            raise InputError("Give --time-column or --sampling-hz, not both.")

    def column_of(self, side: str) -> str | None:
        return self.left_column if side == "left" else self.right_column
