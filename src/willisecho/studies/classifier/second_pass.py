"""Every classifier experiment again, on the same subjects with the inferred inflow and ripple."""

from willisecho.cohort.jitter_settings import Jitter
from willisecho.pipeline.results import Results
from willisecho.studies.classifier.accuracy import score_accuracy
from willisecho.studies.classifier.robustness import score_robustness
from willisecho.studies.classifier.sensitivity import score_with_vanishing_law
from willisecho.studies.classifier.settings import Demonstration, Noise, PerceptronSettings, Splits
from willisecho.studies.classifier.trials import ClassifierStudy
from willisecho.studies.cohorts.settings import CohortSize
from willisecho.studies.inference.settings import InferredRipple
from willisecho.studies.model.passes import add_second_pass
from willisecho.studies.model.source_model import SourceModel

_MLP_SPLITS = 3  # it is the costliest step, and the splits barely differ


def classifier_second_pass(
    inferred_model: SourceModel,
    jitter: Jitter,
    sizes: dict[str, CohortSize],
    ripple: InferredRipple,
    splits: Splits,
    mlp: PerceptronSettings,
    demonstration: Demonstration,
    training_sizes: list[int],
    noise: Noise,
) -> Results:
    """Repeat the classifier's experiments on cohorts of the inferred model."""
    study = ClassifierStudy(inferred_model, ripple.periods_hz, splits, ripple.form)
    results = Results()
    a, b, c = (study.simulated(name, sizes[name], jitter, ripple.band_hz) for name in "ABC")
    mlp = mlp.model_copy(update={"splits": _MLP_SPLITS})
    add_second_pass(results, score_accuracy(study, a, mlp, demonstration, training_sizes))
    add_second_pass(results, score_robustness(study, a, b, c, noise))
    add_second_pass(results, score_with_vanishing_law(study, sizes["A"], jitter, ripple.band_hz))
    return results
