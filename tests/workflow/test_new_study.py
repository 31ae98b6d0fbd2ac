"""Follows "Adding a study" in docs/architecture.md, to the letter."""

import re
from textwrap import dedent

import pytest

from willisecho.project import ROOT

_FILE = re.compile(r"```\w+\n +[#%] (\S+)\n(.*?) *```", re.DOTALL)


@pytest.fixture
def with_study(fresh):
    for name, text in _FILE.findall((ROOT / "docs/architecture.md").read_text()):
        (fresh.folder / name).parent.mkdir(exist_ok=True)
        (fresh.folder / name).write_text(dedent(text))
    (fresh.folder / "src/willisecho/studies/pulse/__init__.py").touch()
    with (fresh.folder / "config/config.yaml").open("a") as config:
        config.write("pulse: {heart_rate_bpm: 90}\n")
    return fresh


def test_the_manuals_study_runs(with_study):
    with_study.run("pulse", program="snakemake")
    row = (with_study.folder / "results/numbers/carotid_pulse.tsv").read_text().splitlines()[1]
    assert row.startswith("pulse_pi\t0.")


@pytest.mark.parametrize(
    ("before", "after", "fault"),
    [
        ("heart_rate_bpm=", "rate=", "is named heart_rate_bpm"),
        ("params:", "params:\n        extra=1,", "has no argument extra"),
        ("as carotid_pulse", "as other", "there is no function other"),
    ],
)
def test_a_rule_that_misfits_its_function_stops_every_job(with_study, before, after, fault):
    with with_study.edited("rules/pulse.smk", lambda text: text.replace(before, after)):
        assert fault in with_study.run("model", program="snakemake", fails=True)
    assert not (with_study.folder / "results").exists()
