"""The localiser and the bedside rules, scored on the same subjects against the truth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from willisecho.arrays import Flags, Floats
from willisecho.clinic import accuracy
from willisecho.clinic.accuracy import Estimate
from willisecho.clinic.study import Row
from willisecho.files.subject_list import LVO
from willisecho.localiser.sites import ALL_SITES

LOCALISER = "localiser"
ANSWERED, ALL = "answered", "all"
LABELS = {
    LOCALISER: "Localiser",
    "edv_ratio": "EDV ratio",
    "edv_difference": "EDV difference",
    "pi_difference": "PI difference",
}
EDV_RATIO_LIMIT = 1.4  # Kimura et al., AJNR 1997;18:1447
SENSITIVITY = 0.8  # at which rules with no agreed threshold are compared
_COLUMNS = ("lvo_probability", "edv_ratio", "edv_difference_cm_s", "pi_difference")


class Metric(NamedTuple):
    subjects: str
    method: str
    metric: str
    estimate: Estimate


@dataclass(frozen=True)
class Labelled:
    """The subjects whose truth is known. A score is NaN where its method gave no answer."""

    truth: list[str]
    has_lvo: Flags
    scores: dict[str, Floats]
    thresholds: dict[str, float]
    right_side: dict[str, Floats]  # 1 or 0; NaN unless there is an LVO on a known side

    @staticmethod
    def of(rows: Sequence[Row], threshold: float) -> "Labelled":
        rows = [row for row in rows if row["truth"]]
        sides = {site.name: site.side for site in ALL_SITES if site.group == "lvo"} | {LVO: ""}

        def column(name: str) -> Floats:
            return np.array([np.nan if row[name] == "" else row[name] for row in rows], float)

        by_edv = np.sign(column("right_edv_cm_s") - column("left_edv_cm_s"))
        by_model = np.array([{"left": 1, "right": -1, "": 0}[row["side"]] for row in rows])
        by_pi = np.sign(column("left_pi") - column("right_pi"))
        true = np.array([{"left": 1, "right": -1}.get(sides.get(r["truth"], ""), 0) for r in rows])
        return Labelled(
            truth=[row["truth"] for row in rows],
            has_lvo=np.array([row["truth"] in sides for row in rows], bool),
            scores=dict(zip(LABELS, map(column, _COLUMNS), strict=True)),
            thresholds={LOCALISER: threshold, "edv_ratio": EDV_RATIO_LIMIT},
            right_side={
                method: np.where(true != 0, said == true, np.nan)
                for method, said in zip(LABELS, (by_model, by_edv, by_edv, by_pi), strict=True)
            },
        )

    @property
    def answered(self) -> Flags:
        return ~np.isnan(self.scores[LOCALISER])


def metrics_of(labelled: Labelled) -> list[Metric]:
    """On those whom the localiser answered; then on all, with refusals held against a method."""
    has_lvo, answered = labelled.has_lvo, labelled.answered
    metrics = [
        Metric(subjects, method, *scored)
        for subjects, among in ((ANSWERED, answered), (ALL, np.ones_like(answered)))
        for method in LABELS
        for scored in _of_method(labelled, method, among)
    ]
    probability = labelled.scores[LOCALISER]
    for name, estimate in accuracy.calibration(probability[answered], has_lvo[answered]).items():
        metrics.append(Metric(ANSWERED, LOCALISER, name, estimate))
    for method, score in labelled.scores.items():
        groups = {"refused": has_lvo | ~has_lvo, "refused_lvo": has_lvo, "refused_no_lvo": ~has_lvo}
        for name, group in groups.items():
            metrics.append(Metric(ALL, method, name, accuracy.proportion(np.isnan(score[group]))))
    for truth in sorted(set(labelled.truth)):
        group = answered & (np.array(labelled.truth) == truth)
        for method, limit in labelled.thresholds.items():
            called = accuracy.proportion(labelled.scores[method][group] > limit)
            metrics.append(Metric(ANSWERED, method, f"called_lvo_in_{truth}", called))
    return metrics


def _of_method(labelled: Labelled, method: str, among: Flags) -> Iterator[tuple[str, Estimate]]:
    score, has_lvo = labelled.scores[method][among], labelled.has_lvo[among]
    cases, controls = score[has_lvo], score[~has_lvo]
    yield "auc", accuracy.auc(cases, controls)
    if method != LOCALISER:
        ours = labelled.scores[LOCALISER][among]
        lead = accuracy.auc_difference((ours[has_lvo], ours[~has_lvo]), (cases, controls))
        yield "localiser_auc_minus_this", lead
    if (limit := labelled.thresholds.get(method)) is not None:
        # A comparison with NaN is false, so a refusal is an error in both.
        yield "threshold", Estimate(limit, np.nan, np.nan, len(score))
        yield "sensitivity", accuracy.proportion(cases > limit)
        yield "specificity", accuracy.proportion(controls <= limit)
        yield "ppv", accuracy.proportion(has_lvo[score > limit])
        yield "npv", accuracy.proportion(~has_lvo[score <= limit])
    yield "specificity_at_80_sensitivity", accuracy.specificity_for(SENSITIVITY, cases, controls)
    sides = labelled.right_side[method][among]
    yield "correct_side", accuracy.proportion(sides[~np.isnan(sides)] == 1)
