"""The adapter on stored output, and on the real solver where OneDSolver is on the PATH."""

import gzip
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from random_networks import random_network
from small_networks import awkward, tube

from willisecho.api import Bed, Inlet, InputError, Occlusion, Stenosis, cow26
from willisecho.network.scenario import SCENARIOS
from willisecho.solvers.nonlinear import solve_nonlinear
from willisecho.solvers.programs import Program
from willisecho.solvers.settings import ContainersSettings, SvOneDSolverSettings
from willisecho.solvers.svonedsolver import read, run
from willisecho.solvers.svonedsolver_deck import Deck

DATA = Path(__file__).parents[1] / "data/svonedsolver"
SETTINGS = SvOneDSolverSettings(element_mm=10, steps_per_beat=200, beats=5, newton_tolerance=1e-5)
ON_PATH = Program(
    "svonedsolver", ContainersSettings(command="podman run", svonedsolver=None, svsolver=None)
)
needs_solver = pytest.mark.skipif(
    not shutil.which("OneDSolver"), reason="OneDSolver is not on the PATH"
)


def deck_of(network, **changes):
    return Deck(network, 60 / 72, 6, SETTINGS.model_copy(update=changes))


def assert_close_to_ours(beat, network):
    """Backward Euler at 200 steps a beat is itself a few per cent out."""
    theirs, ours = beat.midpoints(2), solve_nonlinear(network, 72).midpoints(2)
    for a, b in ((theirs.flow, ours.flow), (theirs.pressure, ours.pressure)):
        errors = np.linalg.norm(a - b, axis=0) / np.linalg.norm(b, axis=0)
        assert errors[0] < 5e-3
        assert errors.max() < 0.05
    assert theirs.area == pytest.approx(ours.area, rel=1e-3)


@pytest.fixture
def stored(tmp_path):
    log, probes = tmp_path / "solver.log", tmp_path / "probes.dat"
    log.write_text("Completed!\n")
    probes.write_bytes(gzip.decompress((DATA / "awkward-probes.dat.gz").read_bytes()))
    return log, probes


def test_stored_output_is_read(stored):
    assert_close_to_ours(read(deck_of(awkward()), *stored), awkward())


@pytest.mark.parametrize(
    ("log", "words"),
    [
        ("Error: Newton not converged, exceed max iterations\nCompleted!", "failed at 1 steps"),
        ("Solving Model ...", "stopped early"),
    ],
)
def test_failures_in_the_log_are_caught(stored, log, words):
    stored[0].write_text(log)
    with pytest.raises(InputError, match=words):
        read(deck_of(awkward()), *stored)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda rows: rows[:-1], "incomplete"),
        (lambda rows: rows[:, :-9], "incomplete"),
        (lambda rows: rows * np.nan, "not finite"),
        (lambda rows: rows * np.linspace(0.99, 1, rows.shape[1]), "last two beats differ"),
        (lambda rows: rows * 1.02, "inflow at 'a' is off by 2.0%"),
    ],
)
def test_failures_in_the_results_are_caught(stored, spoil, words):
    np.savetxt(stored[1], spoil(np.loadtxt(stored[1])))
    with pytest.raises(InputError, match=words):
        read(deck_of(awkward()), *stored)


def test_a_crash_is_reported_in_the_solvers_words(tmp_path, monkeypatch):
    (tmp_path / "OneDSolver").write_text("#!/bin/sh\necho The area is negative.; exit 1\n")
    (tmp_path / "OneDSolver").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    with pytest.raises(InputError, match="status 1: The area is negative"):
        run(deck_of(awkward()), ON_PATH)


def test_no_name_of_the_users_enters_the_deck():
    text = "".join(deck_of(awkward()).files().values())
    assert text.isascii()
    assert not any(word in text for word in ("trunk", "$", "backward"))


@pytest.mark.parametrize("seed", range(20))
def test_every_node_is_entered_and_every_bed_has_a_free_end(seed):
    network = random_network(seed).with_lesions(
        Stenosis("s0", 70), Occlusion(random_network(seed).names[-1])
    )
    deck = deck_of(network)
    starts, ends = [t.start for t in deck.tubes], [t.end for t in deck.tubes]
    assert set(starts) - set(ends) == {starts[0]}
    beds = [t for t in deck.tubes if t.bed_of]
    assert len(beds) == sum(s.bed is not None for s in network.segments)
    assert all((starts + ends).count(t.end) == 1 for t in beds)
    # A feeder that came first in a joint made Newton's method fail.
    for line in deck.files()["deck.in"].splitlines():
        if line.startswith("JOINTINLET"):
            feeders = [deck.tubes[int(at)].is_feeder for at in line.split()[3:]]
            assert feeders == sorted(feeders)


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (tube(Bed(4e9, 1e-10, 0.0)), "R1 above 0"),
        (replace(tube(Bed(4e9, 0)), inlets=(Inlet("in", 0),)), "some flow"),
    ],
)
def test_what_the_solver_cannot_take_is_refused(network, words):
    with pytest.raises(InputError, match=words):
        deck_of(network).files()


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario.name)
def test_our_solver_agrees_with_the_stored_run_of_each_scenario(scenario):
    table = pd.read_csv(DATA / "cow26.tsv", sep="\t").query("scenario == @scenario.name")
    network = cow26().with_lesions(*scenario.lesions)
    ours = solve_nonlinear(network, 72).midpoints(6).flow / 1e-6
    means = table.query("harmonic == 0").set_index("station")["flow_ml_s"][list(network.names)]
    # The communicating arteries and the stubs carry next to nothing, hence the absolute bound.
    assert ours[:, 0].real == pytest.approx(means.to_numpy(), rel=0.01, abs=0.003)
    for carotid in ("L_CCA", "R_CCA"):
        theirs = table.query("station == @carotid and 1 <= harmonic <= 6")["flow_ml_s"]
        assert np.abs(ours[network.index(carotid), 1:]) == pytest.approx(
            theirs.to_numpy(), rel=0.03
        )


@needs_solver
@pytest.mark.parametrize(
    "network",
    [
        tube(Bed(4e9, 1e-10)).with_lesions(Stenosis("tube", 75)),
        pytest.param(awkward(), marks=pytest.mark.slow),
        pytest.param(random_network(4, (1.2, 3)), marks=pytest.mark.slow),
    ],
)
def test_the_real_solver_agrees_with_ours(network):
    assert_close_to_ours(run(deck_of(network), ON_PATH), network)


@needs_solver
def test_a_short_run_of_the_real_solver_is_lengthened():
    assert run(deck_of(tube(Bed(4e9, 3e-10)), beats=3), ON_PATH).beats > 3


@needs_solver
def test_the_real_solvers_newton_failure_is_caught():
    deck = deck_of(tube(Bed(4e9, 1e-10), 0.02), newton_tolerance=1e-30, steps_per_beat=100, beats=3)
    with pytest.raises(InputError, match="Newton iteration failed"):
        run(deck, ON_PATH)
