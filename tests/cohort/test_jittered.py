"""The source paper's population, checked from its stored columns alone."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from small_cohorts import BAND, JITTER, jittered

from willisecho.api import Blood, cow26, spectrum
from willisecho.cohort.columns import harmonics_in, spectrum_in
from willisecho.cohort.draws import Draws
from willisecho.cohort.jittered import STANDARD, VARIANTS
from willisecho.cohort.storage import simulate
from willisecho.network.builtin import CAROTIDS
from willisecho.network.scenario import SCENARIOS

ANATOMIES = (STANDARD, *VARIANTS)


def rebuilt(row):
    """The subject's network, from its row."""
    anatomy = next(a for a in ANATOMIES if a.name == row["anatomy"])
    scenario = next(s for s in SCENARIOS if s.name == row["label"])
    network = cow26().with_lesions(*anatomy.lesions, *scenario.lesions)
    segments = []
    for s in network.segments:
        varied = s.resized(s.radius * row.get(f"{s.name}_radius_factor", 1))
        varied = replace(varied, length=s.length * row.get(f"{s.name}_length_factor", 1))
        if s.bed:
            r1, r2, compliance = s.windkessel(1060)
            bed = replace(
                s.bed,
                resistance=r1 + r2 * row[f"{s.name}_r2_factor"],
                compliance=compliance * row[f"{s.name}_compliance_factor"],
            )
            varied = replace(varied, bed=bed)
        segments.append(varied)
    return replace(network, segments=tuple(segments), blood=Blood(viscosity=row["viscosity_pa_s"]))


def beat(row, inlet):
    name = "inflow" if "inflow_shift_beats" in row else inlet.node
    gains = [1, *(row[f"{name}_gain_{n}"] for n in range(1, 26))]
    delay = np.exp(-2j * np.pi * np.arange(26) * row[f"{name}_shift_beats"])
    return inlet.mean_flow * cow26().inflow.harmonics(25) * gains * delay


@pytest.mark.parametrize("changes", [{}, {"separate_inlets": True, "geometry_sd": 0.1}])
def test_the_plain_solver_gives_each_subject_from_its_columns(changes):
    cohort = simulate(jittered(changes, anatomies=ANATOMIES), 5, range(84)).iloc[::5]
    assert cohort["label"].nunique() == 12
    assert cohort["anatomy"].nunique() == 7
    stored = zip(
        cohort.to_dict("records"), harmonics_in(cohort), spectrum_in(cohort)[1], strict=True
    )
    for row, harmonics, dense in stored:
        network = rebuilt(row)
        drive = np.transpose([beat(row, inlet) for inlet in network.inlets])
        pulse = spectrum(network, np.arange(26) * row["heart_rate_bpm"] / 60, drive)
        np.testing.assert_allclose(harmonics, [pulse.velocity(c) for c in CAROTIDS], rtol=1e-9)
        transfer = spectrum(network, BAND.values)
        np.testing.assert_allclose(dense, [transfer.velocity(c) for c in CAROTIDS], rtol=1e-9)
        assert row["left_area_mm2"] == pytest.approx(network.segment("L_CCA").area * 1e6)


def test_a_subject_depends_on_the_seed_and_its_index_alone():
    drawn = jittered({"geometry_sd": 0.05}, anatomies=ANATOMIES, draw_anatomy=True)
    whole = simulate(drawn, 7, range(600))
    for some in (range(1), range(13, 14), range(41, 75), range(300, 600)):
        expected = whole.iloc[some.start : some.stop].reset_index(drop=True)
        pd.testing.assert_frame_equal(simulate(drawn, 7, some), expected, check_exact=True)
    assert not (simulate(drawn, 8, range(600))["heart_rate_bpm"] == whole["heart_rate_bpm"]).any()


def test_the_draws_follow_their_distributions_and_not_the_class():
    cohort = simulate(jittered(anatomies=ANATOMIES, draw_anatomy=True), 0, range(6000))
    laws = {
        "heart_rate_bpm": stats.uniform(55, 20),
        "viscosity_pa_s": stats.uniform(0.0036, 0.0008),
        "L_M2_r2_factor": stats.uniform(0.8, 0.45),
        "R_M2_r2_factor": stats.uniform(0.8, 0.45),
        "L_M2_compliance_factor": stats.uniform(0.8, 0.45),
        "inflow_gain_1": stats.norm(1, JITTER.harmonic_gain_sd),
        "inflow_gain_2": stats.norm(1, JITTER.harmonic_gain_sd),
        "inflow_shift_beats": stats.norm(0, JITTER.beat_shift_sd),
    }
    for column, law in laws.items():
        assert stats.kstest(cohort[column], law.cdf).pvalue > 1e-3, column
    assert abs(cohort[list(laws)].corr() - np.eye(len(laws))).max(axis=None) < 0.05
    assert set(cohort["label"].value_counts()) == {500}
    assert stats.chisquare(pd.crosstab(cohort["label"], cohort["anatomy"]), axis=None).pvalue > 1e-3


def test_variants_that_take_turns_get_every_class_equally():
    cohort = simulate(jittered(anatomies=VARIANTS), 0, range(144))
    assert pd.crosstab(cohort["label"], cohort["anatomy"]).to_numpy().tolist() == [[2] * 6] * 12


def test_a_distant_subject_is_reached_by_a_jump():
    far = 10**12
    three = Draws(1, range(far, far + 3)).normal("x", 4)
    assert np.array_equal(three[2:], Draws(1, range(far + 2, far + 3)).normal("x", 4))
