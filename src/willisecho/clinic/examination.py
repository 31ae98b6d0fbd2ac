"""From a person's two carotid traces to the localiser's answer, or to a refusal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from willisecho.arrays import Floats, Integers
from willisecho.cohort.case import FINDINGS
from willisecho.doppler.beats import ENOUGH_BEATS, Beats, find_beats
from willisecho.doppler.readings import PairedReadings, Traces
from willisecho.doppler.trace import Trace, require_two_traces
from willisecho.errors import InputError, nearest_hint
from willisecho.files.diameters import read_radii
from willisecho.localiser.cache import cached_localiser
from willisecho.localiser.localiser import NOT_SEEN, Localiser, left_given_lvo, posterior
from willisecho.localiser.sites import SIDES, Sites
from willisecho.network.ageing import checked_age, layout
from willisecho.network.patient import patient
from willisecho.notes import note
from willisecho.units import CM, MM
from willisecho.waves.waveform import harmonics_of

NOTICE = "Research software, trained on simulations only. Not for diagnosis."
FORMAT_VERSION = 1
_READING_HARMONICS = 20  # enough for a sharp peak, and they leave out most of the noise


@dataclass(frozen=True)
class Localisation:
    """Research output from a model that was trained on simulations only. Not for diagnosis."""

    beats: tuple[Beats, Beats]  # left, right
    readings: PairedReadings
    sites: Sites
    site_probabilities: dict[str, float]  # the source's eight sites, and `healthy` for none of them
    lvo_probability: float  # of an occluded ICA terminus or M1
    side: str  # the likelier one, if there is such an occlusion
    side_probability: float
    lvo_prevalence: float  # assumed before the traces are seen
    branch_prevalence: float  # likewise, of an occluded A1 or P1
    evidence: dict[str, float]  # what each part of the input adds to the log odds of LVO
    novelty: float  # 1 is the limit of what is like the training traces
    diameters_used: tuple[str, ...]
    class_probabilities: dict[str, float]  # for each of `sites`
    age: float | None
    neck: dict[str, str]  # the findings that were given, by side

    @property
    def cautions(self) -> list[str]:
        """Ways in which this person is unlike every subject in training."""
        diseased = [finding for finding in self.neck.values() if finding != "clear"]
        both = "No subject in training had disease of both ICAs. One finding was taken as an error."
        return [both] * (len(diseased) > 1)

    @property
    def strangeness(self) -> float:
        """The name under which `novelty` was released."""
        return self.novelty

    def as_dict(self) -> dict[str, Any]:
        """What `willisecho localise --json` prints."""
        ratio = float(self.readings.edv_ratio[0])
        return {
            "format_version": FORMAT_VERSION,
            "notice": NOTICE,
            "lvo_probability": self.lvo_probability,
            "side": self.side,
            "side_probability": self.side_probability,
            "site_probabilities": self.site_probabilities,
            "class_probabilities": self.class_probabilities,
            "lvo_prevalence": self.lvo_prevalence,
            "branch_prevalence": self.branch_prevalence,
            **{side: self._side(at) for at, side in enumerate(SIDES)},
            "edv_ratio": ratio if np.isfinite(ratio) else None,
            "evidence": self.evidence,
            "novelty": self.novelty,
            "strangeness": self.novelty,  # its name when it was released
            "diameters_used": list(self.diameters_used),
            "age": self.age,
            "neck": self.neck,
            "cautions": self.cautions,
        }

    def _side(self, at: int) -> dict[str, Any]:
        beats, readings = self.beats[at], self.readings
        return {
            "heart_rate_bpm": beats.heart_rate_bpm,
            "psv_cm_s": float(readings.psv[0, at] / CM),
            "edv_cm_s": float(readings.edv[0, at] / CM),
            "ri": float(readings.ri[0, at]),
            "pi": float(readings.pi[0, at]),
            "beats_used": int(beats.kept.sum()),
            "beats_rejected": int((~beats.kept).sum()),
            "inverted": beats.inverted,
        }


def averaged(left: Beats, right: Beats) -> Traces:
    """One subject's traces."""
    harmonics = harmonics_of(np.array([[left.average, right.average]]), _READING_HARMONICS)
    return Traces(harmonics, np.array([[left.heart_rate_bpm, right.heart_rate_bpm]]))


def accepted(traces: Traces, localiser: Localiser) -> float:
    """One subject's novelty, or a refusal if it is past the limit."""
    if (traces.harmonics[..., 0].real <= 0).any():
        raise InputError("A trace has no forward flow on average. Check its baseline.")
    aspects = {name: float(value[0]) for name, value in localiser.novelty(traces).items()}
    for aspect, novelty in aspects.items():
        if not novelty <= 1:
            raise InputError(
                f"These traces are unlike any in training, in their {aspect}, so there is no "
                "answer. Check the units, and that both are of one person's common carotids."
            )
    return max(aspects.values())


def localise(
    left: Trace,
    right: Trace,
    radii: Mapping[str, float] | None = None,
    localiser: Localiser | None = None,
    *,
    age: float | None = None,
    neck: Mapping[str, str] | None = None,
) -> Localisation:
    """Locate an occlusion from both common carotids' velocities, or raise `InputError`.

    `radii` are any measured ones, in metres by segment name, with 0 for an absent segment.
    `age` is in years, from 20 to 90. `neck` is what was seen in either ICA, such as
    {"left": "stenosis", "right": "clear"}; the third finding is "occlusion".
    """
    age, neck = None if age is None else checked_age(age), _checked_findings(neck)
    beats = find_beats(left, "left"), find_beats(right, "right")
    radii = _checked({} if radii is None else dict(radii))
    localiser = localiser or cached_localiser()
    sites, large = localiser.sites, localiser.sites.in_group("lvo")
    diameters = _diameters(radii, localiser.vessels) if radii else None
    traces = averaged(*beats)
    novelty = accepted(traces, localiser)
    if diameters is not None:
        _check_range(diameters[0], localiser)
    given = diameters, None if age is None else np.array([age]), _places(neck) if neck else None
    logits = localiser.logits(traces, *given)[0]
    probabilities = posterior(logits, localiser.priors)
    on_left = float(left_given_lvo(logits, localiser.priors, sites))
    classes = {site.name: float(p) for site, p in zip(sites, probabilities, strict=True)}
    reported = dict.fromkeys((site.reported_as for site in sites), 0.0)
    for site in sites:
        reported[site.reported_as] += classes[site.name]
    known = [] if diameters is None else np.flatnonzero(np.isfinite(diameters[0])).tolist()
    return Localisation(
        beats=beats,
        readings=traces.readings(),
        sites=sites,
        site_probabilities=reported,
        lvo_probability=min(1.0, float(probabilities[large].sum())),
        side="left" if on_left >= 0.5 else "right",
        side_probability=min(1.0, max(on_left, 1 - on_left)),
        lvo_prevalence=round(float(localiser.priors[large].sum()), 12),
        branch_prevalence=round(float(localiser.priors[sites.in_group("branch")].sum()), 12),
        evidence={part: float(v[0]) for part, v in localiser.evidence(traces, *given).items()},
        novelty=novelty,
        diameters_used=tuple(localiser.vessels[at] for at in known),
        class_probabilities=classes,
        age=age,
        neck=neck,
    )


def _checked_findings(neck: Mapping[str, str] | None) -> dict[str, str]:
    if not isinstance(neck, Mapping | None):
        raise InputError(f"neck must be a mapping such as {{'left': 'stenosis'}}, not {neck!r}.")
    for side, finding in (neck or {}).items():
        if side not in SIDES:
            raise InputError(f"A side of the neck is left or right, not {side!r}.")
        if finding not in FINDINGS:
            choices = f"{', '.join(FINDINGS[:-1])} or {FINDINGS[-1]}"
            raise InputError(f"A finding in the neck is {choices}, not {finding!r}.")
    return dict(neck or {})


def _places(neck: Mapping[str, str]) -> Integers:
    return np.array([[FINDINGS.index(neck[s]) if s in neck else NOT_SEEN for s in SIDES]])


def _checked(radii: dict[str, float]) -> dict[str, float]:
    names = layout()["segment"].tolist()
    for name, radius in radii.items():
        if name not in names:
            raise InputError(f"There is no segment {name!r}. {nearest_hint(name, names)}")
        if not 0 <= radius < np.inf:
            raise InputError(f"The radius of {name} cannot be {radius:g}.")
    return radii


def _diameters(radii: Mapping[str, float], vessels: tuple[str, ...]) -> Floats:
    # The simulated ICA has one calibre, so either of its segments may give it.
    given = {name.replace("ICA2", "ICA1"): radius for name, radius in radii.items()} | dict(radii)
    if given.keys().isdisjoint(vessels):
        raise InputError("The localiser uses only the diameters of arteries of the neck and head.")
    return np.array([[2 * given.get(name, np.nan) for name in vessels]])


def _check_range(diameters: Floats, localiser: Localiser) -> None:
    for name, diameter, least, most in zip(
        localiser.vessels, diameters, *localiser.diameter_range, strict=True
    ):
        if diameter < least or diameter > most:
            raise InputError(
                f"A diameter of {diameter / MM:.3g} mm for {name} is unlike any in training "
                f"({least / MM:.2g} to {most / MM:.2g} mm). Check it, or leave that segment out."
            )


_adult = cache(patient)


def measured_radii(path: Path, subject: str | None) -> dict[str, float]:
    return read_radii(path, _adult(), subject=subject)


def examined(
    traces: Sequence[Trace],
    radii: Mapping[str, float] | None,
    age: float | None,
    neck: Mapping[str, str],
    localiser: Localiser | None = None,
) -> Localisation:
    left, right = traces
    require_two_traces(left, right)
    found = localise(left, right, radii, localiser, age=age, neck=neck or None)
    for side, beats in zip(SIDES, found.beats, strict=True):
        if (used := beats.kept.sum()) < ENOUGH_BEATS:
            remark = f"only {used} whole beats are used, so an odd one cannot be set aside."
            note(f"The {side} trace", remark)
    return found
