"""`diff`, `why` and publishing, on real jobs."""

import json
import shlex
import shutil

import pytest
from checkout import QUICK, rules_in
from command_line import in_process

from willisecho.audit.provenance import load
from willisecho.audit.why import explain_result
from willisecho.audit.why_setting import explain_setting

pytestmark = pytest.mark.xdist_group("built")


def test_a_rerun_at_another_viscosity_shows_what_moved(built, tmp_path):
    copy = shutil.copytree(built.results, tmp_path / "results")
    changed = ("--config", f"outdir={copy}", "model={viscosity_pa_s: 0.0035}")
    built.run(copy / "numbers/benchmark_flows.tsv", *QUICK, *changed, program="snakemake")
    done = in_process("diff", built.results, copy, "--json")
    found = json.loads(done.stdout)
    assert done.exit_code == 1
    assert {"id": "healthy_rmca", "old": "reproduced", "new": "differs"} in found["verdicts"]
    assert found["settings"] == {"model.viscosity_pa_s": {"old": 0.004, "new": 0.0035}}
    assert {"lda_pg", "claims_reproduced"} <= set(found["stale"])
    assert "alastruey_r_mca" not in found["stale"]
    against = in_process("verify", "--results", copy, "--against", built.results).stdout
    assert f"{found['agreeing']} numbers agree, {len(found['moved'])} differ" in against


def test_every_number_has_its_line_of_code(built):
    for job in load(built.results).jobs:
        traced = {id for origin in job["origins"] for id in origin["ids"] if origin["calls"]}
        assert traced == set(job["numbers"]), job["rule"]
        for call in (call for origin in job["origins"] for call in origin["calls"]):
            lines = (built.folder / call["file"]).read_text().splitlines()
            assert lines[call["line"] - 1].strip() == call["text"]
            assert call["summary"]


@pytest.mark.parametrize("id", ["lda_pg", "lda_pg_inferred", "claims_reproduced"])
def test_the_first_twenty_lines_of_why_hold_the_answer(built, id):
    opening = "\n".join(explain_result(load(built.results), id, None).splitlines()[:20])
    assert all(part in opening for part in ("Computed by", "Settings:", "willisecho reproduce"))


def test_the_command_for_a_setting_reruns_the_jobs_that_it_reaches(built):
    command = explain_setting(built.results, "benchmark.calibres_mm", None).splitlines()[-1]
    _, _, *arguments = shlex.split(command.replace("[0.2,", "[0.25,"))
    planned = rules_in(built.run("--dry-run", *arguments, program="snakemake"))
    assert {"benchmark_flows", "draw_benchmark"} <= planned
    assert not {"prepare_source_model", "benchmark_reference", "simulate_shard"} & planned


def test_no_job_reads_the_published_results(built):
    read = [name for job in load(built.results).jobs for name in job["code"] | job["inputs"]]
    assert "paper/main.tex" in read
    assert not [name for name in read if name.startswith("paper/published")]


def test_a_build_that_may_not_be_published_is_refused_before_it_is_made(fresh):
    changed = ("--config", "model={viscosity_pa_s: 0.0035}")
    said = fresh.run("docs", *changed, program="snakemake", fails=True)
    assert "model.viscosity_pa_s is 0.0035, not 0.004" in said
    assert not (fresh.folder / "results/numbers").exists()


@pytest.mark.slow
def test_each_edit_of_the_config_can_be_shipped(fresh):
    config = fresh.folder / "config/config.yaml"
    for old, new in ((40, 41), (41, 42)):
        config.write_text(config.read_text().replace(f"scans: {old}", f"scans: {new}"))
        fresh.run("settings", program="snakemake")
        shipped = json.loads((fresh.folder / "workflow/shipped-settings.json").read_text())
        assert shipped["doppler.scans"] == new


@pytest.mark.slow
def test_the_snakefile_of_the_catalogue_plans_the_same_build(fresh):
    ours, theirs = (
        rules_in(fresh.run("--dry-run", "--snakefile", snakefile, program="snakemake"))
        for snakefile in ("Snakefile", "workflow/Snakefile")
    )
    assert "gather_numbers" in ours
    assert ours == theirs
