"""What the clinical experiments share: their subjects, the choice of a rule, and their scores."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from willisecho.arrays import Flags, Floats, Integers
from willisecho.clinic.accuracy import Estimate, auc, auc_difference
from willisecho.clinic.rules import RULES, Rule
from willisecho.cohort.draws import Draws
from willisecho.cohort.population_settings import MeasurementSettings
from willisecho.doppler.readings import PairedReadings, Traces
from willisecho.localiser.findings import draw_neck_findings, draw_weak_side
from willisecho.localiser.localiser import Inputs, Localiser, Prediction
from willisecho.localiser.settings import Recipe
from willisecho.localiser.simulated import Simulated
from willisecho.localiser.sites import LVO, SITES
from willisecho.pipeline.results import Results

FORMS = ("psv_edv", "readings", "traces")
"""What is kept of a scan: its PSV and EDV, those and its mean, or its whole beat."""


@dataclass(frozen=True)
class Sample:
    """Simulated subjects, their scans, what a clinician reports, and the localiser to test."""

    model: Localiser
    subjects: Simulated
    cca: Traces
    ica: Traces
    weak_side: Integers
    neck: Integers
    seed: tuple[int, ...]
    _answers: dict[tuple[str, ...], Prediction] = field(default_factory=dict, init=False)

    @staticmethod
    def examine(model: Localiser, subjects: Simulated, recipe: Recipe, *seed: int) -> "Sample":
        """Scan the subjects, and draw their weak side and the findings in their necks."""
        rng, settings = np.random.default_rng(seed), recipe.localiser
        scans = subjects.scanned_with_icas(recipe.measurement, rng)
        weak_side = draw_weak_side(subjects.stroke_side, settings.weak_side, rng)
        neck = draw_neck_findings(subjects.findings, settings.neck_error, rng)
        return Sample(model, subjects, *scans, weak_side, neck, seed)

    def rescan(self, measurement: MeasurementSettings) -> "Sample":
        """Scan again with the same random draws, so that only the sizes of the errors differ."""
        cca, ica = self.subjects.scanned_with_icas(measurement, np.random.default_rng(self.seed))
        return replace(self, cca=cca, ica=ica)

    def predict(self, arteries: str = "cca", form: str = "traces", added: str = "") -> Prediction:
        """Ask the localiser, and remember its answer. The log odds of a refusal are NaN.

        `arteries` is cca or both, and `added` names any of weak, neck and age.
        """
        if (key := (arteries, form, added)) not in self._answers:
            inputs = Inputs(
                _in_form(self.cca, form),
                _in_form(self.ica, form) if arteries == "both" else None,
                weak_side=self.weak_side if "weak" in added else None,
                neck=self.neck if "neck" in added else None,
                age=self.subjects.age if "age" in added else None,
            )
            self._answers[key] = predict_or_refuse(self.model, inputs)
        return self._answers[key]

    @property
    def has_lvo(self) -> Flags:
        return LVO[self.subjects.label]


def _in_form(traces: Traces, form: str) -> Traces | PairedReadings:
    """Reduce the traces to one of `FORMS`."""
    return traces if form == "traces" else readings_in_form(traces, form)


def readings_in_form(traces: Traces, form: str) -> PairedReadings:
    """Return the readings that one of `FORMS` holds."""
    return traces.readings().without_mean() if form == "psv_edv" else traces.readings()


def draws_of(seed: int, per_class: int) -> Draws:
    """Return the draws of a cohort with `per_class` subjects for each site, on average."""
    return Draws(seed, range(per_class * len(SITES)))


def half_with_lvo(priors: Floats) -> Floats:
    """Return a mix of classes for costly experiments. An AUC does not depend on the prevalence."""
    return np.asarray(priors / np.where(LVO, priors[LVO].sum(), priors[~LVO].sum()))


def predict_or_refuse(model: Localiser, inputs: Inputs) -> Prediction:
    """Predict, with NaN for the log odds of scans that are too unlike those in training."""
    prediction, refused = model.predict(inputs), model.refuses(inputs.cca)
    return replace(prediction, lvo_log_odds=np.where(refused, np.nan, prediction.lvo_log_odds))


def localiser_score(model: Localiser, inputs: Inputs) -> Floats:
    """Return the log odds of LVO, or NaN for a refusal, which an AUC counts as a tie."""
    return predict_or_refuse(model, inputs).lvo_log_odds


def rule_scores(readings: PairedReadings) -> dict[str, Floats]:
    """Score the subjects by each bedside rule that these readings allow."""
    scores = {name: rule.score(readings) for name, rule in RULES.items()}
    return {name: score for name, score in scores.items() if not np.isnan(score).all()}


def best_first(scores: Mapping[str, Floats], has_lvo: Flags) -> list[str]:
    """Rank methods by their AUC. Call this on other subjects than those who will score them."""
    return sorted(scores, key=lambda name: -auc_of(scores[name], has_lvo).value)


def chosen_rule(clinical_inputs: pd.DataFrame) -> Rule:
    """Return the rule that the main comparison chose for the CCAs."""
    chosen = clinical_inputs.set_index("inputs")["rule"]["cca_traces"]
    return RULES[str(chosen).removeprefix("cca_")]


def auc_of(score: Floats, cases: Flags, controls: Flags | None = None) -> Estimate:
    """Estimate the AUC between two groups. The controls are all the others unless given."""
    return auc(score[cases], score[~cases if controls is None else controls])


def lead_of(first: Floats, second: Floats, cases: Flags) -> Estimate:
    """Estimate how much higher the first score's AUC is than the second's, on the same subjects."""
    return auc_difference((first[cases], first[~cases]), (second[cases], second[~cases]))


def publish(results: Results, id: str, estimate: Estimate) -> None:
    """Name an estimate and the ends of its 95 % interval.

    A group too small for an estimate, as in a quick build, gets an interval that excludes nothing.
    """
    for end, value, unknown in zip(("", "_low", "_high"), estimate[:3], (0, -1, 1), strict=True):
        results.number(f"{id}{end}", unknown if np.isnan(value) else value)
