"""The result of one examination: as an object, as JSON, and as text for a person."""

import math
import textwrap
from dataclasses import dataclass
from typing import Any

from willisecho import __version__
from willisecho.clinic.arteries import Artery
from willisecho.doppler.beats import Beats
from willisecho.doppler.readings import PairedReadings
from willisecho.localiser.sites import SIDES, Sites
from willisecho.units import CM

NOTICE = "Research software, trained on simulations only. Not for diagnosis."
FORMAT_VERSION = 1
_ROWS = (
    ("heart rate (bpm)", "heart_rate_bpm", ".0f"),
    ("PSV (cm/s)", "psv_cm_s", "z.1f"),
    ("EDV (cm/s)", "edv_cm_s", "z.1f"),
    ("mean (cm/s)", "mean_cm_s", "z.1f"),
    ("RI", "ri", ".2f"),
    ("PI", "pi", ".2f"),
    ("beats used", "beats_used", "d"),
    ("beats rejected", "beats_rejected", "d"),
)
_STRONGEST, _WIDTH = 3, 100


@dataclass(frozen=True, repr=False)
class Localisation:
    """Research output from a model that was trained on simulations only. Not for diagnosis."""

    arteries: tuple[Artery, ...]  # the left and right CCAs, then the ICAs if they were used
    sites: Sites
    site_probabilities: dict[str, float]  # the source's eight sites, and `healthy` for none of them
    lvo_probability: float  # of an occluded ICA terminus or M1
    side: str  # the likelier one, if there is such an occlusion
    side_probability: float
    lvo_prevalence: float  # assumed before the scans are seen
    branch_prevalence: float  # likewise, of an occluded A1 or P1
    evidence: dict[str, float]  # what each part of the input adds to the log odds of LVO
    novelty: float  # 1 is the limit of what is like the training scans
    diameters_used: tuple[str, ...]
    class_probabilities: dict[str, float]  # for each of `sites`
    neck_disease_probabilities: dict[str, float]  # of cervical ICA stenosis or occlusion, by side
    age: float | None
    neck: dict[str, str]  # the findings that were given, by side
    weak_side: str | None
    inputs_used: tuple[str, ...]
    cautions: list[str]  # reasons to doubt this answer
    model_checksum: str
    version: str = __version__

    def __repr__(self) -> str:
        return (
            f"<Localisation from {', '.join(self.inputs_used)}: LVO {self.lvo_probability:.2f}; "
            f"if so, {self.side} {self.side_probability:.2f}; cautions: {len(self.cautions)}>"
        )

    @property
    def beats(self) -> tuple[Beats, Beats] | None:
        """Those of the left and the right CCA, or None if either was typed."""
        left, right = (artery.beats for artery in self.arteries[:2])
        return (left, right) if left and right else None

    @property
    def readings(self) -> PairedReadings:
        """Those of the CCAs, in one row."""
        return PairedReadings.of(*(artery.readings for artery in self.arteries[:2]))

    @property
    def ica_readings(self) -> PairedReadings | None:
        icas = [artery.readings for artery in self.arteries[2:]]
        return PairedReadings.of(*icas) if icas else None

    @property
    def strangeness(self) -> float:
        """The name under which `novelty` was released."""
        return self.novelty

    def as_dict(self) -> dict[str, Any]:
        """Return what `willisecho localise --json` prints."""
        return {
            "format_version": FORMAT_VERSION,
            "notice": NOTICE,
            "version": self.version,
            "model_checksum": self.model_checksum,
            "inputs_used": list(self.inputs_used),
            "lvo_probability": self.lvo_probability,
            "side": self.side,
            "side_probability": self.side_probability,
            "site_probabilities": self.site_probabilities,
            "class_probabilities": self.class_probabilities,
            "neck_disease_probabilities": self.neck_disease_probabilities,
            "lvo_prevalence": self.lvo_prevalence,
            "branch_prevalence": self.branch_prevalence,
            **dict.fromkeys([*SIDES, *(f"{side}_ica" for side in SIDES)]),
            **{artery.key: _artery_as_dict(artery) for artery in self.arteries},
            "edv_ratio": _finite(float(self.readings.edv_ratio[0])),
            "evidence": self.evidence,
            "novelty": self.novelty,
            "strangeness": self.novelty,  # its name when it was released
            "diameters_used": list(self.diameters_used),
            "age": self.age,
            "neck": self.neck,
            "weak_side": self.weak_side,
            "cautions": self.cautions,
        }


def format_result(found: Localisation) -> str:
    """Write the readings, the answer with its cautions, each class, and the basis of it all."""
    shares = found.class_probabilities
    ranked = sorted(found.sites, key=lambda site: -shares[site.name])
    width = max(len(site.label) for site in ranked)
    necks = (f"{side} {format_percent(p)}" for side, p in found.neck_disease_probabilities.items())
    paragraphs = [
        [NOTICE],
        _format_readings(found),
        [
            "Large-vessel occlusion (LVO: ICA terminus or M1): "
            + format_percent(found.lvo_probability),
            f"Its side, if there is one: {found.side} ({format_percent(found.side_probability)})",
            f"Cervical ICA stenosis or occlusion: {', '.join(necks)}",
            *(textwrap.fill(f"Caution: {caution}", _WIDTH) for caution in found.cautions),
        ],
        [f"{site.label:{width}}{format_percent(shares[site.name]):>9}" for site in ranked],
        _format_basis(found),
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs)


def format_percent(probability: float) -> str:
    """Write a probability as a whole percentage, and never as a certainty."""
    if not 0.01 <= probability <= 0.99:
        return "< 1 %" if probability < 0.5 else "> 99 %"
    return f"{100 * probability:.0f} %"


def _format_readings(found: Localisation) -> list[str]:
    columns = [_artery_as_dict(artery) for artery in found.arteries]
    lines = [" " * 18 + "".join(f"{artery.label:>11}" for artery in found.arteries)]
    for label, key, style in _ROWS:
        cells = ["-" if column[key] is None else f"{column[key]:{style}}" for column in columns]
        if set(cells) != {"-"}:
            lines.append(f"{label:18}" + "".join(cell.rjust(11) for cell in cells))
    ratio = float(found.readings.edv_ratio[0])
    shown = f"{ratio:.2f}" if math.isfinite(ratio) else "none, as one has no forward flow then"
    return [
        *lines,
        f"EDV ratio, faster side over slower: {shown}",
        *(
            f"The {artery.label} trace was below the baseline, and was turned over."
            for artery in found.arteries
            if artery.beats and artery.beats.inverted
        ),
    ]


def _format_basis(found: Localisation) -> list[str]:
    strongest = sorted(found.evidence.items(), key=lambda part: -abs(part[1]))[:_STRONGEST]
    lines = [
        f"These assume that {100 * found.lvo_prevalence:g} % of those examined have an LVO, and "
        f"{100 * found.branch_prevalence:g} % an A1 or P1 occlusion.",
        "Strongest evidence, in log odds of LVO: "
        + ", ".join(f"{name} {value:+z.1f}" for name, value in strongest),
        f"Inputs used: {', '.join(found.inputs_used)}",
    ]
    if found.diameters_used:
        lines.append(f"Diameters used: {', '.join(found.diameters_used)}")
    if found.age is not None:
        lines.append(f"Age used: {found.age:g} years")
    if found.neck:
        lines.append("Seen in the neck: " + ", ".join(f"{s} {f}" for s, f in found.neck.items()))
    if found.weak_side:
        lines.append(f"Weak side of the body: {found.weak_side}")
    return [
        *lines,
        f"willisecho {found.version}, model {found.model_checksum[:12] or 'not stored'}",
    ]


def _artery_as_dict(artery: Artery) -> dict[str, Any]:
    read, beats = artery.readings, artery.beats
    return {
        "heart_rate_bpm": read.heart_rate_bpm,
        "psv_cm_s": read.psv / CM,
        "edv_cm_s": read.edv / CM,
        "mean_cm_s": None if read.mean is None else read.mean / CM,
        "ri": _finite(read.ri),
        "pi": _finite(read.pi),
        "beats_used": int(beats.kept.sum()) if beats else None,
        "beats_rejected": int((~beats.kept).sum()) if beats else None,
        "inverted": bool(beats and beats.inverted),
    }


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
