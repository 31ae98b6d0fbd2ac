import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.special import expit
from sklearn.metrics import roc_auc_score

from willisecho.clinic.examination import check_in_distribution, localise
from willisecho.cohort.draws import Draws
from willisecho.config import validate_settings
from willisecho.doppler.beats import find_beats
from willisecho.doppler.readings import Traces
from willisecho.doppler.settings import ScannerSettings
from willisecho.doppler.trace import Trace
from willisecho.errors import InputError
from willisecho.files.recordings import read_recording
from willisecho.localiser import cache
from willisecho.localiser.features import VESSELS, beat_features
from willisecho.localiser.findings import draw_weak_side
from willisecho.localiser.localiser import Inputs, left_given_lvo, posterior
from willisecho.localiser.localiser_file import is_trained_from, read_localiser, write_localiser
from willisecho.localiser.simulated import simulate_patients
from willisecho.localiser.sites import HEALTHY, LEFT, LVO, SITES
from willisecho.localiser.training import train
from willisecho.project import PACKAGE, ROOT
from willisecho.settings.layers import read_shipped
from willisecho.studies.clinical.sweeps import record_sweeps
from willisecho.units import MM

STORED = Path(__file__).parents[1] / "data/localiser-format-1.json"
LEFT_TRACE, RIGHT_TRACE = read_recording(ROOT / "examples/recording.csv")


@pytest.fixture(scope="module")
def traces(unseen, recipe):
    return unseen.scanned(recipe.measurement, np.random.default_rng(0))


def test_the_shipped_model_is_that_of_the_shipped_settings_and_is_small():
    assert is_trained_from(cache.SHIPPED, cache.shipped_recipe())
    models = cache.SHIPPED, PACKAGE / "clinic/data/rivals.json"
    assert sum(path.stat().st_size for path in models) < 2_000_000


def test_it_finds_a_carotid_t_and_its_side_in_unseen_subjects(localiser, unseen, traces):
    blocked = np.array([site.name.endswith("carotid_T") for site in SITES])[unseen.label]
    probability = localiser.probabilities(traces)[:, LVO].sum(axis=1)
    assert np.median(probability[blocked]) > 0.4
    assert np.median(probability[HEALTHY[unseen.label]]) < 0.12
    on_left = left_given_lvo(localiser.logits(traces), localiser.priors) > 0.5
    assert (on_left == LEFT[unseen.label])[blocked].mean() > 0.95
    assert localiser.refuses(traces).mean() < 0.02


@pytest.fixture(scope="module")
def clinic(recipe):
    """Subjects in a clinic's mix, with each combination of their scans."""
    draws = Draws(78, range(2500))
    subjects = simulate_patients(
        recipe.population, recipe.measurement, draws, recipe.localiser.priors
    )
    whole = subjects.scanned_with_icas(recipe.measurement, np.random.default_rng(1))
    typed = [scan.readings() for scan in whole]
    forms = whole, typed, [read.without_mean() for read in typed]
    return subjects, [Inputs(cca, ica if both else None) for both in (0, 1) for cca, ica in forms]


@pytest.mark.parametrize("with_diameters", [False, True])
def test_each_combination_is_calibrated_and_beats_the_edv_ratio(localiser, clinic, with_diameters):
    subjects, combinations = clinic
    has_lvo = LVO[subjects.label]
    rule = roc_auc_score(has_lvo, combinations[2].cca.resolved().edv_ratio)
    for inputs in combinations:
        diameters = subjects.diameters if with_diameters else None
        said = expit(localiser.predict(replace(inputs, diameters=diameters)).lvo_log_odds)
        assert roc_auc_score(has_lvo, said) > rule + 0.02
        for some in (said < 0.12, said >= 0.12):
            error = np.sqrt((said * (1 - said))[some].sum())
            assert abs((said - has_lvo)[some].sum()) < 4 * error


def test_a_batch_may_mix_subjects_with_and_without_means(localiser, clinic):
    _, (_, with_mean, without, *_) = clinic
    mean = with_mean.cca.mean.copy()
    mean[::2, 0] = np.nan
    mixed = localiser.lvo_score(replace(with_mean.cca, mean=mean))
    assert mixed[::2] == pytest.approx(localiser.lvo_score(without.cca)[::2])
    assert mixed[1::2] == pytest.approx(localiser.lvo_score(with_mean.cca)[1::2])


def test_the_weak_side_is_drawn_as_the_settings_say(recipe):
    settings, rng = recipe.localiser.weak_side, np.random.default_rng(0)
    for stroke_side, on_right in ((0, 0.95), (1, 0.05), (-1, 0.5)):
        weak = draw_weak_side(np.full(20_000, stroke_side), settings, rng)
        assert ((weak < 0).mean(), weak[weak >= 0].mean()) == pytest.approx(
            (0.15, on_right), abs=0.01
        )


def test_a_clot_opposite_cervical_disease_seldom_gets_the_wrong_side_unwarned(
    localiser, unseen, traces
):
    on_left = LEFT[unseen.label]
    crossed = LVO[unseen.label] & (unseen.findings[np.arange(len(unseen)), 1 * on_left] > 0)
    found = localiser.predict(Inputs(traces))
    wrong = abs(on_left - found.left_given_lvo) > 0.9
    assert crossed.sum() > 20
    assert (wrong & ~found.side_in_doubt)[crossed].mean() < 0.1  # of few subjects


def test_novelty_does_not_refuse_the_sickest(localiser, unseen, traces):
    assert localiser.refuses(traces)[SITES.at_level("terminus")[unseen.label]].mean() < 0.02


@pytest.mark.slow
def test_the_simulator_s_carotid_t_is_refused_at_most_twice_as_often_as_health(clinical, localiser):
    scanner, refusals = ScannerSettings(**read_shipped()["doppler"]["scanner"]), []
    for name, seed in (("carotid_T", 902), ("healthy", 903)):
        mix = np.array([site.name.endswith(name) for site in SITES], dtype=float)
        subjects = simulate_patients(
            clinical.population, clinical.measurement, Draws(seed, range(500)), mix
        )
        refusals.append(0)
        for row in range(len(subjects)):
            rng = np.random.default_rng([seed, row])
            sweeps = record_sweeps(
                subjects, row, clinical.measurement, clinical.recording, scanner, rng
            )
            try:
                check_in_distribution(Traces.of(*map(find_beats, sweeps, "LR")), localiser)
            except InputError:
                refusals[-1] += 1
    assert refusals[0] <= 2 * refusals[1] < 20


def test_a_missing_file_is_an_input_error_and_still_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="no localiser") as caught:
        read_localiser(tmp_path / "none.json")
    assert isinstance(caught.value, FileNotFoundError)


def test_an_occlusion_in_the_neck_is_a_class_of_its_own(localiser, unseen, traces):
    chronic = SITES.in_neck_alone("occlusion")
    shares = localiser.probabilities(traces)[chronic[unseen.label]]
    assert shares[:, SITES.in_group("neck")].sum(axis=1).mean() > shares[:, LVO].sum(axis=1).mean()


def test_even_a_brief_training_learns_the_side(recipe, unseen, traces):
    brief = train(recipe)
    blocked = SITES.at_level("terminus")[unseen.label]
    on_left = left_given_lvo(brief.logits(traces), brief.priors) > 0.5
    assert (on_left == LEFT[unseen.label])[blocked].mean() > 0.8


def test_a_trace_just_faster_than_any_in_training_is_refused(localiser, traces):
    traces = traces[:1]
    summed_log_size = beat_features(traces, localiser.harmonics)[0, 0]
    to_limit = np.exp((localiser.distribution.ranges[1, 0] - summed_log_size) / 2)
    for factor, refused in ((0.95, False), (1.05, True)):
        scaled = Traces(factor * to_limit * traces.harmonics, traces.heart_rate_bpm)
        assert (localiser.novelty(scaled)["size"][0] > 1) == refused


def test_no_evidence_leaves_the_prevalence(localiser):
    assert posterior(np.zeros(len(SITES)), localiser.priors)[LVO].sum() == pytest.approx(0.12)


@pytest.mark.parametrize("with_more", [False, True])
def test_the_evidence_adds_up_to_the_log_odds(localiser, unseen, traces, with_more):
    more = unseen.diameters[:40], np.full(40, 60.0), SITES.findings[unseen.label[:40]]
    given = (traces[:40], *(more if with_more else ()))
    parts = localiser.evidence(*given)
    assert np.ptp(localiser.lvo_score(*given) - sum(parts.values())) < 1e-9
    assert ("diameters" in parts) == ("neck" in parts) == with_more


def test_the_nine_keys_gather_the_classes():
    found = localise(LEFT_TRACE, RIGHT_TRACE)
    nine, every = found.site_probabilities, found.class_probabilities
    assert list(nine) == json.loads(STORED.read_text())["sites"]
    assert sum(every.values()) == pytest.approx(1)
    assert nine["L_ICA_terminus"] == pytest.approx(every["L_ICA_terminus"] + every["L_carotid_T"])
    large = (f"{side}_{site}" for side in "LR" for site in ("M1", "ICA_terminus"))
    assert found.lvo_probability == pytest.approx(sum(nine[key] for key in large))
    assert {"L_M2", "basilar", "R_neck_stenosis", "R_neck_occlusion"} < set(every)


def test_findings_in_the_neck_follow_bayes_rule(localiser):
    def odds(**neck):
        shares = localise(LEFT_TRACE, RIGHT_TRACE, neck=neck).class_probabilities
        return shares["L_tandem_occlusion"] / shares["L_M1"]

    ratio = (1 - localiser.neck_error) / (localiser.neck_error / 2)
    assert odds(left="occlusion") == pytest.approx(odds() * ratio)
    assert odds(left="clear") == pytest.approx(odds() / ratio)


def test_disease_of_both_sides_gets_a_caution_only_from_a_model_that_never_saw_it(localiser):
    def cautions(model):
        neck = {"left": "stenosis", "right": "occlusion"}
        return " ".join(localise(LEFT_TRACE, RIGHT_TRACE, localiser=model, neck=neck).cautions)

    assert "both ICAs" in cautions(read_localiser(STORED.parent / "d08beed/localiser.json"))
    assert "both ICAs" not in cautions(localiser)


def test_the_age_is_used():
    young, old = (localise(LEFT_TRACE, RIGHT_TRACE, age=age) for age in (np.int64(30), 85))
    assert abs(young.lvo_probability - old.lvo_probability) > 1e-4
    assert json.loads(json.dumps(young.as_dict()))["age"] == 30


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"age": 12}, "from 20 to 90"),
        ({"age": float("nan")}, "from 20 to 90"),
        ({"neck": {"L": "clear"}}, "left or right"),
        ({"neck": {"left": "plaque"}}, "clear, stenosis or occlusion"),
        ({"neck": "left:clear"}, "must be a mapping"),
    ],
)
def test_a_bad_age_or_finding_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        localise(LEFT_TRACE, RIGHT_TRACE, **given)


def test_the_example_is_found_on_its_side_whichever_that_is(localiser):
    found = localise(LEFT_TRACE, RIGHT_TRACE, localiser=localiser)
    assert (found.side, found.lvo_probability > 0.5) == ("left", True)
    assert sum(found.site_probabilities.values()) == pytest.approx(1)
    assert localise(RIGHT_TRACE, LEFT_TRACE, localiser=localiser).side == "right"


@pytest.mark.parametrize(
    ("left", "aspect"),
    [
        (Trace(LEFT_TRACE.time, LEFT_TRACE.velocity / 20), "size"),
        (Trace(LEFT_TRACE.time * 2, LEFT_TRACE.velocity), "side difference in heart rate"),
        (Trace(RIGHT_TRACE.time, RIGHT_TRACE.velocity.max() + 0.2 - RIGHT_TRACE.velocity), "shape"),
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


def test_a_written_localiser_reads_back_exactly(localiser, recipe, traces, tmp_path):
    write_localiser(localiser, recipe, tmp_path / "model.json")
    back = read_localiser(tmp_path / "model.json")
    assert back.logits(traces) == pytest.approx(localiser.logits(traces), rel=1e-12)
    assert back.novelty(traces)["shape"] == pytest.approx(localiser.novelty(traces)["shape"])


def test_the_stored_sample_of_format_1_still_answers():
    traces = Traces(np.array([[[0.2, 0.25], [0.5, 0.25]]], complex), np.full((1, 2), 70.0))
    assert json.loads(STORED.read_text())["vessels"] == list(VESSELS)
    assert read_localiser(STORED).lvo_score(traces) == pytest.approx(-2.8711, abs=1e-4)


@pytest.mark.parametrize("case", ["traces", "swapped", "diameters"])
def test_format_1_gives_the_whole_answer_of_its_release(case):
    released = json.loads(STORED.with_name("localiser-format-1-answers.json").read_text())[case]
    sides = read_recording(STORED.with_name("recording-format-1.csv"))
    radii = {"L_CCA": 0.003, "R_CCA": 0.0031, "R_PCoA": 0.0} if case == "diameters" else None
    found = localise(*sides[:: -1 if case == "swapped" else 1], radii, read_localiser(STORED))
    now = found.as_dict()
    for key, value in released.items():
        kept = {k: now[key][k] for k in value} if isinstance(value, dict) else now[key]
        words = isinstance(value, str | list)
        assert kept == (value if words else pytest.approx(value, rel=1e-7)), key
    assert found.class_probabilities == found.site_probabilities


@pytest.mark.parametrize("given", [{"age": 70}, {"neck": {"left": "clear"}}])
def test_format_1_refuses_what_it_cannot_use(given):
    sides = read_recording(STORED.with_name("recording-format-1.csv"))
    with pytest.raises(InputError, match="trained without"):
        localise(*sides, localiser=read_localiser(STORED), **given)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 4}, "format 4.*Upgrade"),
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


def test_changed_settings_train_once_and_again_only_if_the_cache_is_damaged(
    localiser, recipe, tmp_path, monkeypatch, capsys
):
    trainings = []

    def train(recipe, progress):
        trainings.append(recipe)
        progress(1.0)
        return localiser

    monkeypatch.setattr("willisecho.localiser.training.train", train)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    cache.cached_localiser()
    assert not trainings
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
    for file in ("waves/kernel/steady.py", "network/data/patient.json"):
        (copy / file).write_bytes((copy / file).read_bytes() + b"\n")
        names.add(cache.cache_path(recipe, copy))
    assert len(names) == 4


def test_the_config_refuses_a_test_on_the_training_people(clinical):
    with pytest.raises(InputError, match="different seeds"):
        validate_settings({"clinical": {"held_out": {"seed": clinical.localiser.seed}}})


def test_a_stored_localiser_is_read_by_its_own_sites_and_vessels(localiser, recipe, tmp_path):
    def mirrored(names):
        return [{"L_": "R_", "R_": "L_"}.get(name[:2], name[:2]) + name[2:] for name in names]

    path = tmp_path / "model.json"
    write_localiser(localiser, recipe, path)
    content = json.loads(path.read_text())
    by_name = {site["name"]: site for site in content["sites"]}
    sites = [by_name[name] for name in mirrored(by_name)]
    path.write_text(json.dumps(content | {"sites": sites, "vessels": mirrored(content["vessels"])}))
    before = localise(LEFT_TRACE, RIGHT_TRACE, {"L_PCoA": 0}, localiser)
    after = localise(LEFT_TRACE, RIGHT_TRACE, {"R_PCoA": 0}, read_localiser(path))
    assert (before.side, after.side) == ("left", "right")
    assert after.site_probabilities["R_M1"] == pytest.approx(before.site_probabilities["L_M1"])
