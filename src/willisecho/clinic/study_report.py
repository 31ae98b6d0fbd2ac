"""The files that `willisecho evaluate` writes, and the summary that it prints."""

import math
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from willisecho.clinic.accuracy import Estimate
from willisecho.clinic.examination import NOTICE
from willisecho.clinic.study import FORMAT, Row
from willisecho.clinic.study_scores import (
    ALL,
    ANSWERED,
    LABELS,
    LOCALISER,
    Labelled,
    Metric,
    metrics_of,
)
from willisecho.files import destinations

SUBJECTS, METRICS, PAGE = OUTPUTS = ("subjects.csv", "metrics.csv", "evaluation.pdf")
_SHOWN = {
    "auc": "AUC",
    "sensitivity": "sensitivity",
    "specificity": "specificity",
    "specificity_at_80_sensitivity": "spec. at 80 % sens.",
}
_FEW = 10


def write_report(rows: Sequence[Row], threshold: float, folder: Path) -> str:
    for name in (METRICS, PAGE):  # or an earlier run's scores would pass for this one's
        (folder / name).unlink(missing_ok=True)
    _save(rows, folder / SUBJECTS)
    refused, noted = (sum(bool(row[key]) for row in rows) for key in ("refused", "notes"))
    lines = [
        NOTICE,
        "",
        f"Subjects: {len(rows):,}. Refused: {refused:,}. With notes: {noted:,}. "
        f"Each has a row in {folder / SUBJECTS}.",
    ]
    labelled = Labelled.of(rows, threshold)
    if not labelled.truth:
        return "\n".join([*lines, "The list gives no truth, so there are no scores."])
    from willisecho.clinic.study_figure import draw_evaluation

    metrics = metrics_of(labelled)
    _save([_as_row(metric) for metric in metrics], folder / METRICS)
    destinations.save_figure(draw_evaluation(labelled, metrics), folder / PAGE)
    if unknown := len(rows) - len(labelled.truth):
        lines.append(f"Left out of the scores, as their truth is blank: {unknown:,}.")
    lines += _scores(labelled, metrics)
    return "\n".join([*lines, "", f"Wrote {folder / METRICS} and {folder / PAGE}."])


def _as_row(metric: Metric) -> Row:
    *numbers, count = metric.estimate
    shown = ["" if math.isnan(number) else round(number, 6) for number in numbers]
    names = ("subjects", "method", "metric", "value", "low", "high", "n", "willisecho_version")
    return dict(zip(names, (*metric[:3], *shown, count, version("willisecho")), strict=True))


def _save(rows: Sequence[Row], path: Path) -> None:
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row.get(name, "") for row in rows] for name in names}
    destinations.save_table(columns | {"willisecho_format": [FORMAT] * len(rows)}, path)


def _scores(labelled: Labelled, metrics: Sequence[Metric]) -> list[str]:
    found = {metric[:3]: metric.estimate for metric in metrics}
    has_lvo, answered = labelled.has_lvo, labelled.answered
    blocks = {ANSWERED: ("Those whom the localiser answered", has_lvo[answered])}
    if not answered.all():
        blocks[ALL] = ("All, with each refusal as an error (in the AUC, as a tie)", has_lvo)
    lines = []
    for subjects, (title, group) in blocks.items():
        lines += ["", f"{title}: {group.sum():,} with an LVO, {(~group).sum():,} without."]
        lines.append(" " * 15 + "".join(f"{heading:>21}" for heading in _SHOWN.values()))
        for method, label in LABELS.items():
            cells = (_shown(found.get((subjects, method, name))) for name in _SHOWN)
            lines.append(f"{label:15}" + "".join(f"{cell:>21}" for cell in cells))
    limits = labelled.thresholds
    predicted, observed, slope = (
        _shown(found[ANSWERED, LOCALISER, name])
        for name in ("mean_probability", "observed_share", "calibration_slope")
    )
    lines += [
        "",
        f"Brackets hold 95 % intervals. An LVO is called above a probability of "
        f"{limits[LOCALISER]:g}, or an EDV ratio of {limits['edv_ratio']:g}.",
        f"Calibration: mean probability {predicted}, share with an LVO {observed}, slope {slope}.",
    ]
    if min(has_lvo[answered].sum(), (~has_lvo[answered]).sum()) < _FEW:
        lines.append(f"One group has fewer than {_FEW} subjects, so these scores say little.")
    return lines


def _shown(estimate: Estimate | None) -> str:
    if estimate is None or math.isnan(estimate.value):
        return "-"
    interval = "" if math.isnan(estimate.low) else f" ({estimate.low:.2f} to {estimate.high:.2f})"
    return f"{estimate.value:.2f}{interval}"
