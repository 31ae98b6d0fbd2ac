"""Cohort files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from small_cohorts import BAND, JITTER, SOURCE_MODEL, jittered

from willisecho.cohort import storage
from willisecho.cohort.columns import harmonics_in
from willisecho.cohort.storage import join_shards, read_cohort, simulate, write_cohort
from willisecho.errors import InputError
from willisecho.studies.cohorts.settings import CohortSize
from willisecho.studies.cohorts.shards import simulate_shard

SAMPLE = Path(__file__).parents[1] / "data/cohort-format-1.parquet"


def test_pandas_alone_reads_the_subjects_the_seed_and_the_settings(tmp_path):
    path = tmp_path / "cohorte é.parquet"
    write_cohort(path, jittered(), 3, range(30))
    cohort = pd.read_parquet(path)
    pd.testing.assert_frame_equal(cohort, simulate(jittered(), 3, range(30)), check_exact=True)
    assert (cohort.attrs["format_version"], cohort.attrs["seed"]) == (1, 3)
    assert cohort.attrs["settings"]["jitter"]["heart_rate_bpm"] == [55, 75]
    assert len(cohort.attrs["settings"]["network"]["segments"]) == 26


def test_threads_and_chunks_change_no_subject(tmp_path, monkeypatch):
    write_cohort(tmp_path / "whole.parquet", jittered(), 3, range(100))
    monkeypatch.setattr(storage, "CHUNK", 17)
    for threads in (1, 3):
        counts = []
        write_cohort(
            tmp_path / f"{threads}.parquet", jittered(), 3, range(100), threads, counts.append
        )
        assert counts == [17] * 5 + [15]
    assert (tmp_path / "1.parquet").read_bytes() == (tmp_path / "3.parquet").read_bytes()
    assert read_cohort(tmp_path / "3.parquet").equals(read_cohort(tmp_path / "whole.parquet"))


@pytest.mark.parametrize("cohort", "ABC")
def test_shards_join_into_the_same_bytes(cohort, tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "CHUNK", 500 if cohort == "B" else 60)
    size = CohortSize(per_class=20, seed=9)
    for parts in (1, 3):
        shards = [tmp_path / f"{part}-of-{parts}.parquet" for part in range(1, parts + 1)]
        for part, shard in enumerate(shards, 1):
            simulate_shard(SOURCE_MODEL, JITTER, BAND, size, cohort, part, parts, 1, shard)
    join_shards(shards, tmp_path / "joined.parquet")
    assert (tmp_path / "joined.parquet").read_bytes() == (tmp_path / "1-of-1.parquet").read_bytes()
    assert len(read_cohort(tmp_path / "joined.parquet")) == (1440 if cohort == "B" else 240)


class FailsLater:
    def settings(self):
        return {}

    def columns(self, draws):
        if draws.subjects.start:
            raise InputError("No more.")
        return {"x": draws.uniform("x")}


def test_a_failure_keeps_the_old_file_and_leaves_no_other(tmp_path):
    path = tmp_path / "cohort.parquet"
    path.write_text("old")
    with pytest.raises(InputError, match="No more"):
        write_cohort(path, FailsLater(), 0, range(5 * storage.CHUNK), threads=2)
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [(path.name, "old")]


def test_a_stored_cohort_still_opens_and_its_seed_still_gives_it():
    stored = read_cohort(SAMPLE)
    fresh = simulate(jittered(), stored.attrs["seed"], range(len(stored)))
    assert list(stored["label"]) == list(fresh["label"])
    assert set(stored.columns) <= set(fresh.columns)
    np.testing.assert_allclose(harmonics_in(stored), harmonics_in(fresh), rtol=1e-9)


def test_a_newer_format_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as future:
        future.setattr(storage, "FORMAT_VERSION", 2)
        write_cohort(tmp_path / "new.parquet", FailsLater(), 0, range(1))
    with pytest.raises(InputError, match="format 2"):
        read_cohort(tmp_path / "new.parquet")


def test_other_files_are_refused(tmp_path):
    pd.DataFrame({"x": [1]}).to_parquet(tmp_path / "table.parquet")
    (tmp_path / "text.parquet").write_text("label\nhealthy\n")
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="not a cohort"):
            read_cohort(path)
