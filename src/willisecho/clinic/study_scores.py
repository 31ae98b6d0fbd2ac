"""Score the localiser and its rivals on a study's subjects, against their true diagnoses."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from willisecho.arrays import Flags, Floats
from willisecho.clinic import accuracy
from willisecho.clinic.accuracy import Estimate
from willisecho.clinic.rivals import RIVALS
from willisecho.clinic.rules import RULES
from willisecho.files.subject_list import LVO
from willisecho.localiser.sites import ALL_SITES

LOCALISER, CCAS_ALONE, CLINICAL = "localiser", "localiser_ccas_alone", "clinical_score"
ANSWERED, ALL = "answered", "all"
LABELS = {
    LOCALISER: "Localiser",
    CCAS_ALONE: "Localiser, CCAs alone",
    CLINICAL: "Clinical score",
    **{name: rule.label for name, rule in RULES.items()},
    **RIVALS,
}
_VELOCITY_RULES = [
    name
    for name, rule in RULES.items()
    if rule.comparison == "difference" and rule.reading in ("psv", "edv", "mean")
]
SCORE_COLUMNS = {
    LOCALISER: "lvo_probability",
    CCAS_ALONE: "ccas_alone_probability",
    CLINICAL: CLINICAL,
    **{name: name + "_cm_s" * (name in _VELOCITY_RULES) for name in RULES},
    **{name: f"{name}_probability" for name in RIVALS},
}
_SIGNS = {"left": 1.0, "right": -1.0}
_KEYS = ["subjects", "method", "metric"]
_Metric = tuple[str, str, str, Estimate]


@dataclass(frozen=True)
class Scores:
    """Each method's score for the subjects who have a truth, and NaN where it gave none."""

    truth: list[str]
    has_lvo: Flags
    scores: dict[str, Floats]
    thresholds: dict[str, float]
    correct_side: dict[str, Floats]  # 1 or 0; NaN unless there is an LVO on a known side
    excluded: Flags  # of the whole list

    @staticmethod
    def of(subjects: pd.DataFrame, evidence_for_left: pd.DataFrame, threshold: float) -> "Scores":
        """Gather the scores from the table of subjects. A method with no score is left out."""
        scored = subjects[
            (subjects["truth"] != "") & subjects["status"].isin([ANSWERED, "refused"])
        ]
        sides = {site.name: site.side for site in ALL_SITES if site.group == "lvo"} | {LVO: ""}
        true_side = scored["truth"].map(sides).map(_SIGNS).to_numpy(float)
        columns = {name: scored[column].to_numpy(float) for name, column in SCORE_COLUMNS.items()}
        if np.allclose(columns[CCAS_ALONE], columns[LOCALISER], atol=1e-5, equal_nan=True):
            del columns[CCAS_ALONE]  # the list gives nothing else
        scores = {n: s for n, s in columns.items() if n == LOCALISER or not np.isnan(s).all()}
        naming_a_side = [name for name in scores if name != CLINICAL]
        said = evidence_for_left.reindex(scored.index, columns=naming_a_side).astype(float)
        correct_side = {
            str(name): np.where(np.isnan(true_side), np.nan, np.sign(signs) == true_side)
            for name, signs in said.items()
        }
        if (recorded := scored["weak_side"] != "").any():
            is_opposite = scored["weak_side"].map(_SIGNS).to_numpy(float) == -true_side
            correct_side["weak_side"] = np.where(
                recorded & ~np.isnan(true_side), is_opposite, np.nan
            )
        limits = {name: rule.threshold for name, rule in RULES.items() if rule.threshold}
        limits = {LOCALISER: threshold, **limits, **dict.fromkeys([CCAS_ALONE, *RIVALS], threshold)}
        return Scores(
            truth=scored["truth"].tolist(),
            has_lvo=scored["truth"].isin([*sides]).to_numpy(bool),
            scores=scores,
            thresholds={name: limit for name, limit in limits.items() if name in scores},
            correct_side=correct_side,
            excluded=(subjects["status"] == "excluded").to_numpy(bool),
        )

    @property
    def answered(self) -> Flags:
        return ~np.isnan(self.scores[LOCALISER])

    def among(self, subjects: str, method: str) -> Flags:
        """Return whom a method is scored on. A refusal counts against it, but a blank cell not."""
        has_score = ~np.isnan(self.scores[method])
        if subjects == ANSWERED:
            return has_score & self.answered
        return has_score if method == CLINICAL else has_score | ~self.answered


def compute_metrics(scores: Scores) -> pd.DataFrame:
    """Return a row for each measure of each method, with its 95 % interval and its count."""
    rows = [(*key, *estimate) for *key, estimate in _estimate(scores)] if scores.truth else []
    return pd.DataFrame(rows, columns=[*_KEYS, *Estimate._fields]).round(6)


def index_metrics(metrics: pd.DataFrame) -> dict[tuple[str, str, str], Estimate]:
    """Return each estimate by its subjects, method and metric."""
    rows = metrics[[*_KEYS, *Estimate._fields]].itertuples(index=False, name=None)
    return {row[:3]: Estimate(*row[3:]) for row in rows}


def _estimate(scores: Scores) -> Iterator[_Metric]:
    has_lvo, answered, probability = scores.has_lvo, scores.answered, scores.scores[LOCALISER]
    for method, score in scores.scores.items():
        measures, last = {}, None
        for subjects in (ANSWERED, ALL):
            among, sides = scores.among(subjects, method), scores.correct_side.get(method)
            if last is None or (among != last).any():
                last, measures = (
                    among,
                    accuracy.score_method(
                        score[among],
                        has_lvo[among],
                        threshold=scores.thresholds.get(method),
                        localiser=None if method == LOCALISER else probability[among],
                        correct_side=None if sides is None else sides[among],
                    ),
                )
            yield from ((subjects, method, *measure) for measure in measures.items())
        groups = {
            "refused": among,
            "refused_lvo": among & has_lvo,
            "refused_no_lvo": among & ~has_lvo,
        }
        for name, group in groups.items():
            yield ALL, method, name, accuracy.proportion(np.isnan(score[group]))
    for name, estimate in accuracy.calibration(probability[answered], has_lvo[answered]).items():
        yield ANSWERED, LOCALISER, name, estimate
    if (sides := scores.correct_side.get("weak_side")) is not None:
        yield (
            ANSWERED,
            "weak_side",
            "correct_side",
            accuracy.proportion(sides[answered & ~np.isnan(sides)] == 1),
        )
    yield ALL, LOCALISER, "excluded", accuracy.proportion(scores.excluded)
    truths = np.array(scores.truth)
    for truth in sorted(set(scores.truth)):
        for method, limit in scores.thresholds.items():
            called = (
                scores.scores[method][scores.among(ANSWERED, method) & (truths == truth)] > limit
            )
            yield ANSWERED, method, f"called_lvo_in_{truth}", accuracy.proportion(called)
