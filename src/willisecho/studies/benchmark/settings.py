"""The `benchmark` section."""

from pydantic import Field, PositiveFloat

from willisecho.settings.section import Section


class BenchmarkSettings(Section):
    calibres_mm: list[PositiveFloat] = Field(min_length=2)
    """Diameters through which each communicating artery is swept."""
