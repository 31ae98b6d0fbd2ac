"""Judges each published claim twice: under our first choices, and under the inferred ones."""

from pathlib import Path

import pandas as pd

from willisecho.audit.numbers import filled, read_text_tables, with_unique_ids
from willisecho.audit.verdict_words import INFERRED, verdict
from willisecho.errors import InputError
from willisecho.pipeline.results import Results

VERDICTS = ("reproduced", "differs", "needs-3d")
COLUMNS = [
    *("id", "published", "computed", "tolerance", "verdict", "engine", "reason"),
    *("computed_inferred", "verdict_inferred", "role", "caveat"),
    *("engine_inferred", "reason_inferred"),
]
_NO_REASON = "No reason is on record: the shipped settings were not seen to give this difference."


def read_reasons(paths: list[Path], column: str = "reason") -> dict[str, str]:
    """By id. A row may serve several ids, but no id may have two rows."""
    if not paths:
        return {}
    table = read_text_tables(paths)
    single = with_unique_ids(table.assign(id=table["id"].str.split()).explode("id"))
    return dict(zip(single["id"], single[column], strict=True))


def judge_claims(
    published: Path, fitted: Path, reasons: list[Path], caveats: list[Path], computed: list[Path]
) -> Results:
    """The second pass judges the number `ID_inferred`. Without one, it repeats the first."""
    numbers, claims = read_text_tables(computed), read_text_tables([published])
    ours = numbers.set_index("id")
    if missing := sorted(set(claims["id"]) - set(ours.index)):
        raise InputError(f"No study computed a number for these claims: {', '.join(missing)}.")
    touched = (claims["id"] + INFERRED).isin(ours.index)
    second_ids = claims["id"].mask(touched, claims["id"] + INFERRED)

    # A reason or a caveat quotes numbers as {id:.2f}, so it cannot fall behind them.
    written = read_reasons(reasons)
    for suffix, ids in (("", claims["id"]), (INFERRED, second_ids)):
        values, engines = ids.map(ours["value"]), ids.map(ours["engine"])
        stated = (claims[column] for column in ("id", "test", "published", "tolerance"))
        verdicts = list(map(verdict, *stated, values, engines))
        claims[f"computed{suffix}"], claims[f"engine{suffix}"] = values, engines
        claims[f"verdict{suffix}"] = verdicts
        claims[f"reason{suffix}"] = [
            "" if judged == "reproduced" else filled(written.get(id, _NO_REASON), numbers)
            for id, judged in zip(ids, verdicts, strict=True)
        ]
    used = claims["id"].isin(read_reasons([fitted], "inferred"))
    claims["role"] = used.map({True: "fitted", False: "predicted"}).where(touched, "")
    fragile = read_reasons(caveats, "caveat")
    claims["caveat"] = [filled(fragile[id], numbers) if id in fragile else "" for id in claims.id]

    results = Results(engine="audit", tables={"claims": claims[COLUMNS]})
    groups = {"": claims, "_stated": claims[claims["rests_on"] == "stated"]}
    groups |= {f"_{name}": group for name, group in claims.groupby("experiment", sort=False)}
    groups |= {
        f"_{r or 'untouched'}": claims[claims.role == r] for r in ("fitted", "predicted", "")
    }
    for name, group in groups.items():
        _count(results, f"claims{name}", group)
    results.number("claims_with_caveat", (claims["caveat"] != "").sum())
    return results


def _count(results: Results, prefix: str, claims: pd.DataFrame) -> None:
    results.number(f"{prefix}_total", len(claims))
    for judged in VERDICTS:
        for suffix in ("", INFERRED):
            count = (claims[f"verdict{suffix}"] == judged).sum()
            results.number(f"{prefix}_{judged.replace('-', '_')}{suffix}", count)


def described_claims(claims: Path, published: Path) -> list[dict[str, str]]:
    """The rows of `claims.tsv`, each with its experiment, quantity, unit and test."""
    described = read_text_tables([published]).drop(columns=["published", "tolerance"])
    rows = read_text_tables([claims]).merge(described, on="id").to_dict("records")
    return [{str(column): cell for column, cell in row.items()} for row in rows]
