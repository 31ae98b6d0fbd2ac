"""The table of lesion sites. A new class of lesion is a row of `data/sites.tsv`."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from willisecho.arrays import Flags, Floats, Integers
from willisecho.cohort.case import FINDINGS, Case

SIDES = ("left", "right")
TABLE = Path(__file__).parent / "data/sites.tsv"


@dataclass(frozen=True)
class Site:
    """The fields are the table's columns."""

    name: str
    label: str
    side: str  # left, right, or empty
    level: str  # what the left and the right site have in common, such as M1
    group: str  # lvo, healthy, or another that the settings give a prevalence
    prior: float  # its weight within its group. The localiser is not trained on a site of 0
    reported_as: str  # which of the nine keys of `site_probabilities` it counts under
    kind: str  # of its acute lesion: healthy, occlusion, occlusion_at_end or infarct
    segment: str
    also_occluded: str
    neck: str  # what the label says of the cervical ICA on its side
    neck_segment: str

    @property
    def scenario(self) -> Case:
        infarct = self.kind == "infarct"
        return Case(
            self.name,
            self.label,
            "healthy" if infarct else self.kind,  # type: ignore[arg-type]
            self.segment,
            also_occluded=tuple(self.also_occluded.split()),
            neck=self.neck,
            neck_segment=self.neck_segment,
            infarct=infarct,
            side=self.side,
            any_neck=bool(self.segment) and self.level not in ("M1", "tandem"),
        )


@dataclass(frozen=True)
class Sites:
    """Some rows of the table, in the order of a model's classes."""

    rows: tuple[Site, ...]

    def __iter__(self) -> Iterator[Site]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, at: int) -> Site:
        return self.rows[at]

    @property
    def scenarios(self) -> tuple[Case, ...]:
        return tuple(site.scenario for site in self)

    @property
    def on_left(self) -> Flags:
        return np.array([site.side == "left" for site in self])

    @property
    def findings(self) -> Integers:
        """For each site and side of the neck, the place in `FINDINGS` of what its label names."""
        seen = [[site.neck if site.side == side else "clear" for side in SIDES] for site in self]
        return np.array([[FINDINGS.index(finding) for finding in row] for row in seen])

    @property
    def clots(self) -> Integers:
        """For each site, the first with the same clot, which has a clear neck. No clot gives 0."""
        clots = [case.clot for case in self.scenarios]
        return np.array([clots.index(clot) for clot in clots])

    def in_group(self, group: str) -> Flags:
        return np.array([site.group == group for site in self])

    def at_level(self, level: str) -> Flags:
        return np.array([site.level == level for site in self])

    def in_neck_alone(self, finding: str) -> Flags:
        return np.array([site.group == "neck" and site.neck == finding for site in self])

    def named(self, names: Iterable[str]) -> "Sites":
        by_name = {site.name: site for site in self}
        return Sites(tuple(by_name[name] for name in names))

    def mix(self, chosen: Flags) -> Floats:
        """Shares of the chosen sites, as their priors have them. They must be of one group."""
        weights = np.array([site.prior for site in self]) * chosen
        return np.asarray(weights / weights.sum())

    def priors(self, prevalences: Mapping[str, float]) -> Floats:
        """Each group's prevalence, shared among its sites. The rest are healthy."""
        shares = {**prevalences, "healthy": 1 - sum(prevalences.values())}
        parts = [share * self.mix(self.in_group(group)) for group, share in shares.items()]
        return np.asarray(np.sum(parts, axis=0))


def _read() -> Iterator[Site]:
    with TABLE.open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t", restval=""):
            yield Site(**{**row, "prior": float(row["prior"])})  # type: ignore[arg-type]


ALL_SITES = Sites(tuple(_read()))
SITES = Sites(tuple(site for site in ALL_SITES if site.prior > 0))
"""Those that a localiser is trained on today. A stored one has its own list."""
SOURCE_SITES = Sites(tuple(site for site in ALL_SITES if site.name == site.reported_as))
"""Health, and the source paper's eight occlusions."""
HEALTHY, LVO, LEFT = SITES.in_group("healthy"), SITES.in_group("lvo"), SITES.on_left
