import re
import subprocess
import sys

import pytest
from pydantic import TypeAdapter

from willisecho import api
from willisecho.files.scenarios import read_scenarios
from willisecho.network.scenario import SCENARIOS
from willisecho.project import ROOT
from willisecho.settings.layers import read_shipped
from willisecho.studies.model.preparation import prepare_source_model
from willisecho.studies.model.settings import ModelSettings
from willisecho.studies.model.source_model import SourceModel

SHIPPED = ROOT / "config/scenarios.tsv"


def test_the_shipped_scenarios_are_those_of_the_commands():
    assert read_scenarios(SHIPPED, api.cow26()) == SCENARIOS


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("x,X,occlusion,L_M9,", "row 14, column 'segment': There is no segment 'L_M9'. Did you"),
        ("L_M1,X,occlusion,L_M2,", "'L_M1' is also in row 3"),
        ("x,L M1,occlusion,L_M2,", "column 'label': 'L M1' is also in row 3"),
        ("x,X,occlusion,L_M1,", "is the same case as row 3"),
        ("x,X,oclusion,L_M2,", "Did you mean 'occlusion'"),
        ("x,X,occlusion,,", "column 'segment': there is no value"),
        ("x,X,occlusion,L_M2,50", "only for a stenosis"),
        ("x,X,stenosis,L_M2,100", "is not a grade"),
        ("x,X,stenosis,L_M2,", "is not a grade"),
        ("x,X,occlusion,BA,", "has no way out"),
        ("x,=1+1,occlusion,L_M2,", "would pass for a formula"),
        ("../x,X,occlusion,L_M2,", "must be a letter"),
    ],
)
def test_impossible_scenarios_are_refused(tmp_path, row, message):
    (tmp_path / "s.csv").write_text(SHIPPED.read_text().replace("\t", ",") + row)
    with pytest.raises(api.InputError, match=re.escape(message)):
        read_scenarios(tmp_path / "s.csv", api.cow26())


def test_the_source_model_takes_the_users_tables(tmp_path):
    inflow, scenarios = ROOT / "examples/inflow.csv", ROOT / "examples/scenarios.tsv"
    prepare_source_model(
        ModelSettings(**read_shipped()["model"]), scenarios, inflow, tmp_path / "r.json"
    )
    source_model = TypeAdapter(SourceModel).validate_json((tmp_path / "r.json").read_bytes())
    assert source_model.healthy.inflow == api.read_inflow(inflow)
    assert source_model.healthy.inlets == api.cow26().inlets
    assert source_model.network("BA_stenosis_70").segment("BA").stenoses == (0.7,)


@pytest.mark.slow
@pytest.mark.parametrize("setting", ["inflow: gone.csv", "scenarios: mine.yaml"])
def test_a_bad_table_stops_the_workflow_before_any_job(tmp_path, setting):
    (tmp_path / "mine.yaml").write_text(f"model:\n  {setting}\n")
    snakemake = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores", "1"]
    done = subprocess.run(
        [*snakemake, "model", "--configfile", "mine.yaml"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode != 0
    assert done.stderr.splitlines()[-1].startswith("Config: ")
    assert setting.split()[1] in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "results").exists()
