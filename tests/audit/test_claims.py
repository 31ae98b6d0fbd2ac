import hashlib

import pytest

from willisecho.audit.claims import holds, judge_claims, read_reasons
from willisecho.audit.macros import escaped
from willisecho.errors import InputError
from willisecho.pipeline.results import Results
from willisecho.project import ROOT


def test_the_published_values_and_tolerances_are_as_they_were_fixed():
    digest = hashlib.sha256((ROOT / "config/claims.tsv").read_bytes()).hexdigest()
    assert digest == "82f771f3cda6f5937571d1d26242563e262668150228cd8458e8ae87da67db67"


@pytest.mark.parametrize(
    ("test", "computed", "expected"),
    [
        ("near", "0.98", True),
        ("near", "0.9799", False),
        ("near", "1.0201", False),
        ("at_most", "0.1", True),
        ("at_most", "1.02", True),
        ("at_most", "1.0201", False),
    ],
)
def test_a_tolerance_includes_its_edge(test, computed, expected):
    assert holds(test, "1.0", "0.02", computed) is expected


@pytest.mark.parametrize(("engine", "jet"), [("axisymmetric", "needs-3d"), ("svsolver", "differs")])
def test_verdicts_follow_the_numbers_and_the_engine(tmp_path, engine, jet):
    ours = Results()
    ours.number("healthy_raca", 1.2574)
    ours.number("healthy_rmca", 2.5)
    ours.number("jet75_reattachment", 7, engine=engine)
    ours.numbers_table("test").to_csv(tmp_path / "numbers.tsv", sep="\t", index=False)
    reasons = tmp_path / "reasons.tsv"
    reasons.write_text("id\treason\nhealthy_raca healthy_rmca\tIs {healthy_rmca:.2f}.\n")
    published, computed = ROOT / "config/claims.tsv", [tmp_path / "numbers.tsv"]
    with pytest.raises(InputError, match=r"No study computed a number .*lda_pg"):
        judge_claims(published, [reasons], computed)
    rows = published.read_text().splitlines(keepends=True)
    some = tmp_path / "claims.tsv"
    some.write_text("".join(row for row in rows if row.split()[0] in ("id", *ours.numbers)))
    judged = judge_claims(some, [reasons], computed)
    claims = judged.tables["claims"]
    assert list(claims["verdict"]) == ["reproduced", "differs", jet]
    assert list(claims["reason"][:2]) == ["", "Is 2.50."]


def test_a_claim_cannot_have_two_reasons(tmp_path):
    (tmp_path / "reasons.tsv").write_text("id\treason\na b\tOne.\nb\tAnother.\n")
    with pytest.raises(ValueError, match="twice: b"):
        read_reasons([tmp_path / "reasons.tsv"])


def test_a_number_must_be_finite_and_named_once():
    results = Results()
    results.number("a", 1)
    with pytest.raises(ValueError, match="twice"):
        results.number("a", 2)
    with pytest.raises(ValueError, match="nan"):
        results.number("b", float("nan"))


def test_text_cannot_become_latex():
    assert escaped("\\input{a_b} 5% $") == r"\textbackslash{}input\{a\_b\} 5\% \$"
