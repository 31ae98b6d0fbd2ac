"""The model's value for each `test` row of `config/clinical.tsv`. The fit never imports this."""

from dataclasses import replace

import numpy as np

from willisecho.arrays import Floats
from willisecho.clinic.accuracy import auc, specificity_at
from willisecho.localiser.sites import LVO
from willisecho.studies.calibration.fit_rows import Rows
from willisecho.studies.calibration.trial import (
    M1,
    M2,
    NECK_OCCLUSION,
    NECK_STENOSIS,
    TERMINUS,
    WELL,
    Summary,
    Trial,
    summarise,
)
from willisecho.units import CM, MINUTE, ML, MM

_BEDSIDE_SENSITIVITY = 0.8
_NO_EDV = 2 * CM
_NARROWEST_INSONATED = 1 * MM


def unfitted_rows(trial: Trial, clinic: Floats) -> Rows:
    """Repeat each study that tests the fit. `clinic` is each class's share of suspected strokes."""
    return _normal(trial) | _emboli(trial) | _cervical_disease(trial) | _bedside(trial, clinic)


def _normal(trial: Trial) -> Rows:
    common, vertebral = trial.study("normal angiograms", WELL).scan("CCA", "VA")
    adults = trial.study("carotid flow", WELL, trial.ages(20, 87))
    old = trial.study("flow in old age", WELL, trial.ages(80, 89))
    cerebral_flow = old.flow("ICA1").sum(axis=1) + old.flow("BA")[:, 0]
    rows = {
        "edv_controls": summarise(common.edv / CM),
        "va_edv": summarise(vertebral.edv / CM),
        "cca_flow": summarise(adults.flow("CCA") * MINUTE / ML),
        "cerebral_flow_80s": summarise(cerebral_flow * MINUTE / ML),
    }
    study = trial.study("transcranial", WELL, trial.ages(60, 79))
    arteries = {"aca": "A1", "pca": "P2", "basilar": "BA"}
    for (name, artery), read in zip(arteries.items(), study.scan(*arteries.values()), strict=True):
        found = study.diameter(artery) >= _NARROWEST_INSONATED
        rows[f"{name}_mean_velocity"] = summarise(abs(read.mean[found]) / CM)
    return rows


def _emboli(trial: Trial) -> Rows:
    terminus, m1, m2 = map(trial.study, ("cardioembolic", "M1", "branch"), (TERMINUS, M1, M2))
    common, internal = terminus.scan("CCA", "ICA1")
    m1_common, m1_internal = m1.scan("CCA", "ICA1")
    return {
        "edv_ica_cardioembolic": summarise(terminus.by_lesion(common.edv)[0] / CM),
        "ica_edv_zero_terminus": trial.share_positive(
            _NO_EDV - terminus.by_lesion(internal.edv)[0]
        ),
        "edv_ratio_terminus": summarise(terminus.edv_ratio(common), median=True),
        "edv_ratio_m1": summarise(m1.edv_ratio(m1_common), median=True),
        "ica_edv_ratio_mca": summarise(m1.edv_ratio(m1_internal), median=True),
        "edv_ratio_branch": summarise(m2.edv_ratio(*m2.scan("CCA")), median=True),
    }


def _cervical_disease(trial: Trial) -> Rows:
    mixed = trial.study("ICA occlusions", 32 * NECK_OCCLUSION + 11 * TERMINUS)
    narrowed = trial.study("endarterectomy", NECK_STENOSIS)
    grade, ratio = (
        narrowed.subjects.labelled_neck_stenosis,
        narrowed.edv_ratio(*narrowed.scan("CCA")),
    )
    occluded = trial.study("MCA beside an occlusion", NECK_OCCLUSION)
    (middle,) = occluded.scan("M1")
    beside, opposite = occluded.by_lesion(middle.pi).mean(axis=1)
    return {
        "patients_above_1_4": trial.share_positive(mixed.edv_ratio(*mixed.scan("CCA")) - 1.4),
        "edv_ratio_stenosis_r": Summary(float(np.corrcoef(grade, ratio)[0, 1])),
        "mca_edv_ratio_cervical_occlusion": summarise(occluded.edv_ratio(middle)),
        "mca_pi_ratio_cervical_occlusion": Summary(float(beside / opposite)),
    }


def _bedside(trial: Trial, clinic: Floats) -> Rows:
    """That study counts any ICA occlusion as a large-vessel occlusion, a cervical one too."""
    study = replace(trial, size=4 * trial.size).study("bedside", clinic, any_neck=True)
    large = LVO[study.subjects.label] | (study.subjects.neck_stenosis == 1).any(axis=1)
    difference = study.scan("CCA")[0].edv_difference
    groups = difference[large], difference[~large]
    return {
        "bedside_auc": Summary(auc(*groups).value),
        "bedside_specificity": Summary(float(specificity_at(_BEDSIDE_SENSITIVITY, *groups))),
    }
