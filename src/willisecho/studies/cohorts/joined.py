"""Each cohort as one file, and a count of who is in it."""

from pathlib import Path

import pandas as pd

from willisecho.cohort.storage import join_shards
from willisecho.pipeline.results import Results


def join_cohorts(
    shards_a: list[Path],
    shards_b: list[Path],
    shards_c: list[Path],
    cohort_a: Path,
    cohort_b: Path,
    cohort_c: Path,
) -> Results:
    results, counts = Results(), {}
    cohorts = {"A": (shards_a, cohort_a), "B": (shards_b, cohort_b), "C": (shards_c, cohort_c)}
    for name, (shards, path) in cohorts.items():
        join_shards(shards, path)
        who = pd.read_parquet(path, columns=["anatomy", "label"])
        counts[name] = who.groupby(["anatomy", "label"]).size().rename("subjects")
        results.number(f"cohort_{name.lower()}_subjects", len(who))
    results.tables["cohort_counts"] = pd.concat(counts, names=["cohort"]).reset_index()
    return results
