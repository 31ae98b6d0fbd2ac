"""A change reruns what depends on it, and nothing else."""

import json
import os
import shutil

import pytest
from checkout import QUICK

from willisecho.pipeline.latex import has_latex

pytestmark = pytest.mark.xdist_group("built")
TYPESET = {"gather_provenance", "write_report", *["typeset_paper"] * has_latex()}
NUMBERS = {"judge_claims", "show_claims", "gather_numbers", "write_macros", *TYPESET}
TARGETS = """spectra benchmark inference doppler cohorts classifier validation stenosis calibration
clinical paper audit"""


def commented(text):
    return text + "# edited\n"


def experiments_of(built, rules):
    jobs = json.loads((built.results / "provenance.json").read_text())["jobs"]
    return {job["experiment"] for job in jobs if job["rule"] in rules - NUMBERS}


def test_a_setting_reruns_its_experiment(built):
    planned = built.planned("--config", "benchmark={calibres_mm: [1, 2]}")
    assert {"benchmark_flows", "draw_benchmark", *NUMBERS} <= planned
    # The heart-driven benchmark shows these results beside its own.
    assert experiments_of(built, planned) <= {"benchmark", "clinical"}
    assert "benchmark_reference" not in planned


def test_a_module_that_is_imported_indirectly_reruns_its_users(built):
    assert (
        "waves.circuit"
        not in (built.folder / "src/willisecho/studies/benchmark/flows.py").read_text()
    )
    with built.edited("src/willisecho/waves/circuit.py", commented):
        planned = built.planned()
    assert "benchmark_flows" in planned
    assert not planned & {"benchmark_reference"}


def test_the_network_data_rerun_the_model(built):
    with built.edited(
        "src/willisecho/network/data/segments.tsv", lambda t: t.replace("208", "209")
    ):
        assert {"prepare_source_model", "benchmark_flows"} <= built.planned()


def test_a_module_that_no_rule_uses_reruns_nothing(built):
    with built.edited("src/willisecho/cli/summary.py", commented):
        assert built.planned() == set()


def test_restyling_reruns_no_simulation(built):
    with built.edited("src/willisecho/plots/style.py", commented):
        planned = built.planned()
    drawn = {f"draw_{path.stem}" for path in built.results.glob("figures/*.pdf")}
    assert planned == drawn | TYPESET


@pytest.mark.skipif(not has_latex(), reason="LaTeX is not installed")
def test_a_change_to_the_text_reruns_only_latex(built):
    with built.edited("paper/sections/model.tex", lambda text: text + "More.\n"):
        assert built.planned() == TYPESET


@pytest.mark.skipif(not has_latex(), reason="LaTeX is not installed")
def test_a_picture_that_is_replaced_by_an_older_one_is_drawn_again(built):
    picture, other = (built.results / f"figures/{name}.pdf" for name in ("network", "benchmark"))
    kept = picture.rename(built.folder / "kept.pdf")
    try:
        shutil.copyfile(other, picture)
        os.utime(picture, (1e9, 1e9))
        assert built.planned() == {"draw_network", *TYPESET}
    finally:
        kept.replace(picture)


def test_the_published_values_feed_only_the_verdicts_and_the_check_of_the_second_pass(built):
    with built.edited("config/claims.tsv", lambda text: text.replace("1.257", "1.3")):
        assert built.planned() == {"refit_inferred", *NUMBERS}


@pytest.mark.slow
@pytest.mark.parametrize("target", TARGETS.split()[: None if has_latex() else -2])
def test_each_target_builds_alone_from_nothing(built, tmp_path, target):
    built.run("reproduce", target, *QUICK, "--config", f"outdir={tmp_path}")
    made = [p for p in tmp_path.rglob("*") if p.suffix in (".tsv", ".pdf", ".parquet")]
    assert list(tmp_path.glob(f"records/{target}/*.json"))
    for path in made:
        assert path.read_bytes() == (built.results / path.relative_to(tmp_path)).read_bytes(), path
