"""All named numbers, in one table."""

from pathlib import Path

import pandas as pd

from willisecho.audit.meanings import meanings
from willisecho.pipeline.results import Results


def read_text_tables(paths: list[Path]) -> pd.DataFrame:
    """Tables keyed by `id`, stacked, with every cell exactly as it was written."""
    tables = [pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False) for path in paths]
    return with_unique_ids(pd.concat(tables, ignore_index=True))


def with_unique_ids(table: pd.DataFrame) -> pd.DataFrame:
    twice = table["id"][table["id"].duplicated()]
    if len(twice):
        raise ValueError(f"These ids are given twice: {', '.join(twice)}.")
    return table


def filled(template: str, numbers: pd.DataFrame) -> str:
    """The text with each {id:format} replaced by that number."""
    rows = zip(numbers["id"], numbers["value"], numbers["unit"], strict=True)
    return template.format_map({id: v if unit == "text" else float(v) for id, v, unit in rows})


def gather_numbers(parts: list[Path], described: list[Path], published: Path) -> Results:
    """`described` holds each study's `meanings.yaml`."""
    table = read_text_tables(parts)[["id", "value", "unit", "experiment"]]
    claims = read_text_tables([published])
    files = {path.parent.name: path for path in described}
    lines = meanings(
        dict(zip(table["id"], table["experiment"], strict=True)),
        files | {"claims": files["audit"]},
        dict(zip(claims["id"], claims["quantity"], strict=True)),
    )
    if unexplained := [id for id, line in lines.items() if not line]:
        print(f"No meanings.yaml has a line for: {', '.join(unexplained)}.")
    return Results(tables={"gathered": table.assign(meaning=table["id"].map(lines))})
