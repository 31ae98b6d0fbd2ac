import io
import os
import subprocess
import sys

import pandas as pd
import pytest
from command_line import refusal, willisecho
from small_networks import awkward

from willisecho.api import InputError, Stenosis, cow26, cow33
from willisecho.cli.commands.solve import engine_settings
from willisecho.solvers.engines import list_caveats, solve_with


def test_the_linear_engine_loads_no_other():
    code = (
        "import sys; from willisecho.solvers.engines import solve_with;"
        "from willisecho.network.builtin import cow26; solve_with('linear', cow26());"
        "sys.exit(bool({'numba', 'svzerod', 'pydantic'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("engine", ["nonlinear", "svzerod"])
@pytest.mark.parametrize("harmonics", [0, 70])
def test_every_engine_gives_the_same_table(engine, harmonics):
    ours, lines = (
        solve_with(name, awkward(), 80, harmonics, **engine_settings())
        for name in (engine, "linear")
    )
    assert (ours.engine, ours.segments) == (engine, lines.segments)
    assert ours.frequencies == pytest.approx(lines.frequencies)
    assert ours.flow[:, 0] == pytest.approx(lines.flow[:, 0], abs=2e-8)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("nonliner", 72, 25), "Did you mean 'nonlinear'"),
        (("nonlinear", 0, 25), "heart rate"),
        (("svzerod", 72, -1), "Harmonics"),
        (("svonedsolver", 72, 900), "harmonics at most"),
    ],
)
def test_impossible_requests_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        solve_with(arguments[0], awkward(), *arguments[1:], **engine_settings())


def test_the_command_runs_the_engine_that_is_named():
    done = willisecho(
        "solve", "cow26", "--engine", "nonlinear", "--stenosis", "L_M1:90", "--out", "-"
    )
    table = pd.read_csv(io.StringIO(done.stdout)).set_index(["segment", "harmonic"])
    assert table["flow_ml_s"]["L_M1", 0] == pytest.approx(1.64, abs=0.02)  # the lines give 1.13
    assert "no jet loss" in done.stderr


def test_the_command_does_not_fall_back_from_a_missing_solver():
    said = refusal("solve", "cow26", "--engine", "svonedsolver", env=os.environ | {"PATH": ""})
    assert "github.com/SimVascular/svOneDSolver" in said


@pytest.mark.parametrize(
    ("engine", "network", "expected"),
    [
        ("nonlinear", cow33(), []),
        ("nonlinear", cow26(), ["widen under pressure"]),
        ("svonedsolver", cow33(), ["Olufsen's wall law"]),
        ("nonlinear", cow33().with_lesions(Stenosis("L_M1", 95)), ["no jet loss"]),
        ("svzerod", cow26().with_lesions(Stenosis("L_M1", 95)), []),
    ],
)
def test_an_engine_says_where_its_equations_differ(engine, network, expected):
    for said, words in zip(list_caveats(engine, network), expected, strict=True):
        assert words in said
