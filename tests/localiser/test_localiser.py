import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from willisecho.config import validated
from willisecho.doppler.trace import Trace
from willisecho.errors import InputError
from willisecho.files.recordings import read_recording
from willisecho.localiser import cache
from willisecho.localiser.beat_features import VESSELS, beat_features
from willisecho.localiser.localisation import localise
from willisecho.localiser.localiser import left_given_lvo, posterior
from willisecho.localiser.localiser_file import read_localiser, write_localiser
from willisecho.localiser.measurement import measured
from willisecho.localiser.simulated import simulated
from willisecho.localiser.sites import LEFT, LVO, SITES, site_priors
from willisecho.localiser.traces import Traces
from willisecho.localiser.training import measured_diameters
from willisecho.project import PACKAGE, ROOT
from willisecho.units import MM

STORED = Path(__file__).parents[1] / "data/localiser-format-1.json"
LEFT_TRACE, RIGHT_TRACE = read_recording(ROOT / "examples/recording.csv")


@pytest.fixture(scope="module")
def unseen(recipe):
    subjects = simulated(recipe.population, recipe.measurement, 77, 30)
    return subjects.drawn, measured(subjects.envelope, recipe.measurement, np.random.default_rng(0))


def test_even_a_small_localiser_finds_an_occluded_terminus_in_unseen_subjects(localiser, unseen):
    drawn, traces = unseen
    terminus = SITES.at_level("terminus")[drawn.label]
    probability = localiser.probabilities(traces)[:, LVO].sum(axis=1)
    assert np.median(probability[terminus]) > 0.8
    assert np.median(probability[drawn.label == 0]) < 0.12
    on_left = left_given_lvo(localiser.logits(traces)) > 0.5
    assert (on_left == LEFT[drawn.label])[terminus].mean() > 0.95
    assert localiser.refuses(traces).mean() < 0.02


def test_a_trace_just_faster_than_any_in_training_is_refused(localiser, unseen):
    traces = unseen[1][:1]
    summed_log_size = beat_features(traces, localiser.harmonics)[0, 0]
    to_limit = np.exp((localiser.distribution.ranges[1, 0] - summed_log_size) / 2)
    for factor, refused in ((0.95, False), (1.05, True)):
        scaled = Traces(factor * to_limit * traces.harmonics, traces.heart_rate_bpm)
        assert (localiser.novelty(scaled)["size"][0] > 1) == refused


def test_no_evidence_leaves_the_prevalence():
    assert posterior(np.zeros(9), site_priors(0.12, 0.04))[LVO].sum() == pytest.approx(0.12)


@pytest.mark.parametrize("with_diameters", [False, True])
def test_the_evidence_adds_up_to_the_log_odds(localiser, unseen, with_diameters):
    drawn, traces = unseen
    diameters = measured_diameters(drawn, 0, np.random.default_rng(0)) if with_diameters else None
    parts = localiser.evidence(traces, diameters)
    start = localiser.lvo_score(traces, diameters) - sum(parts.values())
    assert np.ptp(start) < 1e-9
    assert ("diameters" in parts) == with_diameters


def test_the_example_is_found_on_its_side_whichever_that_is(localiser):
    found = localise(LEFT_TRACE, RIGHT_TRACE, localiser=localiser)
    assert (found.side, found.lvo_probability > 0.8) == ("left", True)
    assert sum(found.site_probabilities.values()) == pytest.approx(1)
    assert localise(RIGHT_TRACE, LEFT_TRACE, localiser=localiser).side == "right"


@pytest.mark.parametrize(
    ("left", "aspect"),
    [
        (Trace(LEFT_TRACE.time, LEFT_TRACE.velocity / 20), "size"),
        (Trace(LEFT_TRACE.time * 1.6, LEFT_TRACE.velocity), "side difference in heart rate"),
        (Trace(LEFT_TRACE.time, LEFT_TRACE.velocity[::-1]), "shape"),
    ],
)
def test_an_out_of_distribution_trace_is_refused_with_the_aspect(localiser, left, aspect):
    with pytest.raises(InputError, match=f"unlike any in training, in their .*{aspect}"):
        localise(left, RIGHT_TRACE, localiser=localiser)


def test_diameters_are_used_or_refused(localiser):
    def with_radii(**radii):
        return localise(LEFT_TRACE, RIGHT_TRACE, radii, localiser)

    found = with_radii(L_ICA2=2.2 * MM, R_PCoA=0, arch_1=12 * MM)
    assert found.diameters_used == ("L_ICA1", "R_PCoA")
    assert found.lvo_probability != with_radii(L_ICA2=1.8 * MM, R_PCoA=0).lvo_probability
    for radii, cause in (
        ({"L_M1": 0}, "L_M1 is unlike any in training"),
        ({"L_CCA": 2.5}, "L_CCA is unlike any in training"),
        ({"L_CCA": np.nan}, "cannot be nan"),
        ({"l_cca": MM}, "Did you mean 'L_CCA'"),
        ({"arch_1": 12 * MM}, "neck and head"),
    ):
        with pytest.raises(InputError, match=cause):
            with_radii(**radii)


def test_a_written_localiser_reads_back_exactly(localiser, recipe, unseen, tmp_path):
    write_localiser(localiser, recipe, tmp_path / "model.json")
    back, traces = read_localiser(tmp_path / "model.json"), unseen[1]
    assert back.logits(traces) == pytest.approx(localiser.logits(traces), rel=1e-12)
    assert back.novelty(traces)["shape"] == pytest.approx(localiser.novelty(traces)["shape"])


def test_the_stored_sample_of_format_1_still_answers():
    traces = Traces(np.array([[[0.2, 0.25], [0.5, 0.25]]], complex), np.full((1, 2), 70.0))
    assert json.loads(STORED.read_text())["vessels"] == list(VESSELS)
    assert read_localiser(STORED).lvo_score(traces) == pytest.approx(-2.8711, abs=1e-4)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 2}, "format 2.*Upgrade"),
        ({"harmonics": 3}, "not a whole localiser"),
        ({"priors": None}, "not a whole localiser"),
        ({"familiarity": []}, "not a whole localiser"),
    ],
)
def test_a_newer_or_damaged_file_is_refused(tmp_path, change, cause):
    path = tmp_path / "model.json"
    path.write_text(json.dumps(json.loads(STORED.read_text()) | change))
    with pytest.raises(InputError, match=cause):
        read_localiser(path)


def test_the_cache_trains_once_and_again_only_if_damaged(
    localiser, recipe, tmp_path, monkeypatch, capsys
):
    trainings = []

    def train(recipe, progress):
        trainings.append(recipe)
        progress(1.0)
        return localiser

    monkeypatch.setattr("willisecho.localiser.training.train", train)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    cache.cached_localiser(recipe)
    cache.cached_localiser(recipe)
    assert len(trainings) == 1
    assert "100 %" in capsys.readouterr().err
    path = cache.cache_path(recipe)
    path.write_text(path.read_text()[:5000])
    cache.cached_localiser(recipe)
    assert len(trainings) == 2
    monkeypatch.setenv("XDG_CACHE_HOME", str(path))  # a file, so nothing can be saved under it
    assert cache.cached_localiser(recipe) is localiser
    assert "Could not save" in capsys.readouterr().err


def test_the_cache_is_keyed_on_settings_code_and_anatomy(recipe, tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__"))
    names = {cache.cache_path(recipe), cache.cache_path(recipe, copy)}
    assert len(names) == 1
    names.add(cache.cache_path(cache.shipped_recipe()))
    for file in ("waves/kernel/steady.py", "network/data/segments.tsv"):
        (copy / file).write_bytes((copy / file).read_bytes() + b"\n")
        names.add(cache.cache_path(recipe, copy))
    assert len(names) == 4


def test_the_config_refuses_a_test_on_the_training_people(clinical):
    with pytest.raises(InputError, match="different seeds"):
        validated({"clinical": {"held_out": {"seed": clinical.localiser.seed}}})


def test_a_stored_localiser_is_read_by_its_own_sites_and_vessels(localiser, recipe, tmp_path):
    def mirrored(names):
        return [{"L_": "R_", "R_": "L_"}.get(name[:2], name[:2]) + name[2:] for name in names]

    path = tmp_path / "model.json"
    write_localiser(localiser, recipe, path)
    content = json.loads(path.read_text())
    path.write_text(json.dumps(content | {k: mirrored(content[k]) for k in ("sites", "vessels")}))
    before = localise(LEFT_TRACE, RIGHT_TRACE, {"L_PCoA": 0}, localiser)
    after = localise(LEFT_TRACE, RIGHT_TRACE, {"R_PCoA": 0}, read_localiser(path))
    assert (before.side, after.side) == ("left", "right")
    assert after.site_probabilities["R_M1"] == pytest.approx(before.site_probabilities["L_M1"])
