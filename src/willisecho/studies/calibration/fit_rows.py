"""The model's value for each `fit` row of `config/clinical.tsv`, and the shape of its ICA flow."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

from willisecho.arrays import Complexes
from willisecho.cohort.population import CIRCLE
from willisecho.doppler.readings import PairedReadings
from willisecho.network.ageing import Values
from willisecho.network.ejection import Ejection
from willisecho.network.patient import patient_with
from willisecho.studies.calibration.trial import (
    M1,
    NECK_OCCLUSION,
    NECK_STENOSIS,
    TERMINUS,
    WELL,
    Study,
    Summary,
    Trial,
    both,
    summarise,
)
from willisecho.units import CM, MINUTE, ML, MM, MMHG
from willisecho.waves.kernel.batch import Kernel

SHAPE = Path(__file__).parent / "data/ica-older-hoi2010.tsv"
SHAPE_PERIOD_S = 0.951
SHAPE_AGE = 68  # our assumption for the older adults of that waveform
_OPHTHALMIC_FLOW = 1 * ML  # a few times the usual flow, over which a soft count is smoothed
Rows = dict[str, Summary]


def fit_rows(trial: Trial) -> Rows:
    """Repeat each study that the fit may use."""
    return {
        **_velocities(trial),
        **_calibres(trial),
        **_flows(trial),
        **_pressures(trial),
        **_controls(trial),
        **_cervical_disease(trial),
        "aortic_pwv": Summary(_aortic_wave_speed(trial.values)),
    }


def published_shape() -> Complexes:
    """Read the published complex harmonics of older adults' ICA flow, over its mean."""
    table = pd.read_csv(SHAPE, sep="\t")
    return np.asarray(table["amplitude_over_mean"] * np.exp(1j * table["phase_rad"].to_numpy()))


def ica_shape(values: Values, highest: int) -> Complexes:
    """Harmonics from 1 of the median subject's flow, over its mean, from the first's crest."""
    network, turns = patient_with(values, SHAPE_AGE), np.arange(highest + 1)
    share = values["ejection_s"] / np.sqrt(SHAPE_PERIOD_S)
    beat = Ejection(share, values["ejection_peak"], values["backflow"]).harmonics(highest)
    kernel, drive = Kernel(network), beat * network.inlets[0].mean_flow
    batch = kernel.spectrum(kernel.nominal(1), turns / SHAPE_PERIOD_S, both("ICA1"), drive)
    flow = batch.flow[0]
    timed = flow / flow[:, :1].real * np.exp(-1j * turns * np.angle(flow[:, 1:2]))
    return np.asarray(timed.mean(axis=0)[1:])


def share_of_even_controls(trial: Trial, common: PairedReadings) -> Summary:
    """Estimate the share of controls whose CCAs' EDVs differ by a factor of less than 1.3."""
    return trial.share_positive(np.log(1.3 / common.resolved().edv_ratio))


def _velocities(trial: Trial) -> Rows:
    study, rows = trial.study("velocities", WELL, trial.ages(21, 92)), {}
    scans = dict(zip(("cca", "ica", "eca"), study.scan("CCA", "ICA1", "ECA"), strict=True))
    for artery, read in scans.items():
        for name, values in {"psv": read.psv / CM, "ri": read.ri, "pi": read.pi}.items():
            rows[f"{artery}_{name}"] = summarise(values.mean(axis=1))
    slope = np.polyfit(study.subjects.age, scans["cca"].psv.mean(axis=1) / CM, 1)[0]
    return rows | {"cca_psv_age_slope": Summary(float(slope))}


def _calibres(trial: Trial) -> Rows:
    study = trial.study("calibres", WELL, 52 + 15 * ndtri(trial.quantiles))
    drawn = study.subjects
    small = drawn.diameter[:, [drawn.base.index(name) for name in CIRCLE]] < 1 * MM
    pcoas = np.isin(CIRCLE, both("PCoA"))
    return {
        "cca_diameter": summarise(study.diameter("CCA") / MM),
        "ica_diameter": summarise(study.diameter("ICA1") / MM),
        "circle_complete": Summary(float((~small.any(axis=1)).mean())),
        "circle_no_pcoas": Summary(float((small == pcoas).all(axis=1).mean())),
    }


def _flows(trial: Trial) -> Rows:
    study = trial.study("flows", WELL, np.where(trial.quantiles < 0.5, 25.0, 71.0))
    # Acetazolamide dilates every bed fully, as a demand that cannot be met would.
    dilated = replace(study.subjects, bed_flow=100 * study.subjects.bed_flow)
    total, raised = (
        (each.flow("ICA1") + each.flow("VA")).sum(axis=1)
        for each in (study, replace(study, subjects=dilated))
    )
    arteries = {"basilar": "BA", "mca": "M1", "aca": "A1", "pca": "P2", "ophthalmic": "ophthalmic"}
    return {
        **{f"share_{k}": summarise(study.flow(a) / total[:, None]) for k, a in arteries.items()},
        "share_ica": summarise(study.flow("ICA1").sum(axis=1) / total),
        "cerebral_flow": summarise(total * MINUTE / ML),
        "vasodilator_reserve": summarise(raised / total - 1),
    }


def _pressures(trial: Trial) -> Rows:
    study = trial.study("emboli", 13 * TERMINUS + 23 * M1)
    pressure = study.mean_state.mean_pressure / MMHG
    return {
        "mean_pressure": summarise(pressure[:, study.subjects.base.index("ascending_aorta")]),
        "pressure_beyond_clot": summarise(study.by_lesion(study.paired(pressure, "M1"))[0]),
    }


def _controls(trial: Trial) -> Rows:
    study = trial.study("controls", WELL)
    common, middle = study.scan("CCA", "M1")
    return {
        "controls_under_1_3": share_of_even_controls(trial, common),
        "mca_mean_velocity": summarise(middle.mean / CM),
        "mca_pi": summarise(middle.pi),
        "va_diameter": summarise(study.diameter("VA") / MM),
    }


def _cervical_disease(trial: Trial) -> Rows:
    def reversed_share(study: Study) -> Summary:
        forward = study.by_lesion(study.flow("ophthalmic"))[0]
        return trial.share_positive(-forward / _OPHTHALMIC_FLOW)

    severe = replace(trial, population=trial.population.with_patient(stenosis_percent=(70, 99)))
    occluded = trial.study("atherothrombotic", NECK_OCCLUSION)
    common, middle = occluded.scan("CCA", "M1")
    beside, opposite = occluded.by_lesion(middle.mean).mean(axis=1)
    return {
        "edv_ica_atherothrombotic": summarise(occluded.by_lesion(common.edv)[0] / CM),
        "mca_ratio_cervical_occlusion": Summary(float(beside / opposite)),
        "ophthalmic_reversed_occlusion": reversed_share(occluded),
        "ophthalmic_reversed_stenosis": reversed_share(severe.study("ophthalmic", NECK_STENOSIS)),
    }


def _aortic_wave_speed(values: Values) -> float:
    """In the median subject of 75, by the tube law: 2ρc² = K + p."""
    network = patient_with(values, 75)
    stiffness = network.segment("thoracic_aorta").stiffness + values["mean_pressure_mmhg"] * MMHG
    return float(np.sqrt(stiffness / (2 * network.blood.density)))
