import pandas as pd

from willisecho.network.builtin import cow26
from willisecho.project import ROOT
from willisecho.studies.benchmark.flows import benchmark_flows
from willisecho.studies.benchmark.reference import benchmark_reference
from willisecho.studies.benchmark.settings import BenchmarkSettings
from willisecho.studies.clinical.benchmark import clinical_benchmark
from willisecho.studies.model.source_model import SourceModel


def test_cow33_gives_the_flows_and_losses_of_alastruey(clinical):
    published = pd.read_csv(ROOT / "config/alastruey2007.tsv", sep="\t")
    brackets = benchmark_flows(
        SourceModel(cow26(), (), 25), BenchmarkSettings(calibres_mm=[1, 1.5])
    )
    tables = benchmark_reference(published).tables | brackets.tables
    tables["published"] = pd.read_csv(ROOT / "config/clinical.tsv", sep="\t")
    numbers = clinical_benchmark(**tables, blood=clinical.benchmark).numbers
    assert 0 < float(numbers["closed_worst_flow_error"][0]) < 2.5
    assert 0 < float(numbers["closed_worst_reduction_error"][0]) < 1
