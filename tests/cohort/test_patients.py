"""The population of `patient`."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import variation

from willisecho.cohort.case import FINDINGS
from willisecho.cohort.draws import Draws
from willisecho.cohort.population import draw_subjects
from willisecho.cohort.population_settings import PopulationSettings
from willisecho.cohort.population_table import HeartPopulation
from willisecho.cohort.storage import simulate
from willisecho.cohort.subjects import neck_findings, solve_subjects
from willisecho.files.networks import read_network
from willisecho.localiser.simulated import patients
from willisecho.localiser.sites import SITES
from willisecho.network.builtin import CAROTIDS
from willisecho.network.lesions import Stenosis
from willisecho.network.patient import patient
from willisecho.project import ROOT
from willisecho.settings.layers import read_shipped
from willisecho.waves.solver import solve

POPULATION = PopulationSettings(**read_shipped()["clinical"]["population"])
CLEAR_NECKS = POPULATION.with_clear_necks()


def drawn_as(name, count=300, population=CLEAR_NECKS, **options):
    classes = SITES.named([name]).scenarios
    return draw_subjects(population, Draws(2, range(count)), classes, patient(), **options)


def test_ages_have_the_quartiles_of_suspected_strokes():
    age = drawn_as("healthy", 1500).age
    assert np.percentile(age, [0, 25, 50, 75, 100]) == pytest.approx([20, 62, 75, 83, 90], abs=2.5)


def test_a_subject_with_no_scatter_is_the_median_patient_of_that_age():
    def still(value):
        return {k: still(v) for k, v in value.items()} if isinstance(value, dict) else 0.0

    settings = POPULATION.model_dump()
    spreads = ("calibre", "length", "stiffness", "bed_resistance", "bed_compliance", "viscosity")
    spreads += ("cardiac_output", "heart_rate", "heart_rate_between_sides", "ejection")
    settings |= {key: still(settings[key]) for key in spreads}
    settings["patient"] |= dict.fromkeys(("ejection_peak", "backflow", "collaterals", "reserve"), 0)
    variants = ("front", "back", "communicating_spread")
    settings["circle"] |= {key: still(settings["circle"][key]) for key in variants}
    drawn = drawn_as("healthy", 1, PopulationSettings(**settings), age=np.array([30.0]))
    expected = solve(patient(30), harmonics=8).velocity("L_CCA")
    assert solve_subjects(drawn, 8).velocity[0, 0] == pytest.approx(expected, abs=2e-3)


def test_the_batch_agrees_with_the_plain_solver_in_every_kind_of_class():
    names = ("L_carotid_T", "R_tandem_stenosis", "L_neck_occlusion", "basilar", "small_stroke")
    base = patient().with_lesions(Stenosis("R_ICA1", 30), Stenosis("R_VA", 60))
    rates = POPULATION.patient.cervical_disease.model_copy(update={"both_sides": 0.8})
    diseased = POPULATION.with_patient(cervical_disease=rates)
    drawn = draw_subjects(diseased, Draws(4, range(5)), SITES.named(names).scenarios, base)
    assert drawn.neck_stenosis.all(axis=1).sum() >= 3
    assert (drawn.radius == 0).any()
    batch = solve_subjects(drawn, 10)
    for row in range(5):
        plain = solve(drawn.network(row, row % 2), harmonics=10).velocity(CAROTIDS[row % 2])
        assert batch.velocity[row, row % 2] == pytest.approx(plain, abs=3e-4)


def test_calibre_follows_flow_which_evens_out_the_two_velocities():
    unmatched = POPULATION.patient.model_copy(update={"calibre_follows_flow": 0})
    spreads = []
    for population in (POPULATION, POPULATION.model_copy(update={"patient": unmatched})):
        speed = solve_subjects(drawn_as("healthy", population=population), 0).velocity[..., 0].real
        spreads.append(np.log(speed[:, 0] / speed[:, 1]).std())
    assert spreads[0] < 0.7 * spreads[1]


def test_collaterals_grow_only_beside_a_chronic_lesion():
    healthy, chronic, acute = map(drawn_as, ("healthy", "L_neck_occlusion", "L_M1"))
    left, right = (healthy.base.index(f"{side}_ECA_collateral") for side in "LR")
    assert (chronic.radius[:, left] > 1.2 * healthy.radius[:, left]).all()
    assert (chronic.radius[:, right] == healthy.radius[:, right]).all()
    assert (acute.radius == healthy.radius).all()


def test_a_small_stroke_takes_a_part_of_one_territory():
    healthy, small = map(drawn_as, ("healthy", "small_stroke"))
    assert ((small.bed_flow < healthy.bed_flow).sum(axis=1) == 1).all()
    assert (small.bed_flow >= (1 - POPULATION.patient.infarct_share) * healthy.bed_flow).all()


@pytest.fixture(scope="module")
def clinic(recipe):
    return patients(recipe.population, Draws(6, range(20_000)), recipe.localiser.priors)


def test_cervical_disease_has_the_published_rates_with_any_clot_and_half_of_them_in_mimics(clinic):
    published = pd.read_csv(ROOT / "config/clinical.tsv", sep="\t", index_col="id")["value"]
    rates = published[["cervical_stenosis_one_side", "cervical_stenosis_both_sides"]].to_numpy()
    sides = (clinic.neck_stenosis > 0).sum(axis=1)
    m1 = (SITES.at_level("M1") | SITES.at_level("tandem"))[clinic.label]
    others = (SITES.clots[clinic.label] > 0) & ~m1
    for group, factor in ((clinic.stroke, 1), (m1, 1), (others, 1), (~clinic.stroke, 0.5)):
        expected = factor * rates
        error = np.sqrt(expected * (1 - expected) / group.sum())
        assert (abs(np.bincount(sides[group])[1:] / group.sum() - expected) < 3.5 * error).all()
    occluded = published["neck_occlusion"] / published[["neck_occlusion", "neck_stenosis"]].sum()
    assert (clinic.neck_stenosis == 1).sum() / sides.sum() == pytest.approx(occluded, abs=0.025)
    assert clinic.stroke.mean() == pytest.approx(0.49, abs=0.012)


def test_the_label_follows_the_clot_and_its_own_side_or_else_the_worse_side(clinic):
    for at, site in enumerate(SITES):
        rows = clinic.label == at
        own, other = clinic.neck_stenosis[rows].T[:: -1 if site.side == "right" else 1]
        if site.level in ("M1", "tandem", "neck", "healthy", "small"):
            assert (neck_findings(own) == FINDINGS.index(site.neck)).all(), site.name
        else:
            assert own.any(), site.name
        assert other.any() if site.segment else (other <= own).all(), site.name
        if site.side:
            assert (clinic.labelled_neck_stenosis[rows] == own).all()
            assert (clinic.stroke_side[rows & clinic.stroke] == (site.side == "right")).all()
    assert (clinic.stroke_side[~clinic.stroke] == -1).all()


def test_a_patient_that_an_earlier_release_exported_still_varies_in_every_calibre():
    stored = read_network(ROOT / "tests/data/d08beed/patient-60.csv")
    drawn = draw_subjects(POPULATION, Draws(1, range(40)), SITES.scenarios[:1], stored)
    assert (variation(drawn.diameter) > 0.03).all()
    assert drawn.ejects


def test_a_patient_depends_only_on_the_seed_and_the_index():
    population = HeartPopulation(POPULATION, patient(), SITES.scenarios, harmonics=15)
    many, few = simulate(population, 1, range(300)), simulate(population, 1, range(201, 204))
    assert few.equals(many[201:204].reset_index(drop=True))
