"""How the subjects of the heart-driven population differ, and how they are scanned."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from willisecho.network.ageing import OLDEST, YOUNGEST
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


_Age = Annotated[float, Field(ge=YOUNGEST, le=OLDEST)]
_Percent = Annotated[float, Field(ge=1, le=99)]


class CervicalDisease(Section):
    """Stenosis of 50 % or more, or occlusion, of the cervical ICA.

    The rates decide the findings that a subject's class leaves open. The shares of the classes
    themselves are the localiser's prevalences.
    """

    one_side: Share
    """Of patients with a stroke, the share with disease on exactly one side."""
    both_sides: Share
    occluded_share: Share
    """Of the diseased arteries, the share that is occluded."""
    mimic_share: Share
    """Of the subjects with cervical disease and no clot, the share who have had no stroke."""

    @model_validator(mode="after")
    def _at_most_everyone(self) -> Self:
        if self.one_side + self.both_sides > 1:
            raise ValueError("one_side and both_sides add up to more than 1")
        return self


class PatientSettings(Section):
    """What varies in a population of `patient`, and not in one of `cow33`."""

    ages: list[tuple[Share, _Age]] = Field(min_length=2)
    """Points of the quantile function: a share of the subjects, and the age that they are under."""
    ejection_peak: Spread
    backflow: Spread
    collaterals: Spread
    """Of their radius, alike throughout a subject."""
    reserve: Spread
    calibre_follows_flow: Share
    """The power of the two common carotids' flow ratio that their radii follow."""
    stenosis_percent: Annotated[tuple[_Percent, _Percent], AfterValidator(_rising)]
    """Of the ICA's diameter in the neck; uniform."""
    cervical_disease: CervicalDisease
    infarct_share: float = Field(ge=0, le=0.9)
    """The most of one territory that a small stroke takes; uniform from 0."""

    @model_validator(mode="after")
    def _is_a_quantile_function(self) -> Self:
        shares, ages = zip(*self.ages, strict=True)
        rising = list(shares) == sorted(set(shares)) and list(ages) == sorted(ages)
        if not rising or (shares[0], shares[-1]) != (0, 1):
            raise ValueError("the ages must rise, and their shares must rise from 0 to 1")
        return self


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
    patient: PatientSettings

    def with_patient(self, **changes: object) -> Self:
        """The same population, with these settings of `patient` changed."""
        return self.model_copy(update={"patient": self.patient.model_copy(update=changes)})

    def with_clear_necks(self) -> Self:
        """The same population, with no cervical disease but that which a label names."""
        rates = self.patient.cervical_disease.model_copy(update={"one_side": 0, "both_sides": 0})
        return self.with_patient(cervical_disease=rates)


BeatCount = Annotated[int, Field(ge=2, le=60)]


class Fibrillation(Section):
    stroke_share: Share
    """Of subjects with a stroke, those in atrial fibrillation while they are scanned."""
    mimic_share: Share
    rhythm: float = Field(ge=0, le=0.3)


class MeasurementSettings(Section):
    harmonics: int = Field(ge=12, le=31)
    """The highest harmonic of a simulated trace."""
    gain: Spread
    """The SD of the logarithm of the gain of each artery's scan, as from its Doppler angle."""
    shared_gain: Spread
    """The same for the gain that all of a subject's scans share, as from their operator."""
    noise: Share
    beats: tuple[BeatCount, BeatCount]
    """The fewest and the most in one side's sweep."""
    harmonic_error: list[Share] = Field(min_length=1, max_length=12)
    """The complex SD of each harmonic between scans of five beats, over the trace's RMS."""
    later_error: float = Field(ge=0, le=2)
    """The complex SD of each later harmonic, over its own amplitude."""
    averaging_share: Share
    """The share of those variances that more beats would average away."""
    rhythm: float = Field(ge=0, le=0.2)
    """The SD of the logarithm of a beat's length."""
    strength: float = Field(ge=0, le=0.2)
    """The SD of the logarithm of a beat's height."""
    breathing: float = Field(ge=0, le=0.3)
    """How far a breath moves a beat's height, either way."""
    ectopic_share: float = Field(ge=0, le=0.3)
    fibrillation: Fibrillation

    def with_errors(
        self, *, gain: float | None = None, shared_gain: float | None = None, shape: float = 1
    ) -> Self:
        """The same measurement with other gain errors, and `shape` times the harmonics' errors."""
        changes = {
            "gain": self.gain if gain is None else gain,
            "shared_gain": self.shared_gain if shared_gain is None else shared_gain,
            "harmonic_error": [shape * error for error in self.harmonic_error],
            "later_error": shape * self.later_error,
        }
        return self.model_copy(update=changes)

    def without_errors(self) -> Self:
        """A measurement that gives the true beat: no error, and a perfectly regular rhythm."""
        changes: dict[str, object] = {
            "rhythm": 0,
            "strength": 0,
            "breathing": 0,
            "ectopic_share": 0,
        }
        changes["fibrillation"] = self.fibrillation.model_copy(update={"rhythm": 0})
        return self.with_errors(gain=0, shared_gain=0, shape=0).model_copy(update=changes)

    @model_validator(mode="after")
    def _fewest_first(self) -> Self:
        if self.beats[0] > self.beats[1]:
            raise ValueError("beats must give the fewest first")
        return self
