"""Both models beside published measurements on people. Nothing here feeds either model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from willisecho.arrays import Flags, Floats, Integers
from willisecho.cohort.columns import SIDES, harmonics_in
from willisecho.cohort.draws import Draws
from willisecho.cohort.heart_circle import CIRCLE
from willisecho.cohort.heart_settings import PopulationSettings
from willisecho.cohort.jitter_settings import Jitter
from willisecho.cohort.jittered import JitteredPopulation
from willisecho.localiser.measurement import envelope_of, measured
from willisecho.localiser.scoring import Auc, specificity_at
from willisecho.localiser.settings import MeasurementSettings
from willisecho.localiser.simulated import simulated
from willisecho.localiser.sites import ALL_SITES, Sites
from willisecho.localiser.traces import Readings, Traces
from willisecho.pipeline.results import Results
from willisecho.studies.clinical.settings import HeldOut
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import CM, MINUTE, ML, MM
from willisecho.waves.mean_state import mean_state

_SITES = Sites(tuple(site for site in ALL_SITES if site.group != "branch"))
_CLASSES = _SITES.scenarios
_AGREES_WITHIN = 0.1  # of the published value, where no SD or interval is published
_BY_EYE_MIX = {"terminus": 6, "M1": 9}


@dataclass(frozen=True)
class _Model:
    """A model's subjects. Flows and diameters are of the healthy ones, by segment."""

    labels: Integers
    envelope: Traces
    flow: pd.DataFrame
    diameter: pd.DataFrame

    def among(self, group: str) -> Flags:
        return _SITES.at_level(group)[self.labels]

    @property
    def on_left(self) -> Flags:
        return _SITES.on_left[self.labels]


def clinical_people(
    published: pd.DataFrame,
    source_model: SourceModel,
    jitter: Jitter,
    population: PopulationSettings,
    measurement: MeasurementSettings,
    held_out: HeldOut,
) -> Results:
    models = {
        "cow26": _prescribed(source_model, jitter, measurement, held_out),
        "cow33": _heart_driven(population, measurement, held_out),
    }
    table = published.drop(columns=["quantity", "source"]).set_index("id")
    results, curves = Results(), []
    allowed = table["sd"].fillna(_AGREES_WITHIN * table["value"])
    low, high = (
        table["low"].fillna(table["value"] - allowed),
        table["high"].fillna(table["value"] + allowed),
    )
    for name, model in models.items():
        rng = np.random.default_rng([held_out.seed, 3])
        readings = measured(model.envelope, measurement, rng).readings()
        values = _doppler(model, readings, table["people"].to_dict())
        values |= _anatomy(model, population.circle.threshold_mm * MM)
        table[name] = [np.mean(values[id]) for id in table.index]
        table[f"{name}_sd"] = pd.Series({id: np.std(v) for id, v in values.items() if np.ndim(v)})
        table[f"{name}_agrees"] = table[name].between(low, high)
        results.number(f"people_{name}_agreeing", table[f"{name}_agrees"].sum())

        exact = model.envelope.readings().edv_ratio_across(model.on_left)
        for group in ("terminus", "origin"):
            # A ratio is infinite where the flow stops, so its inverse is the number to keep.
            inverse = np.median(1 / exact[model.among(group)])
            results.number(f"people_{name}_{group}_inverse_edv_ratio", inverse)
        curves.append(_ratio_curves(model, readings).assign(model=name))

    for id, row in table.iterrows():
        results.number(f"people_{id}", row["value"], row["unit"], engine="published")
        for name in models:
            results.number(f"people_{id}_{name}", row[name], row["unit"])
            results.number(f"people_{id}_{name}_agrees", row[f"{name}_agrees"])
        for column in ("sd", "cow26_sd", "cow33_sd") if np.isfinite(row["sd"]) else ():
            engine = "published" if column == "sd" else None
            results.number(f"people_{id}_{column}", row[column], row["unit"], engine)
    results.number("people_rows", len(table))
    results.tables = {"clinical_people": table.reset_index(), "clinical_ratios": pd.concat(curves)}
    return results


def _prescribed(
    source_model: SourceModel, jitter: Jitter, measurement: MeasurementSettings, size: HeldOut
) -> _Model:
    """Subjects as in cohort A. They have one anatomy, and its flows stand for all of them."""
    network, draws = source_model.healthy, Draws(size.seed, range(size.per_class * len(_CLASSES)))
    jittered = JitteredPopulation(network, _CLASSES, jitter, measurement.harmonics)
    cohort = pd.DataFrame(jittered.columns(draws))
    area_mean = Traces(harmonics_in(cohort), cohort[["heart_rate_bpm"] * 2].to_numpy())
    area = cohort[[f"{side}_area_mm2" for side in SIDES]].to_numpy() * MM**2
    return _Model(
        draws.index % len(_CLASSES),
        envelope_of(area_mean, area, cohort["viscosity_pa_s"].to_numpy()),
        pd.DataFrame([mean_state(network).flow], columns=network.names),
        pd.DataFrame([[2 * s.radius for s in network.segments]], columns=network.names),
    )


def _heart_driven(
    population: PopulationSettings, measurement: MeasurementSettings, size: HeldOut
) -> _Model:
    subjects = simulated(population, measurement, size.seed, size.per_class, _CLASSES)
    drawn = subjects.drawn
    # An occlusion does not change these diameters, so everyone counts toward the variants.
    diameter = pd.DataFrame(drawn.diameter, columns=drawn.base.names)
    flow = pd.DataFrame(subjects.carotids.mean_flow[drawn.label == 0], columns=drawn.base.names)
    return _Model(drawn.label, subjects.envelope, flow, diameter)


def _doppler(
    model: _Model, readings: Readings, people: dict[Any, int]
) -> dict[str, float | Floats]:
    """We put an atherothrombotic ICA occlusion at the origin, an embolic one at the terminus."""
    healthy, among = model.among("healthy"), model.among
    affected = np.where(model.on_left, readings.edv[:, 0], readings.edv[:, 1]) / CM
    above = readings.edv_ratio_across(model.on_left) > 1.4
    causes = {"origin": "edv_ica_atherothrombotic", "terminus": "edv_ica_cardioembolic"}
    shares = [above[among(site)].mean() for site in causes]
    difference = readings.edv_difference
    groups = difference[among("terminus") | among("M1")], difference[healthy]
    pulsatility = readings.pi_difference
    by_eye = [Auc.of(pulsatility[among(site)], pulsatility[healthy]).value for site in _BY_EYE_MIX]
    controls = people["edv_ratio_controls_limit"]
    return {
        "edv_controls": readings.edv[healthy].ravel() / CM,
        **{id: affected[among(site)] for site, id in causes.items()},
        "patients_above_1_4": float(
            np.average(shares, weights=[people[c] for c in causes.values()])
        ),
        # The rank that the largest of so many controls is expected to have.
        "edv_ratio_controls_limit": float(
            np.quantile(readings.edv_ratio[healthy], controls / (controls + 1), method="lower")
        ),
        "bedside_auc": Auc.of(*groups).value,
        "bedside_specificity": float(specificity_at(0.8, *groups)),
        # No model has an eye. The side difference in pulsatility stands in for it.
        "bedside_auc_by_eye": float(np.average(by_eye, weights=list(_BY_EYE_MIX.values()))),
    }


def _anatomy(model: _Model, threshold: float) -> dict[str, float | Floats]:
    small = model.diameter[list(CIRCLE)].to_numpy() < threshold

    def both(segment: str) -> Floats:
        return np.asarray(model.flow[f"L_{segment}"] + model.flow[f"R_{segment}"])

    total = both("ICA1") + both("VA")
    return {
        "circle_complete": (~small).all(axis=1).mean(),
        "circle_no_pcoas": (small == ["PCoA" in name for name in CIRCLE]).all(axis=1).mean(),
        "cerebral_flow": total / (ML / MINUTE),
        "share_ica": (both("ICA1") / total).mean(),
        "share_mca": (both("M1") / total).mean() / 2,
        "share_aca": (both("A2") / total).mean() / 2,
        "share_pca": (both("P2") / total).mean() / 2,
    }


def _ratio_curves(model: _Model, readings: Readings) -> pd.DataFrame:
    """The share of each group whose EDV ratio is above each value."""
    grid = np.geomspace(1, 8, 61)
    ratio = np.where(
        model.among("healthy"), readings.edv_ratio, readings.edv_ratio_across(model.on_left)
    )
    return pd.concat(
        pd.DataFrame(
            {
                "group": group,
                "ratio": grid,
                "above": (ratio[model.among(group), None] > grid).mean(axis=0),
            }
        )
        for group in ("healthy", "M1", "origin", "terminus")
    )
