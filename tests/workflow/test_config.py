import ast
import json
import re
import subprocess
import sys
import tomllib
from importlib.util import resolve_name

import pytest
import yaml

from willisecho.audit.changed_settings import WRITTEN_FOR, shipped_settings
from willisecho.config import Config, validate_settings
from willisecho.errors import InputError
from willisecho.network.builtin import cow26
from willisecho.network.stenosis_law import StenosisLaw
from willisecho.pipeline.imports import imported_names, source_files
from willisecho.pipeline.record import settings_used
from willisecho.project import PACKAGE, ROOT
from willisecho.settings.layers import read_settings, with_typed_outdir

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"outdri": "x"}, "unknown key 'outdri'. Did you mean 'outdir'?"),
        ({"model": {"stenosis": {"quadradic": 1}}}, "Did you mean 'quadratic'?"),
        ({"model": {"viscosity_pa_s": -1}}, "model.viscosity_pa_s cannot be -1"),
        ({"model": {"harmonics": "many"}}, "model.harmonics cannot be 'many'"),
        ({"model": {"harmonics": True}}, "model.harmonics cannot be True"),
        ({"model": None}, "model cannot be None"),
        ({"benchmark": {"calibres_mm": [1, float("nan")]}}, "benchmark.calibres_mm.1"),
        ({"outdir": 20261224}, "put it in quotes"),
        ({"outdir": "a{b}"}, "outdir cannot be"),
    ],
)
def test_a_wrong_setting_is_named_in_one_line(changes, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        validate_settings(changes)
    assert "\n" not in str(refusal.value)


def test_text_from_the_command_line_becomes_numbers_and_nulls():
    config = validate_settings({"model": {"harmonics": "30", "inflow": "null"}})
    assert (config["model"]["harmonics"], config["model"]["inflow"]) == (30, None)


@pytest.mark.parametrize("word", [True, "true", "TRUE", "yes", "on", "y", "t", 1, 1.0])
def test_any_word_for_true_gives_the_quick_build(word):
    assert validate_settings({"quick": word}) == validate_settings(
        read_settings(ROOT / "config/quick.yaml")
    )
    assert validate_settings({"quick": "false"}) == validate_settings({})


@pytest.mark.parametrize("name", ["2026_12_24", "007", "1e3", "1.10", "True", "nan", "[a]", "a: b"])
def test_a_folder_keeps_the_name_that_was_typed(name):
    from snakemake.cli import parse_config

    entries = [f"outdir={name}"]
    assert with_typed_outdir(parse_config(entries), entries) == {"outdir": name}


def test_the_schema_is_current():
    """To refresh it: ./reproduce settings"""
    stored = json.loads((ROOT / "workflow/schemas/config.schema.json").read_text())
    assert stored == Config.model_json_schema()


def test_the_copy_of_the_shipped_settings_is_current():
    """To refresh it, once the paper's text fits the new settings: ./reproduce settings"""
    assert (ROOT / WRITTEN_FOR).read_text() == shipped_settings()


def test_the_library_and_the_config_describe_the_same_model():
    model = validate_settings({})["model"]
    coefficients = model["stenosis"]
    assert StenosisLaw(coefficients.pop("length_mm") / 1000, **coefficients) == StenosisLaw()
    blood = cow26().blood
    assert (model["density_kg_m3"], model["viscosity_pa_s"]) == (blood.density, blood.viscosity)


def test_the_conda_environment_agrees_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "envs/willisecho.yaml").read_text())["dependencies"]
    listed = {re.sub("-base|-minimal", "", entry) for entry in conda + pip["pip"]}
    assert listed == {*PROJECT["dependencies"], "pip", "python" + PROJECT["requires-python"]}


def test_the_lock_pins_every_dependency_and_names_no_host():
    lock = (ROOT / "envs/requirements.lock").read_text()
    wanted = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]
    assert {re.split("[<>=]", w)[0] for w in wanted} <= set(re.findall(r"^(\S+)==", lock, re.M))
    assert "://" not in lock


def test_a_modules_files_include_what_it_imports_inside_functions_and_its_data():
    files = source_files("willisecho.cli.commands.solve")
    assert files[0] == PACKAGE / "cli/commands/solve.py"
    assert {PACKAGE / "waves/line.py", PACKAGE / "network/data/segments.tsv"} <= set(files)
    assert PACKAGE / "audit/claims.py" not in files


AWKWARD = """
import willisecho.a as b, willisecho.c
from . import d
from ..e.f import (g as h,  # i (j)
    k,
)
from willisecho \\
    import l, \\
    m
if True: import willisecho.n; from willisecho.o import p
"""


def test_imports_are_found_as_python_parses_them():
    for source in [AWKWARD, *(path.read_text() for path in PACKAGE.rglob("*.py"))]:
        parsed = set()
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                parsed |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), "willisecho.x")
                parsed |= {module, *(f"{module}.{alias.name}" for alias in node.names)}
        found = imported_names(source, "willisecho.x")
        assert {name for name in found if name.startswith("willisecho")} == {
            name for name in parsed if name.startswith("willisecho")
        }


def test_params_are_traced_to_their_keys():
    config = {"a": {"seed": 1, "grid": {"n": 2}}, "b": {"size": 1, "rate": 7}}
    params = {"mesh": {"n": 2}, "seed": 1, "bpm": 7, "other": 9}
    assert settings_used(params, config) == {
        "a.grid.n": 2,
        "a.seed": 1,
        "b.rate": 7,
        "params.other": 9,
    }


@pytest.mark.parametrize("name", ["config.yaml", "quick.yaml"])
def test_no_key_is_written_twice(name):
    """YAML keeps the last, so an edit to the first would do nothing."""
    nodes = [yaml.compose((ROOT / "config" / name).read_text())]
    for node in nodes:
        keys = [key.value for key, _ in node.value]
        assert len(keys) == len(set(keys)), keys
        nodes += [value for _, value in node.value if isinstance(value, yaml.MappingNode)]


def test_reading_the_config_loads_no_large_library():
    """Every run of Snakemake reads it, even one that has nothing to do."""
    code = "import sys, willisecho.config; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "numba", "pandas", "scipy"} & set(loaded)
