"""On the stored results of one job, with a made-up list of what the paper prints."""

import json
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from willisecho.audit.provenance import load
from willisecho.audit.why import explain_result
from willisecho.audit.why_setting import explain_setting, is_setting
from willisecho.errors import InputError
from willisecho.pipeline.results import Results
from willisecho.project import ROOT
from willisecho.studies.benchmark.reference import benchmark_reference
from willisecho.studies.classifier.trials import RateTally
from willisecho.studies.model.passes import add_second_pass

STORED = Path(__file__).parents[1] / "data/provenance-format-1"
PRINTED = """page\tkind\ttext\tnames\tformula
1\tnumber\t14.5 %\talastruey_shut_r_ica_r_mca\t
2\tnumber\t3.3\talastruey_shut_r_va_r_pca\t
4\tnumber\t3.3\talastruey_shut_r_va_r_pca\t
5\tnumber\t3.3\talastruey_shut_r_va_l_pca\t
5\tformula\t-0.57\talastruey_r_aca alastruey_r_mca\talastruey_r_aca-alastruey_r_mca
6\ttable\t2\tbenchmark_reference\t
"""


@pytest.fixture
def results(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "results")
    (folder / "latex").mkdir()
    (folder / "latex/printed.tsv").write_text(PRINTED)
    header, *rows = (folder / "numbers/benchmark_reference.tsv").read_text().splitlines()
    lines = [f"{header}\tmeaning", *(f"{row}\twhat row {n} is" for n, row in enumerate(rows))]
    (folder / "numbers.tsv").write_text("\n".join(lines))
    return folder


def why(results, subject):
    return explain_result(load(results), subject, None)


@pytest.mark.parametrize("value", ["14.5%", "14.5 %", "14.5", "14.50", "−14.5"])
def test_a_value_with_one_source_is_answered_in_a_few_lines_first(results, value):
    opening = why(results, value).partition("\n\n")[0].splitlines()
    assert opening[:3] == [
        "alastruey_shut_r_ica_r_mca = 14.5 % (engine: published)",
        "Meaning: what row 5 is.",
        "Printed as 14.5 % on page 1.",
    ]
    assert len(opening) == 9
    assert "benchmark_reference, in src/willisecho/" in opening[5]


@pytest.mark.parametrize(
    ("subject", "parts"),
    [
        ("3.3", ["alastruey_shut_r_va_r_pca: 3.3 on pages 2 and 4", "l_pca: 3.3 on page 5"]),
        ("-0.57", ["alastruey_r_mca: -0.57 (= alastruey_r_aca-alastruey_r_mca) on page 5"]),
        ("1.2 mL/s", ["round to it", "alastruey_r_aca: 1.16", "what row 0 is"]),
        ("Table 2", ["Table 2 is on page 6.", "1. rule benchmark_reference"]),
        ("tab. 2b", ["Table 2 is on page 6."]),
        ("benchmark_reference", ["makes Table 2, on page 6", "pages 1, 2, 4 and 5"]),
    ],
)
def test_candidates_tables_and_rules_come_with_their_pages(results, subject, parts):
    answer = why(results, subject)
    assert [part for part in parts if part not in answer] == []


@pytest.mark.parametrize(
    ("subject", "fault"),
    [("Table 3", "These have one: 2"), ("99.9", "none rounds to it"), ("1e999", "none rounds")],
)
def test_what_the_paper_lacks_is_refused(results, subject, fault):
    with pytest.raises(InputError, match=fault):
        why(results, subject)


def test_an_edited_result_is_not_passed_off_as_current(results):
    table = results / "numbers/benchmark_reference.tsv"
    table.write_text(table.read_text().replace("1.73", "1.83"))
    assert "NOT CURRENT" in why(results, "alastruey_r_mca")


def test_a_stored_run_and_both_verdicts_are_named(results):
    provenance = json.loads((results / "provenance.json").read_text())
    provenance["jobs"][0]["solvers"] = {"svsolver (stored)": "stored run of 2026-01-01"}
    (results / "provenance.json").write_text(json.dumps(provenance))
    claim = {
        **{"id": "alastruey_r_mca", "published": "2", "tolerance": "0.1", "role": "fitted"},
        **{"computed": "1.73", "verdict": "differs", "reason": "", "caveat": "It is fragile."},
        **{"computed_inferred": "2", "verdict_inferred": "reproduced", "reason_inferred": ""},
    }
    (results / "claims.tsv").write_text("\n".join(map("\t".join, (claim, claim.values()))))
    answer = " ".join(why(results, "alastruey_r_mca").split())
    parts = ["stored run of 2026-01-01", "differs", "reproduced", "fitted", "It is fragile."]
    assert [part for part in parts if part not in answer] == []


def edit_job(results, **fields):
    provenance = json.loads((results / "provenance.json").read_text())
    provenance["jobs"][0] |= fields
    (results / "provenance.json").write_text(json.dumps(provenance))


def test_the_first_twenty_lines_reach_the_code_the_settings_and_the_command(results):
    made = benchmark_reference(pd.read_csv(ROOT / "config/alastruey2007.tsv", sep="\t"))
    settings = {f"study.part{n % 7}.key{n}": n for n in range(200)}
    changed = {"study.part3.key3": 3}
    edit_job(results, origins=made.grouped_origins(), settings=settings, overrides=changed)
    opening = "\n".join(why(results, "alastruey_r_mca").splitlines()[:20])
    file, line = opening.partition("Computed by benchmark_reference, at ")[2].split()[0].split(":")
    source = (ROOT / file).read_text().splitlines()
    assert ".number(" in source[int(line) - 1]
    assert source[int(line) - 1].strip() in opening
    summary = benchmark_reference.__doc__ or source[0].strip('"')
    parts = [summary[:40], "study.part3.key3=3", "study.part0.*(29)", "willisecho reproduce "]
    assert [part for part in parts if part not in opening] == []


def test_a_function_that_only_passes_a_number_on_is_not_its_origin():
    scores, first, both = RateTally(), Results(), Results()
    scores.add("rate", 0.5, 0.7)
    scores.publish(first, "rate")
    assert first.origins["rate"] == ()  # its origin is this test, which is outside the package
    assert first.origins["rate_low"][0].function == "RateTally.publish"
    add_second_pass(both, first)
    assert both.origins["rate_low_inferred"] == first.origins["rate_low"]


def test_a_setting_is_traced_forward_through_the_published_build(results, tmp_path):
    """`results` is a partial build, and knows nothing of the Doppler study."""
    edit_job(results, quick=False)
    for folder in (results, tmp_path / "not built"):
        answer = explain_setting(folder, "doppler.scans", None)
        parts = ["doppler.scans = 40", "Experiments: doppler.", "(Figure", "doppler_psv"]
        assert [part for part in parts if part not in answer] == []
        command = ["doppler", "--config", 'doppler={"scans": 40}', f"outdir={folder}"]
        assert shlex.split(answer.splitlines()[-1])[2:] == command


def test_a_setting_reaches_the_jobs_after_those_that_read_it(tmp_path):
    answer = " ".join(explain_setting(tmp_path, "model.viscosity_pa_s", None).split())
    assert "read it: prepare_source_model." in answer
    assert all(study in answer for study in ("benchmark", "classifier", "stenosis"))
    assert "clinical_localiser" not in answer  # the patients have a viscosity of their own


def test_a_wrong_setting_gets_a_hint_and_a_file_is_no_setting(tmp_path):
    with pytest.raises(InputError, match=r"Did you mean 'model\.viscosity_pa_s'"):
        explain_setting(tmp_path, "model.viscosity", None)
    assert is_setting("model.stenosis")
    assert not any(map(is_setting, ["benchmark", "benchmark.tsv", "0.93", "fig. 3"]))
