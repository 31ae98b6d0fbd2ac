import pytest

from willisecho.audit.numbers import Meanings, meanings
from willisecho.errors import InputError
from willisecho.project import PACKAGE

FILE = """
<side>: {"": both sides, _l: the left, no: neither side}
flow<side>_<n>: harmonic <n> on <side>
flow_2: the second harmonic
<id>_low: lower end of the <id>
"""


def lines_for(tmp_path, text, *ids, quantities=None):
    (tmp_path / "meanings.yaml").write_text(text)
    files = {"study": tmp_path / "meanings.yaml"}
    return list(meanings(dict.fromkeys(ids, "study"), files, quantities or {}).values())


def test_a_pattern_gives_each_id_its_own_line(tmp_path):
    assert lines_for(tmp_path, FILE, "flow_1", "flow_l_12", "flowno_3", "flow_2", "flow_r_1") == [
        "harmonic 1 on both sides",
        "harmonic 12 on the left",
        "harmonic 3 on neither side",
        "the second harmonic",
        "",
    ]


def test_a_line_may_build_on_another_ids_line_or_on_a_claim(tmp_path):
    ids = ("auc", "auc_low", "flow_2", "odd", "odd_low", "absent_low")
    found = lines_for(tmp_path, FILE, *ids, quantities={"auc": "AUC", "flow_2": "the same"})
    assert found == ["AUC", "lower end of the AUC", "the second harmonic", "", "", ""]


def test_a_study_needs_no_file():
    assert meanings({"pulse_pi": "pulse"}, {}, {}) == {"pulse_pi": ""}


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("a_<side>: on <side>", "needs a list of words for <side>"),
        ("a_<n>: one line for all", "<n> must be in both"),
        ("a:", "needs one line of text"),
        ("a: b: c", "must hold `id: meaning` lines"),
        ("- a", "must hold `id: meaning` lines"),
    ],
)
def test_a_faulty_file_is_named(tmp_path, text, fault):
    with pytest.raises(InputError, match=rf"meanings\.yaml.*{fault}"):
        lines_for(tmp_path, text, "a")


def test_the_shipped_files_are_well_formed():
    files = list(PACKAGE.rglob("meanings.yaml"))
    assert files
    assert all(Meanings(path).lines for path in files)
