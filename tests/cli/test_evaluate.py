import json
import shutil

import pandas as pd
import pytest
from command_line import in_process
from sklearn.metrics import roc_auc_score

from willisecho.api import InputError
from willisecho.files.subject_list import read_subject_list
from willisecho.localiser.sites import ALL_SITES
from willisecho.project import ROOT

LABELS = {site.name: site.label for site in ALL_SITES}


@pytest.fixture
def study(tmp_path):
    return shutil.copytree(ROOT / "examples/study", tmp_path / "study")


def evaluated(study, *rows):
    if rows:
        (study / "list.csv").write_text("\n".join(rows) + "\n")
    in_process("evaluate", study / "list.csv", "--out", study / "scores")
    return pd.read_csv(study / "scores/subjects.csv", index_col="subject")


def test_the_scores_are_those_of_the_rows_and_the_rows_those_of_localise(study):
    rows = evaluated(study)
    assert len(rows) == 30
    assert (rows["refused"].isna() == rows["lvo_probability"].notna()).all()
    alone = in_process("localise", study / "traces/S001.csv", "--age", 62, "--json").stdout
    assert rows["lvo_probability"]["S001"] == pytest.approx(json.loads(alone)["lvo_probability"])

    answered = rows.dropna(subset="lvo_probability")
    has_lvo = answered["truth"].str.contains("M1|terminus|carotid_T|tandem")
    metrics = pd.read_csv(study / "scores/metrics.csv", index_col=[0, 1, 2]).sort_index()
    for method, column in (("localiser", "lvo_probability"), ("pi_difference", "pi_difference")):
        area = metrics.loc["answered", method, "auc"]
        assert area["value"] == pytest.approx(roc_auc_score(has_lvo, answered[column]), abs=1e-6)
        assert area["low"] < area["value"] < area["high"]
    called = answered["lvo_probability"] > 0.12
    found = metrics["value"]["answered", "localiser"]
    assert found["sensitivity"] == pytest.approx(called[has_lvo].mean(), abs=1e-6)
    assert found["specificity"] == pytest.approx(1 - called[~has_lvo].mean(), abs=1e-6)
    assert (study / "scores/evaluation.pdf").read_bytes().startswith(b"%PDF")


def test_a_bad_file_costs_only_its_row_and_is_not_named(study):
    (study / "Jane Doe.csv").write_bytes(b"\x00\xff" * 50)
    rows = evaluated(
        study,
        "subject,recording,age,left_neck",
        "a,Jane Doe.csv,70,",
        "b,John Roe.csv,70,",
        "c,traces/S001.csv,old,",
        "d,traces/S002.csv,70,furred",
        "=e,traces/S003.csv,95,Clear",
    )
    assert rows["refused"].notna().tolist() == [True] * 4 + [False]
    assert "taken as 90" in rows["notes"]["'=e"]
    written = (study / "scores/subjects.csv").read_text()
    assert "Doe" not in written
    assert "Roe" not in written


def test_without_truths_no_earlier_scores_are_left(study):
    evaluated(study, "subject,recording,truth", "a,traces/S001.csv,lvo", "b,traces/S002.csv,no")
    assert (study / "scores/metrics.csv").exists()
    evaluated(study, "subject,recording", "a,traces/S001.csv")
    assert [path.name for path in (study / "scores").iterdir()] == ["subjects.csv"]


@pytest.mark.parametrize(
    ("row", "cause"), [("b,traces/S002.csv,M1", "is no site"), ("a,traces/S002.csv,lvo", "'a'")]
)
def test_a_fault_that_would_spoil_every_score_stops_the_run(study, row, cause):
    with pytest.raises(InputError, match=cause):
        evaluated(study, "subject,recording,truth", "a,traces/S001.csv,R_M1", row)
    assert not (study / "scores").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t")
def test_a_list_is_read_alike_in_any_encoding_separator_and_case(tmp_path, encoding, separator):
    cells = [
        ["Subject", "LEFT", "Right", "Age (years)", "Left neck", "TRUTH"],
        ["Zoë", "l.png", "r.png", "81", "Stenosis", "left m1"],
    ]
    path = tmp_path / "list.csv"
    path.write_bytes("\r\n".join(map(separator.join, cells)).encode(encoding))
    (entry,) = read_subject_list(path, LABELS)
    assert (entry.subject, entry.age, entry.truth, entry.fault) == ("Zoë", 81, "L_M1", "")
    assert entry.neck == {"left": "stenosis"}
    assert entry.recordings == (tmp_path / "l.png", tmp_path / "r.png")
