"""Judges each published claim. Published values are compared with ours, and feed nothing else."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd

from willisecho.audit.numbers import filled, read_text_tables, with_unique_ids
from willisecho.errors import InputError
from willisecho.pipeline.results import Results

INFERRED = "_inferred"  # ends the id of a number of the second pass
VERDICTS = ("reproduced", "differs", "needs-3d")
COLUMNS = ["id", "published", "computed", "tolerance", "verdict", "engine", "reason"]
# These follow from the jet's breakdown, which an axisymmetric flow cannot have.
_THREE_DIMENSIONAL = ("_reattachment", "_rewrite_")
_NO_REASON = "No reason is on record: the shipped settings were not seen to give this difference."


def holds(test: str, published: str, tolerance: str, computed: str) -> bool:
    """In decimal, so that a value exactly on the tolerance is inside it."""
    excess = Decimal(computed) - Decimal(published)
    return {"near": abs(excess), "at_most": excess}[test] <= Decimal(tolerance)


def verdict(claim: Mapping[Any, str]) -> str:
    if claim["engine"] == "axisymmetric" and any(k in claim["id"] for k in _THREE_DIMENSIONAL):
        return "needs-3d"
    met = holds(claim["test"], claim["published"], claim["tolerance"], claim["computed"])
    return "reproduced" if met else "differs"


def read_reasons(paths: list[Path]) -> dict[str, str]:
    """By id. A row may serve several ids, but no id may have two rows."""
    table = read_text_tables(paths)
    single = with_unique_ids(table.assign(id=table["id"].str.split()).explode("id"))
    return dict(zip(single["id"], single["reason"], strict=True))


def judge_claims(published: Path, reasons: list[Path], computed: list[Path]) -> Results:
    numbers = read_text_tables(computed)
    ours = numbers[["id", "value", "engine"]].rename(columns={"value": "computed"})
    claims = read_text_tables([published])
    if missing := sorted(set(claims["id"]) - set(ours["id"])):
        raise InputError(f"No study computed a number for these claims: {', '.join(missing)}.")
    claims = claims.merge(ours, on="id", validate="one_to_one")
    claims["verdict"] = [verdict(claim) for claim in claims.to_dict("records")]

    # A reason quotes numbers as {id:.2f}, so it cannot fall behind them.
    written = read_reasons(reasons)
    claims["reason"] = [
        "" if judged == "reproduced" else filled(written.get(id, _NO_REASON), numbers)
        for id, judged in zip(claims["id"], claims["verdict"], strict=True)
    ]
    results = Results(engine="audit", tables={"claims": claims[COLUMNS]})
    _count(results, "claims", claims)
    _count(results, "claims_stated", claims[claims["rests_on"] == "stated"])
    for experiment, group in claims.groupby("experiment", sort=False):
        _count(results, f"claims_{experiment}", group)
    return results


def _count(results: Results, prefix: str, claims: pd.DataFrame) -> None:
    results.number(f"{prefix}_total", len(claims))
    for judged in VERDICTS:
        results.number(f"{prefix}_{judged.replace('-', '_')}", (claims["verdict"] == judged).sum())
