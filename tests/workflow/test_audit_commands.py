import shlex
import shutil

import pytest
from command_line import refusal, willisecho

from willisecho.audit.provenance import load
from willisecho.audit.why import ResultsIndex
from willisecho.pipeline.latex import has_latex

pytestmark = pytest.mark.xdist_group("built")


@pytest.fixture
def copy(built, tmp_path):
    """The results alone, away from any checkout."""
    return shutil.copytree(built.results, tmp_path / "results")


def test_why_reaches_the_config_and_the_source_data(copy):
    chain = willisecho("why", "healthy_rmca", cwd=copy.parent).stdout
    links = (
        "1. rule benchmark_flows",
        "prepare_source_model",
        "model.viscosity_pa_s=0.004",
        "data/segments.tsv",
    )
    assert [chain.rindex(link) for link in links] == sorted(chain.rindex(link) for link in links)
    assert "Did you mean 'healthy_rmca'" in refusal("why", "healthy_rmka", cwd=copy.parent)


@pytest.mark.skipif(not has_latex(), reason="LaTeX is not installed")
def test_why_finds_every_value_figure_and_table_of_the_paper(built):
    known = ResultsIndex(load(built.results))
    assert len(known.printed) > 100
    for entry in known.printed:
        if entry.ids:
            assert set(entry.ids) <= known.tables.keys()
            assert entry in known.printed_as(entry.text), entry
        else:
            place = known.float_named(f"{entry.kind} {entry.text}")
            assert known.jobs_of(*place.names.split()), entry


@pytest.mark.parametrize("name", ["results/figures/benchmark.pdf", "benchmark.tsv", "benchmark"])
def test_why_takes_a_file(copy, name):
    assert "1. rule draw_benchmark" in willisecho("why", name, cwd=copy.parent).stdout


def test_the_command_that_why_prints_rebuilds_just_that(built):
    chain = built.run("why", "healthy_rmca", "--results", "results-quick")
    launcher, *arguments = shlex.split(chain.splitlines()[-1])
    assert launcher == "./reproduce"
    assert built.planned(*arguments) == {"benchmark_flows"}


def test_verify_names_what_was_edited_or_is_missing(copy):
    assert willisecho("verify", cwd=copy.parent).returncode == 0
    (copy / "figures/network.pdf").unlink()
    with (copy / "claims.tsv").open("a") as claims:
        claims.write("\n")
    done = willisecho("verify", cwd=copy.parent)
    assert done.returncode == 1
    assert {line.split(":")[0] for line in done.stdout.splitlines()[:-1]} == {
        "missing results/figures/network.pdf",
        "edited  results/claims.tsv",
    }


def test_in_a_checkout_verify_passes_a_fresh_build(built):
    assert "the code and config too" in built.run("verify", "--results", "results-quick")


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("config/config.yaml", "[0.2, 0.3,", "[0.25, 0.3,", "the setting benchmark.calibres_mm"),
        ("src/willisecho/studies/benchmark/flows.py", "100 *", "99 *", "flows.py has changed"),
    ],
)
def test_in_a_checkout_verify_checks_the_code_and_config(built, file, old, new, cause):
    with built.edited(file, lambda text: text.replace(old, new)):
        output = built.run("verify", "--results", "results-quick", fails=True)
    assert cause in output
    assert "stale   results-quick/numbers.tsv" in output
    assert "figures/network.pdf" not in output


def test_rerunning_one_experiment_leaves_what_follows_stale(built, copy):
    changed = ("--config", f"outdir={copy}", "benchmark={calibres_mm: [1, 2]}")
    table = copy / "tables/benchmark_calibres.tsv"
    quick = ("--configfile", "config/quick.yaml")
    built.run(table, *quick, *changed, program="snakemake")
    output = willisecho("verify", cwd=copy.parent).stdout
    assert "stale   results/figures/benchmark.pdf" in output
    assert "edited" not in output
    assert "calibres_mm" in willisecho("why", table, cwd=copy.parent).stdout.splitlines()[-1]


def test_against_compares_number_by_number(built, copy):
    compare = ("verify", "--results", built.results, "--against", copy)
    assert willisecho(*compare, cwd=copy).returncode == 0
    numbers = copy / "numbers.tsv"
    numbers.write_text(numbers.read_text().replace("healthy_rmca\t1.7", "healthy_rmca\t1.8"))
    done = willisecho(*compare, cwd=copy)
    assert done.returncode == 1
    assert "healthy_rmca: 1.749" in done.stdout
    assert "agree, 1 differ" in done.stdout
    assert willisecho(*compare, "--tolerance", 0.1, cwd=copy).returncode == 0


def test_provenance_of_a_later_release_or_damaged_is_refused(tmp_path):
    assert "no provenance" in refusal("verify", "--results", tmp_path)
    (tmp_path / "provenance.json").write_text('{"format_version": 99}')
    assert "newer willisecho" in refusal("verify", "--results", tmp_path)
    (tmp_path / "provenance.json").write_text('{"format_ver')
    assert "damaged" in refusal("verify", "--results", tmp_path)
