"""Write a study's results to a folder, and summarise them as text."""

import math
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from willisecho.atomic import replacing
from willisecho.clinic.accuracy import Estimate
from willisecho.clinic.localisation import NOTICE
from willisecho.clinic.study import Evaluation
from willisecho.clinic.study_scores import ALL, ANSWERED, LABELS, LOCALISER, index_metrics
from willisecho.errors import InputError
from willisecho.files import destinations

SUBJECTS, METRICS, PAGE = OUTPUTS = ("subjects.csv", "metrics.csv", "evaluation.pdf")
_HEADINGS = {
    "auc": "AUC",
    "localiser_auc_minus_this": "localiser's lead",
    "specificity_at_80_sensitivity": "spec. at 80 % sens.",
}
_FEW = 10


def prepare_folder(folder: Path, inputs: Iterable[Path]) -> None:
    """Make the folder, unless the results would replace a file that willisecho did not write."""
    destinations.refuse_overwriting(inputs, [folder / name for name in OUTPUTS])
    for name in OUTPUTS:
        # The page is only ever written with the metrics, so it is ours if they are.
        if (folder / name).exists() and not _is_ours(folder / (METRICS if name == PAGE else name)):
            raise InputError(
                f"That would overwrite {folder / name}, which willisecho did not write. "
                "Choose another folder, or move that file."
            )
    destinations.make_folder(folder)


def _is_ours(table: Path) -> bool:
    if not table.is_file():
        return False
    with table.open("rb") as file:
        return file.readline(100_000).rstrip().endswith(b",willisecho_format")


def write_results(evaluation: Evaluation, folder: Path, reword: Callable[[str], str] = str) -> None:
    """Write the tables and the page. Earlier results go only once all the new ones are whole."""
    subjects = evaluation.subjects
    subjects = subjects.assign(
        **{name: subjects[name].map(reword) for name in ("refused", "notes")}
    )
    with ExitStack() as stack:
        _save_table(subjects, stack.enter_context(replacing(folder / SUBJECTS)))
        if not evaluation.metrics.empty:
            _save_table(evaluation.metrics, stack.enter_context(replacing(folder / METRICS)))
            destinations.save_figure(
                evaluation.plot(), stack.enter_context(replacing(folder / PAGE))
            )
    for name in (PAGE, METRICS) if evaluation.metrics.empty else ():
        (folder / name).unlink(missing_ok=True)  # or an earlier run's would pass for this one's


def _save_table(table: pd.DataFrame, path: Path) -> None:
    cells = table.astype(object).where(table.notna(), "")
    destinations.save_table({str(name): column.tolist() for name, column in cells.items()}, path)


def summarise(evaluation: Evaluation, folder: Path) -> str:
    """Return the counts and the main scores, for a person to read."""
    subjects = evaluation.subjects
    counts = subjects["status"].value_counts()
    others = "".join(f" {s.title()}: {counts[s]:,}." for s in ("excluded", "failed") if s in counts)
    lines = [
        NOTICE,
        f"Version {evaluation.version}, with the model {evaluation.model_checksum[:12]}.",
        "",
        f"Subjects: {len(subjects):,}. Refused: {counts.get('refused', 0):,}.{others} "
        f"With notes: {(subjects['notes'] != '').sum():,}. Each has a row in {folder / SUBJECTS}.",
    ]
    if evaluation.metrics.empty:
        return "\n".join([*lines, "No subject in the study has a truth, so there are no scores."])
    if unknown := (subjects["truth"] == "").sum():
        lines.append(f"Left out of the scores, as their truth is blank: {unknown:,}.")
    wrote = f"Wrote {folder / METRICS} and {folder / PAGE}."
    return "\n".join([*lines, *_format_scores(evaluation.metrics), "", wrote])


def _format_scores(metrics: pd.DataFrame) -> list[str]:
    found = index_metrics(metrics)
    titles = {ANSWERED: "Those whom the localiser answered"}
    if found[ALL, LOCALISER, "refused"].value:
        titles[ALL] = "All, with each refusal as an error (in the AUC, as a tie)"
    lines, smallest = [], math.inf
    for subjects, title in titles.items():
        cases, controls = (found[subjects, LOCALISER, m].n for m in ("sensitivity", "specificity"))
        smallest = min(smallest, cases, controls)
        lines += ["", f"{title}: {cases:,} with an LVO, {controls:,} without."]
        lines.append(f"{'n':>29}" + "".join(f"{heading:>23}" for heading in _HEADINGS.values()))
        methods = [method for method in LABELS if (subjects, method, "auc") in found]
        for method in methods:
            cells = (_format(found.get((subjects, method, name))) for name in _HEADINGS)
            count = found[subjects, method, "auc"].n
            lines.append(f"{LABELS[method]:24}{count:5}" + "".join(f"{c:>23}" for c in cells))
        for method in (method for method in (LOCALISER, "edv_ratio") if method in methods):
            limit, hits, clears = (
                found[subjects, method, name]
                for name in ("threshold", "sensitivity", "specificity")
            )
            lines.append(
                f"{LABELS[method]} above {limit.value:g}: sensitivity {_format(hits)}, "
                f"specificity {_format(clears)}."
            )
    predicted, observed, slope = (
        _format(found[ANSWERED, LOCALISER, name])
        for name in ("mean_probability", "observed_share", "calibration_slope")
    )
    lines += [
        "",
        f"Calibration: mean probability {predicted}, share with an LVO {observed}, slope {slope}.",
        "Brackets hold 95 % intervals. A lead whose interval holds 0 has not been shown.",
    ]
    if smallest < _FEW:
        lines.append(f"One group has fewer than {_FEW} subjects, so these scores say little.")
    return lines


def _format(estimate: Estimate | None) -> str:
    if estimate is None or math.isnan(estimate.value):
        return "-"
    interval = "" if math.isnan(estimate.low) else f" ({estimate.low:z.2f} to {estimate.high:z.2f})"
    return f"{estimate.value:z.2f}{interval}"
