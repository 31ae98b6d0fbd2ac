import json
import shlex

import numpy as np
import pandas as pd
import pytest
import yaml

from willisecho.errors import InputError
from willisecho.pipeline.deck_checksum import DeckChecksum
from willisecho.pipeline.results import Results
from willisecho.pipeline.stored_runs import current_table, label_of, store

DECKS = ["TUBE 0.25 12\nOUTLET RCR 1.16e-05 0\n"]
TABLE = pd.DataFrame({"case": ["a", "b"], "flow": np.float32([1.5, 2.5])})


def text(numbers):
    return [" ".join(f"{number:.12g}" for number in numbers)]


@pytest.mark.parametrize("seed", range(3))
def test_last_digits_do_not_matter_and_any_one_number_does(seed):
    rng = np.random.default_rng(seed)
    numbers = rng.choice([-1, 1], 20_000) * 10 ** rng.uniform(-5, 10, 20_000)
    numbers[::10] = 0
    checksum = DeckChecksum.of(text(numbers))
    elsewhere = numbers * rng.normal(1, 1e-11, len(numbers)) + rng.normal(0, 1e-17, len(numbers))
    assert checksum.matches(DeckChecksum.of(text(elsewhere)))

    at = 10 * rng.integers(1000) + 1
    changed, swapped = numbers.copy(), numbers.copy()
    changed[at] *= 1 + 1e-5
    swapped[[at, at + 1]] = numbers[[at + 1, at]]
    for other in (changed, swapped, numbers[:-1], numbers * (1 + 1e-6)):
        assert not checksum.matches(DeckChecksum.of(text(other)))


@pytest.fixture
def files(tmp_path):
    receipt = tmp_path / "receipt.txt"
    receipt.write_text(f"solver svsolver\nsha256 {'a' * 64}  -\n1m30.0s 0m30.0s\nfinished 0\n")
    paths = tmp_path / "svsolver.json", tmp_path / "svsolver.parquet"
    store(TABLE, DECKS, [receipt, receipt], "stenosis", {"beats": 2}, "cf1e3b3", paths)
    return list(paths)


def test_a_run_is_used_for_its_own_decks_and_says_that_it_is_stored(files):
    results = Results()
    pd.testing.assert_frame_equal(current_table("svsolver", files, DECKS, results), TABLE)
    assert results.numbers["svsolver_stored_cpu_minutes"] == ("4", "min", "svsolver (stored)")
    assert results.solver_versions == {
        "svsolver (stored)": "stored run of 1970-01-01, commit cf1e3b3"
    }


def test_the_label_holds_the_command_that_runs_it_again(files):
    _, target, _, section, containers = shlex.split(label_of(files).command)
    assert target == "results/stored/svsolver.json"
    settings = yaml.safe_load(section.removeprefix("stenosis="))
    assert settings == {"engine": "svsolver", "svsolver": {"beats": 2}}
    assert containers == "containers={solver_commit: cf1e3b3}"


@pytest.mark.parametrize(("old", "new"), [("RCR", "RC"), ("12", "13"), ("e-05", "e-06")])
def test_other_decks_get_no_table(files, old, new):
    results = Results()
    assert current_table("svsolver", files, [DECKS[0].replace(old, new)], results) is None
    assert {id: number[0] for id, number in results.numbers.items()} == {
        "svsolver_stored_current": "0"
    }
    assert not results.solver_versions


def test_a_damaged_run_is_refused(files):
    with pytest.raises(InputError, match="is alone"):
        label_of(files[:1])
    TABLE.assign(flow=0).to_parquet(files[1])
    with pytest.raises(InputError, match="is not the table that"):
        label_of(files)
    files[0].write_text(json.dumps(json.loads(files[0].read_text()) | {"format_version": 2}))
    with pytest.raises(InputError, match="format_version"):
        label_of(files)
