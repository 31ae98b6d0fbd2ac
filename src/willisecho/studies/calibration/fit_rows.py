"""The model's value for each `fit` row of `config/clinical.tsv`, and the shape of its ICA flow."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from willisecho.arrays import Complexes
from willisecho.cohort.population import CIRCLE
from willisecho.cohort.scan_errors import envelope_of
from willisecho.cohort.subjects import solve_subjects
from willisecho.doppler.readings import Traces
from willisecho.network.ageing import Values
from willisecho.network.ejection import Ejection
from willisecho.network.patient import patient_with
from willisecho.studies.calibration.trial import (
    M1,
    NECK_OCCLUSION,
    TERMINUS,
    WELL,
    Trial,
    affected,
    both,
    paired,
)
from willisecho.units import CM, MINUTE, ML, MM, MMHG
from willisecho.waves.kernel.batch import Kernel

SHAPE = Path(__file__).parent / "data/ica-older-hoi2010.tsv"
SHAPE_PERIOD_S = 0.951
SHAPE_AGE = 68  # our assumption for the older adults of that waveform
_Rows = dict[str, float]


def fit_rows(trial: Trial, softness: float = 1e-12) -> _Rows:
    """With `softness`, a count changes smoothly with the values, as a fit needs."""
    subjects, readings = trial.scanned("atherothrombotic", NECK_OCCLUSION)
    ratio = trial.scanned("controls", WELL, times=2)[1].resolved().edv_ratio
    return {
        **_velocities(trial),
        **_calibres(trial),
        **_flows(trial),
        **_pressures(trial),
        "aortic_pwv": _aortic_wave_speed(trial.values),
        "edv_ica_atherothrombotic": float(affected(subjects, readings.edv).mean() / CM),
        "controls_under_1_3": float(expit(np.log(1.3 / ratio) / softness).mean()),
    }


def published_shape() -> Complexes:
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


def _velocities(trial: Trial) -> _Rows:
    drawn, rows = trial.drawn("velocities", WELL, 21 + (92 - 21) * trial.quantiles), {}
    probes = (*both("CCA"), *both("ICA1"), *both("ECA"))
    solved = solve_subjects(drawn, trial.measurement.harmonics, at=probes)
    for at, artery in enumerate(("cca", "ica", "eca")):
        pair = slice(2 * at, 2 * at + 2)
        area_mean = Traces(solved.velocity[:, pair], drawn.heart_rate_bpm)
        read = envelope_of(area_mean, solved.area[:, pair], drawn.viscosity).readings()
        psv = read.psv.mean(axis=1) / CM
        rows[f"{artery}_psv"], rows[f"{artery}_ri"] = float(psv.mean()), float(read.ri.mean())
        rows[f"{artery}_psv_age_slope"] = float(np.polyfit(drawn.age, psv, 1)[0])
    return rows


def _calibres(trial: Trial) -> _Rows:
    drawn = trial.drawn("calibres", WELL, 52 + 15 * ndtri(trial.quantiles))
    small = drawn.diameter[:, [drawn.base.index(name) for name in CIRCLE]] < 1 * MM
    pcoas = np.isin(CIRCLE, both("PCoA"))
    return {
        "cca_diameter": float(paired(drawn, drawn.diameter, "CCA").mean() / MM),
        "ica_diameter": float(paired(drawn, drawn.diameter, "ICA1").mean() / MM),
        "circle_complete": float((~small.any(axis=1)).mean()),
        "circle_no_pcoas": float((small == pcoas).all(axis=1).mean()),
    }


def _flows(trial: Trial) -> _Rows:
    drawn = trial.drawn("flows", WELL, np.where(trial.quantiles < 0.5, 25.0, 71.0))
    # Acetazolamide dilates every bed fully, as a demand that cannot be met would.
    flow, dilated = (
        solve_subjects(replace(drawn, bed_flow=factor * drawn.bed_flow), 0).mean_flow
        for factor in (1, 100)
    )
    total, raised = (
        (paired(drawn, each, "ICA1") + paired(drawn, each, "VA")).sum(axis=1)
        for each in (flow, dilated)
    )
    arteries = {"ica": "ICA1", "mca": "M1", "aca": "A1", "pca": "P2", "ophthalmic": "ophthalmic"}
    rows = {
        f"share_{name}": float((paired(drawn, flow, artery).mean(axis=1) / total).mean())
        for name, artery in arteries.items()
    }
    return rows | {
        "share_ica": 2 * rows["share_ica"],
        "share_basilar": float((flow[:, drawn.base.index("BA")] / total).mean()),
        "cerebral_flow": float(total.mean() * MINUTE / ML),
        "vasodilator_reserve": float((raised / total).mean() - 1),
    }


def _pressures(trial: Trial) -> _Rows:
    drawn = trial.drawn("emboli", 13 * TERMINUS + 23 * M1)
    pressure = solve_subjects(drawn, 0).mean_pressure / MMHG
    return {
        "mean_pressure": float(pressure[:, drawn.base.index("ascending_aorta")].mean()),
        "pressure_beyond_clot": float(affected(drawn, paired(drawn, pressure, "M1")).mean()),
    }


def _aortic_wave_speed(values: Values) -> float:
    """In the median subject of 75, by the tube law: 2ρc² = K + p."""
    network = patient_with(values, 75)
    stiffness = network.segment("thoracic_aorta").stiffness + values["mean_pressure_mmhg"] * MMHG
    return float(np.sqrt(stiffness / (2 * network.blood.density)))
