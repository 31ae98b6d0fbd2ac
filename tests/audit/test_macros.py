import pandas as pd
import pytest

from willisecho.audit import macros
from willisecho.audit.changed_settings import STANDARD, changed_settings
from willisecho.config import validate_settings
from willisecho.project import ROOT

FILES = [ROOT / name for name in STANDARD]


@pytest.mark.parametrize("quick", [False, True])
def test_only_settings_that_differ_are_listed(quick):
    assert changed_settings(validate_settings({"quick": quick, "outdir": "elsewhere"}), FILES) == []
    changed = validate_settings(
        {"quick": quick, "model": {"harmonics": 30, "inflow": "/home/me/a_b.csv"}}
    )
    assert macros._listed(changed_settings(changed, FILES)) == (
        r"\texttt{model.harmonics} is 30, not 25; "
        r"\texttt{model.inflow} is outside/a\_b.csv, not unset."
    )


def test_an_edit_of_the_shipped_config_itself_is_a_change(tmp_path):
    edited = tmp_path / "config.yaml"
    edited.write_text("model: {harmonics: 30}\nnew_study: {size: 1}")
    settings = {"quick": False, "model": {"harmonics": 30}, "new_study": {"size": 1}}
    assert changed_settings(settings, [edited, *FILES[1:]]) == [("model.harmonics", 30, 25)]


def test_the_numbers_in_a_note_link_to_their_ids(tmp_path):
    notes = tmp_path / "reasons.tsv"
    notes.write_text("id\treason\na\tIt is {hit_rate:.1%} & {solver}.\nb\tOnly {absent}.\n")
    rows = [("hit_rate", "0.5", "1"), ("solver", "ours", "text")]
    linked = macros._linked_notes([notes], pd.DataFrame(rows, columns=["id", "value", "unit"]))
    latex = macros._with_links(linked, "Caveat: It is 50.0% & ours.")
    assert latex == r"Caveat: It is \traced{hit_rate}{50.0\%} \& ours."
