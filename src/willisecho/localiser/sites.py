"""The table of lesion sites. A new class of lesion is a row of `data/sites.tsv`."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from willisecho.arrays import Flags, Floats
from willisecho.network.scenario import Scenario


@dataclass(frozen=True)
class Site:
    scenario: Scenario
    side: str  # left, right, or empty
    level: str  # what the left and the right site have in common, such as M1
    group: str  # lvo, branch, neck or healthy
    prior: float  # its weight within its group. The localiser is not trained on a site of 0

    @property
    def name(self) -> str:
        return self.scenario.name

    @property
    def label(self) -> str:
        return self.scenario.label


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
    def scenarios(self) -> tuple[Scenario, ...]:
        return tuple(site.scenario for site in self)

    @property
    def on_left(self) -> Flags:
        return np.array([site.side == "left" for site in self])

    def in_group(self, group: str) -> Flags:
        return np.array([site.group == group for site in self])

    def at_level(self, level: str) -> Flags:
        return np.array([site.level == level for site in self])

    def named(self, names: Iterable[str]) -> "Sites":
        by_name = {site.name: site for site in self}
        return Sites(tuple(by_name[name] for name in names))

    def priors(self, prevalences: Mapping[str, float]) -> Floats:
        """Each group's prevalence, shared among its sites. The rest are healthy."""
        shares = {**prevalences, "healthy": 1 - sum(prevalences.values())}
        weights = np.array([site.prior for site in self])
        parts = [
            share * weights * self.in_group(group) / weights[self.in_group(group)].sum()
            for group, share in shares.items()
        ]
        return np.asarray(np.sum(parts, axis=0))


def _read() -> Iterator[Site]:
    with (Path(__file__).parent / "data/sites.tsv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            scenario = Scenario(row["name"], row["label"], row["kind"], row["segment"])  # type: ignore[arg-type]
            yield Site(scenario, row["side"], row["level"], row["group"], float(row["prior"]))


ALL_SITES = Sites(tuple(_read()))
SITES = Sites(tuple(site for site in ALL_SITES if site.prior > 0))
"""Those that a localiser is trained on today. A stored one has its own list."""
HEALTHY, LVO, LEFT = SITES.in_group("healthy"), SITES.in_group("lvo"), SITES.on_left


def site_priors(lvo_prevalence: float, branch_prevalence: float) -> Floats:
    return SITES.priors({"lvo": lvo_prevalence, "branch": branch_prevalence})
