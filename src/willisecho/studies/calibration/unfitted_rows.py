"""The model's value for each `test` row of `config/clinical.tsv`. The fit never imports this."""

from dataclasses import replace

import numpy as np

from willisecho.arrays import Floats
from willisecho.clinic.accuracy import auc, specificity_at
from willisecho.cohort.subjects import solve_subjects
from willisecho.localiser.sites import LVO, SITES
from willisecho.studies.calibration.trial import (
    M1,
    NECK_OCCLUSION,
    TERMINUS,
    WELL,
    Trial,
    affected,
    on_left,
    paired,
)
from willisecho.units import CM, MINUTE, ML

_NECK_STENOSIS = SITES.mix(SITES.in_neck_alone("stenosis"))
_BEDSIDE_SENSITIVITY = 0.8


def unfitted_rows(trial: Trial, clinic: Floats) -> dict[str, float]:
    """`clinic` is the share of each class among suspected strokes."""

    def ratios(study: str, mix: Floats) -> tuple[Floats, Floats]:
        subjects, readings = trial.scanned(study, mix)
        return readings.resolved().edv_ratio_across(on_left(subjects)), subjects.neck_stenosis.max(
            axis=1
        )

    def reversed_share(study: Trial, mix: Floats) -> float:
        drawn = study.drawn("ophthalmic", mix)
        flow = paired(drawn, solve_subjects(drawn, 0).mean_flow, "ophthalmic")
        return float((affected(drawn, flow) < 0).mean())

    grades = trial.population.patient.model_copy(update={"stenosis_percent": (70, 99)})
    severe = replace(trial, population=trial.population.model_copy(update={"patient": grades}))
    embolic, embolic_readings = trial.scanned("cardioembolic", TERMINUS)
    adults = trial.drawn("carotid flow", WELL, 20 + (87 - 20) * trial.quantiles)
    suspected, readings = trial.scanned("bedside", clinic, times=4)
    large, difference = LVO[suspected.label], readings.edv_difference
    groups = difference[large], difference[~large]
    occluded = ratios("ICA occlusions", 32 * NECK_OCCLUSION + 11 * TERMINUS)[0]
    rows = {
        "edv_controls": trial.scanned("normal angiograms", WELL)[1].edv.mean() / CM,
        "edv_ica_cardioembolic": affected(embolic, embolic_readings.edv).mean() / CM,
        "patients_above_1_4": (occluded > 1.4).mean(),
        "edv_ratio_terminus": np.median(ratios("terminus", TERMINUS)[0]),
        "edv_ratio_m1": np.median(ratios("M1", M1)[0]),
        "edv_ratio_branch": np.median(ratios("branch", SITES.mix(SITES.at_level("M2")))[0]),
        "edv_ratio_stenosis_r": np.corrcoef(*ratios("endarterectomy", _NECK_STENOSIS))[0, 1],
        "cca_flow": paired(adults, solve_subjects(adults, 0).mean_flow, "CCA").mean() * MINUTE / ML,
        "ophthalmic_reversed_occlusion": reversed_share(trial, NECK_OCCLUSION),
        "ophthalmic_reversed_stenosis": reversed_share(severe, _NECK_STENOSIS),
        "bedside_auc": auc(*groups).value,
        "bedside_specificity": specificity_at(_BEDSIDE_SENSITIVITY, *groups),
    }
    return {id: float(value) for id, value in rows.items()}
