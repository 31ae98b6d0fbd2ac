"""How the subjects of the heart-driven population differ."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from willisecho.settings.section import Section


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError("The lower bound must come first")
    return pair


Spread = Annotated[float, Field(ge=0, le=0.6)]
Share = Annotated[float, Field(ge=0, le=1)]
_Peak = Annotated[float, Field(ge=0.1, le=0.9)]
_Diameter = Annotated[float, Field(ge=0.2, le=1.2)]


class Scatter(Section):
    """SDs of a logarithm. Left and right share the first two parts, which correlates them."""

    subject: Spread
    vessel: Spread
    side: Spread


class _Shares(Section):
    """Exclusive variants; the remainder have none."""

    @model_validator(mode="after")
    def _at_most_everyone(self) -> Self:
        if sum(self.model_dump().values()) > 1 + 1e-9:
            raise ValueError("the shares add up to more than 1")
        return self


class FrontShares(_Shares):
    acoa: Share
    one_a1: Share


class BackShares(_Shares):
    both_pcoas: Share
    one_pcoa: Share
    one_p1_other_pcoa: Share
    one_p1: Share
    both_p1s: Share


class CircleSettings(Section):
    threshold_mm: _Diameter
    front: FrontShares
    back: BackShares
    absent_share: Share
    hypoplastic_mm: Annotated[tuple[_Diameter, _Diameter], AfterValidator(_rising)]
    communicating_spread: Spread


class PopulationSettings(Section):
    calibre: Scatter
    length: Scatter
    stiffness: Scatter
    median_stiffening: float = Field(ge=0.5, le=5)
    bed_resistance: Scatter
    bed_compliance: Scatter
    viscosity: Spread
    cardiac_output: Spread
    median_heart_rate_bpm: float = Field(ge=40, le=120)
    heart_rate: float = Field(ge=0, le=0.25)
    heart_rate_between_sides: float = Field(ge=0, le=0.1)
    ejection_s: float = Field(ge=0.15, le=0.4)
    ejection: float = Field(ge=0, le=0.15)
    ejection_peak: Annotated[tuple[_Peak, _Peak], AfterValidator(_rising)]
    circle: CircleSettings
