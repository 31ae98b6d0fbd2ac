"""The one table that both engines write: a row for each frame and cross-section, in SI units."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from willisecho.arrays import Floats

PROFILE_RADII = np.linspace(0, 1, 21)  # fractions of the local radius
NEAR_WALL = 0.95
_PROFILE_COLUMNS = [f"axial_{radius:.2f}_m_s" for radius in PROFILE_RADII]
_SECTION_COLUMNS = {"flow": "flow_m3_s", "pressure": "pressure_pa", "near_wall": "near_wall_m_s"}
AXIS_COLUMNS = ["time_s", "z_m", *_SECTION_COLUMNS.values(), _PROFILE_COLUMNS[0]]


@dataclass(frozen=True)
class Frames:
    """Arrays by frame and cross-section. The first section is the inlet, the last the outlet."""

    times: Floats
    z: Floats
    flow: Floats
    pressure: Floats
    """The mean over the section."""
    near_wall: Floats
    """Axial velocity at `NEAR_WALL` of the radius, averaged around the tube."""
    profile: Floats
    """Axial velocity at `PROFILE_RADII`, in one half-plane through the axis."""

    def table(self) -> pd.DataFrame:
        columns = {name: getattr(self, field).ravel() for field, name in _SECTION_COLUMNS.items()}
        columns |= zip(
            _PROFILE_COLUMNS, self.profile.reshape(-1, len(PROFILE_RADII)).T, strict=True
        )
        table = pd.DataFrame(columns, dtype=np.float32)
        table.insert(0, "time_s", np.repeat(self.times, len(self.z)))
        table.insert(1, "z_m", np.tile(self.z, len(self.times)))
        return table

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> "Frames":
        """Read frames from their table. With only `AXIS_COLUMNS`, the profile is the axis."""
        times, z = np.unique(table["time_s"]), np.unique(table["z_m"])
        sections = {
            field: table[name].to_numpy(float).reshape(len(times), len(z))
            for field, name in _SECTION_COLUMNS.items()
        }
        profile = table.filter(_PROFILE_COLUMNS).to_numpy(float).reshape(len(times), len(z), -1)
        return cls(times, z, profile=profile, **sections)
