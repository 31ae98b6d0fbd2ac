import json
import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from checkout import QUICK

from willisecho.pipeline.latex import has_latex

pytestmark = pytest.mark.xdist_group("built")
needs_latex = pytest.mark.skipif(not has_latex(), reason="LaTeX is not installed")


def table(path):
    return pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)


def test_a_second_call_does_nothing(built):
    before = {path: path.stat().st_mtime_ns for path in built.results.rglob("*")}
    assert "Nothing to be done" in built.run("reproduce", *QUICK)
    assert before == {path: path.stat().st_mtime_ns for path in built.results.rglob("*")}


def test_every_claim_is_judged_and_those_that_rest_on_stated_facts_hold(built):
    published, ours = table(built.folder / "config/claims.tsv"), table(built.results / "claims.tsv")
    released = ["id", "published", "computed", "tolerance", "verdict", "engine", "reason"]
    assert list(ours)[:7] == released
    assert {"computed_inferred", "verdict_inferred", "role", "caveat"} <= set(ours)
    shared = ["id", "published", "tolerance"]
    assert ours[shared].equals(published[shared])
    assert (built.results / "claims.html").read_text().count("<tr>") == len(published)
    missed = ours[(published["rests_on"] == "stated") & (ours["verdict"] != "reproduced")]
    assert list(missed["id"]) == ["carotid_reference_speed"]


def test_each_figure_has_its_data_and_is_in_the_paper_and_the_report(built):
    text = "".join(path.read_text() for path in (built.folder / "paper").rglob("*.tex"))
    drawn = {path.stem for path in built.results.glob("figures/*.pdf")}
    assert drawn == set(re.findall(r"\\resultfigure\{(\w+)\}", text))
    report = (built.results / "report.html").read_text()
    for name in drawn:
        assert len(table(built.results / f"figures/{name}.tsv"))
        assert f"{name}.png" in report
    uncredited = re.findall(r"\\caption\{(?:(?!\\madeby).)*?\\label\{(.*?)\}", text, re.DOTALL)
    assert sorted(uncredited) == ["tab:counterparts", "tab:tripod"]  # typed, and hold no result


@needs_latex
def test_no_text_runs_into_the_margin(built):
    log = (built.results / "logs/paper/typeset_paper.log").read_text()
    assert "Output written on main.pdf" in log
    assert not re.findall(r"Overfull \\[hv]box.*|Float too large.*", log)


@needs_latex
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_every_page_says_that_it_is_a_quick_build(built):
    text = subprocess.check_output(["pdftotext", built.results / "paper.pdf", "-"], text=True)
    pages = text.split("\f")[:-1]
    assert len(pages) > 5
    assert all("Quick build" in page for page in pages)


def test_provenance_covers_every_output_and_names_no_folder(built):
    text = (built.results / "provenance.json").read_text()
    jobs = json.loads(text)["jobs"]
    recorded = [name.removeprefix("results/") for job in jobs for name in job["outputs"]]
    exempt = ("logs/", "records/", "provenance.json", "report.html")
    for path in built.results.rglob("*"):
        name = str(path.relative_to(built.results))
        assert path.is_dir() or name.startswith((*exempt, *recorded))
    assert not re.findall(r'"/\w.*', text)
    assert str(Path.home()) not in text
    assert all(job["commit"] is None and "python" in job["packages"] for job in jobs)
    assert any(job["seeds"] for job in jobs)


def test_every_param_of_a_rule_is_traced_to_the_config(built):
    jobs = json.loads((built.results / "provenance.json").read_text())["jobs"]
    untraced = {key for job in jobs for key in job["settings"] if key.startswith("params.")}
    assert untraced == {"params.rules"}


def test_every_number_says_what_it_means(built):
    numbers = table(built.results / "numbers.tsv")
    assert list(numbers["id"][numbers["meaning"] == ""]) == []


def test_the_report_opens_on_the_verdicts_and_says_that_all_is_current(built):
    report = (built.results / "report.html").read_text()
    assert all(part in report for part in ("Verdicts on the", "intact and current", "How to audit"))
    assert "The settings differ" not in report
    assert "{changes}" not in (built.results / "latex/macros.tex").read_text()


@needs_latex
@pytest.mark.slow
def test_the_submission_holds_the_whole_paper(built, tmp_path):
    results = shutil.copytree(built.results, tmp_path / "results")
    built.run("reproduce", "submission", *QUICK, "--config", f"outdir={results}")
    shutil.unpack_archive(results / "submission.tar.gz", tmp_path, filter="data")
    for _ in range(3):
        subprocess.run(["pdflatex", "-halt-on-error", "main"], cwd=tmp_path, check=True, input=b"")
    assert "undefined" not in (tmp_path / "main.log").read_text(errors="replace")
