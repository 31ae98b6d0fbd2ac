from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from willisecho.cohort.draws import Draws
from willisecho.cohort.population import CIRCLE, draw_subjects
from willisecho.cohort.population_settings import PopulationSettings
from willisecho.cohort.population_table import HeartPopulation
from willisecho.cohort.storage import read_cohort, simulate
from willisecho.cohort.subjects import solve_subjects
from willisecho.localiser.sites import SOURCE_SITES
from willisecho.network.builtin import CAROTIDS, carotid_inflow, cow33
from willisecho.network.lesions import Absence, Stenosis
from willisecho.settings.layers import read_shipped
from willisecho.units import MM
from willisecho.waves.mean_state import mean_state, with_measured_radii
from willisecho.waves.solver import solve, spectrum

POPULATION = PopulationSettings(**read_shipped()["clinical"]["population"])
CLASSES = SOURCE_SITES.scenarios


@pytest.fixture(scope="module")
def crowd():
    return draw_subjects(POPULATION, Draws(1, range(9000)), CLASSES, cow33())


def column(drawn, values, name):
    return values[:, drawn.base.index(name)]


def test_a_subject_depends_only_on_the_seed_and_the_index():
    population = HeartPopulation(POPULATION, cow33(), CLASSES, harmonics=15, spectrum_hz=[2.0, 3.0])
    many, few = simulate(population, 1, range(1500)), simulate(population, 1, range(1201, 1204))
    assert few.equals(many[1201:1204].reset_index(drop=True))
    other = simulate(population, 2, range(1201, 1204))
    assert (other["left_h1_re_cm_s"] != few["left_h1_re_cm_s"]).all()


def test_the_subjects_of_the_first_release_are_unchanged():
    released = read_cohort(Path(__file__).parents[1] / "data/cow33-cohort-format-1.parquet")
    now = simulate(HeartPopulation(POPULATION, cow33(), CLASSES, 15), 3, range(len(released)))
    pd.testing.assert_frame_equal(now, released, rtol=1e-9, atol=1e-12)


def test_variants_come_at_the_rates_of_hindenes(crowd):
    small = np.column_stack([column(crowd, crowd.diameter, name) < MM for name in CIRCLE])
    only_pcoas = (small == ["PCoA" in name for name in CIRCLE]).all(axis=1)
    assert (~small.any(axis=1)).mean() == pytest.approx(0.119, abs=0.012)
    assert only_pcoas.mean() == pytest.approx(0.278, abs=0.015)


def test_the_sides_are_correlated_as_the_settings_say(crowd):
    left, right = (np.log(column(crowd, crowd.radius, name)) for name in CAROTIDS)
    subject, vessel, side = POPULATION.calibre.model_dump().values()
    shared = subject**2 + vessel**2
    assert left.std() == pytest.approx(np.sqrt(shared + side**2), rel=0.03)
    assert np.corrcoef(left, right)[0, 1] == pytest.approx(shared / (shared + side**2), abs=0.02)


def test_every_territory_of_a_healthy_subject_is_fed():
    drawn = draw_subjects(POPULATION, Draws(3, range(1500)), CLASSES[:1], cow33())
    beds = solve_subjects(drawn, 1).mean_flow[:, drawn.bed_resistance[0] > 0]
    assert beds.min() > 1e-7
    assert beds.sum(axis=1) == pytest.approx(drawn.cardiac_output, rel=1e-9)


@pytest.mark.parametrize("base", [cow33(), replace(cow33(), inflow=carotid_inflow())])
def test_the_batch_agrees_with_the_plain_solver(base):
    drawn = draw_subjects(
        POPULATION, Draws(4, range(9)), CLASSES, base.with_lesions(Stenosis("R_ICA1", 60))
    )
    batch = solve_subjects(drawn, 15, [3.0, 7.5])
    for row in range(9):
        side = row % 2
        network, carotid = drawn.network(row, side), CAROTIDS[side]
        plain = solve(network, harmonics=15).velocity(carotid)
        assert batch.velocity[row, side] == pytest.approx(plain, abs=3e-4)
        dense = spectrum(network, [3.0, 7.5]).velocity(carotid)
        assert batch.spectrum[row, side] == pytest.approx(dense, rel=1e-6)


def test_measured_calibres_and_removed_segments_do_not_vary():
    base = with_measured_radii(cow33(), {"L_CCA": 3.2 * MM, "R_PCoA": 0.6 * MM})
    drawn = draw_subjects(
        POPULATION, Draws(5, range(40)), CLASSES[:1], base.with_lesions(Absence("L_A1"))
    )
    assert column(drawn, drawn.radius, "ACoA").min() > 0.5 * MM
    for row in range(0, 40, 4):
        network = drawn.network(row, 0)
        radius = mean_state(network).radius
        assert radius[network.index("L_CCA")] == pytest.approx(3.2 * MM, rel=0.005)
        assert radius[network.index("R_PCoA")] == pytest.approx(0.6 * MM, rel=0.005)
