"""What a clinician reports beside the scans: the side of the weakness, and findings in the neck.

Neither is given to a perceptron. Each enters by Bayes' rule, with a stated chance of being wrong.
"""

from typing import TYPE_CHECKING

import numpy as np

from willisecho.arrays import Floats, Integers
from willisecho.cohort.case import FINDINGS

if TYPE_CHECKING:
    from willisecho.localiser.settings import WeakSide

NOT_SEEN = -1
"""In place of a side (0 is left, 1 is right) or of a place in `FINDINGS`."""


def chance_of_left_weakness(stroke_side: Integers, settings: "WeakSide") -> Floats:
    """Return the chance that a weakness is on the left, which is opposite a stroke on the right.

    In a mimic or a basilar occlusion, whose side is `NOT_SEEN`, either side is as likely.
    """
    wrong = settings.misleading_share
    return np.select([stroke_side == 0, stroke_side == 1], [wrong, 1 - wrong], 0.5)


def draw_weak_side(
    stroke_side: Integers, settings: "WeakSide", rng: np.random.Generator
) -> Integers:
    """Draw each subject's weak side. Mimics have one as often as strokes do.

    So only its side is evidence. How weakness itself tells of an LVO is a stroke scale's business.
    """
    side, absent = rng.random((2, len(stroke_side)))
    on_right = side >= chance_of_left_weakness(stroke_side, settings)
    return np.where(absent < settings.absent_share, NOT_SEEN, on_right.astype(np.intp))


def draw_neck_findings(truth: Integers, error: float, rng: np.random.Generator) -> Integers:
    """Replace a share `error` of the true findings by one of the others."""
    mistaken = rng.random(truth.shape) < error
    return (truth + mistaken * rng.integers(1, len(FINDINGS), truth.shape)) % len(FINDINGS)


def neck_log_likelihood(seen: Integers, truths: Integers, error: float) -> Floats:
    """Return the log chance of each subject's two findings, under each pair of `truths`."""
    table = np.where(np.eye(len(FINDINGS)), 1 - error, error / (len(FINDINGS) - 1))
    table = np.vstack([np.log(table), np.zeros(len(FINDINGS))])  # the last row is `NOT_SEEN`
    return np.asarray(table[:, truths[:, 0]][seen[:, 0]] + table[:, truths[:, 1]][seen[:, 1]])
