"""Cohorts on disk: Parquet, a row for each subject, written a chunk at a time."""

import json
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any, Protocol

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from willisecho.atomic import replacing
from willisecho.cohort.draws import Draws
from willisecho.errors import InputError, make_read_error

FORMAT_VERSION = 1
CHUNK = 12_288  # subjects in memory at a time for each thread, and in a row group
_ATTRS = b"PANDAS_ATTRS"  # pandas.read_parquet offers this key's JSON as DataFrame.attrs


class Population(Protocol):
    """A way to make subjects. `columns` is called from several threads at once."""

    def settings(self) -> Mapping[str, Any]:
        """All that decides the subjects apart from the seed, as JSON values."""

    def columns(self, draws: Draws) -> Mapping[str, NDArray[Any]]:
        """Real or text columns for the subjects of `draws`, with all randomness from it."""


def simulate(population: Population, seed: int, subjects: range) -> pd.DataFrame:
    """Simulate these subjects in memory, as `read_cohort` would give them."""
    firsts = range(0, max(len(subjects), 1), CHUNK)
    tables = [_table(population, seed, subjects[first : first + CHUNK]) for first in firsts]
    cohort: pd.DataFrame = pa.concat_tables(tables).to_pandas()
    cohort.attrs.update(json.loads(json.dumps(_description(population, seed))))
    return cohort


def write_cohort(
    path: Path,
    population: Population,
    seed: int,
    subjects: range,
    threads: int = 1,
    advance: Callable[[int], None] = lambda _: None,
) -> None:
    """Write these subjects to `path`, whole or not at all. `advance` gets each chunk's size."""
    if not subjects:
        raise InputError("A cohort needs at least one subject.")
    with closing(_chunks(population, seed, subjects, threads, advance)) as chunks:
        _write(path, chunks, _description(population, seed))


def join_shards(shards: Sequence[Path], path: Path) -> None:
    """Join consecutive shards of a cohort into the file that `write_cohort` would write."""

    def chunks() -> Iterator[pa.Table]:
        waiting: list[pa.Table] = []
        for shard in shards:
            with pq.ParquetFile(shard) as file:
                for group in range(file.num_row_groups):
                    joined = pa.concat_tables([*waiting, file.read_row_group(group)])
                    if len(joined) >= CHUNK:
                        yield joined.slice(0, CHUNK).combine_chunks()
                        joined = joined.slice(CHUNK)
                    waiting = [joined] if len(joined) else []
        yield from (table.combine_chunks() for table in waiting)

    _write(path, chunks(), read_description(shards[0]))


def read_description(path: Path | str) -> dict[str, Any]:
    """Return `format_version`, `seed` and `settings`, if this release can read the file."""
    try:
        description = dict(json.loads((pq.read_schema(path).metadata or {})[_ATTRS]))
        version = int(description["format_version"])
    except OSError as error:
        raise make_read_error(path, error) from None
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path} is not a cohort written by willisecho.") from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has cohort format {version}, and this willisecho reads up to "
            f"{FORMAT_VERSION}. Upgrade it."
        )
    return description


def read_cohort(path: Path | str) -> pd.DataFrame:
    """Read a cohort that `willisecho cohort` wrote.

    Parameters
    ----------
    path : path-like
        Its Parquet file.

    Returns
    -------
    pandas.DataFrame
        A row for each subject. Each column's name gives its unit. `attrs` holds the format's
        version, the seed and the settings.

    Raises
    ------
    InputError
        If the file is missing, is not a cohort, or comes from a later release.

    Examples
    --------
    >>> api.simulate_cohort(api.cow26(), 12, seed=7).to_parquet("cohort.parquet")
    >>> cohort = api.read_cohort("cohort.parquet")
    >>> len(cohort), cohort.attrs["seed"]
    (12, 7)
    """
    read_description(path)
    return pd.read_parquet(path)


def _description(population: Population, seed: int) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, "seed": seed, "settings": population.settings()}


def _table(population: Population, seed: int, subjects: range) -> pa.Table:
    draws = Draws(seed, subjects)
    return pa.table({"subject": draws.index, **population.columns(draws)})


def _chunks(
    population: Population, seed: int, subjects: range, threads: int, advance: Callable[[int], None]
) -> Generator[pa.Table, None, None]:
    """Yield the chunks in order, with at most one made ahead for each thread, to bound memory."""
    pending: deque[Future[pa.Table]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for first in range(0, len(subjects), CHUNK):
            pending.append(pool.submit(_table, population, seed, subjects[first : first + CHUNK]))
            last = first + CHUNK >= len(subjects)
            while len(pending) > (0 if last else threads - 1):
                table = pending.popleft().result()
                yield table
                advance(len(table))


def _write(path: Path, tables: Iterator[pa.Table], description: Mapping[str, Any]) -> None:
    with replacing(path) as scratch, scratch.open("wb") as file:
        first = next(tables)
        schema = first.schema.with_metadata({_ATTRS: json.dumps(description, sort_keys=True)})
        # Random doubles neither compress nor repeat, and trying takes longer than solving.
        plain = [field.name for field in schema if not pa.types.is_floating(field.type)]
        options = {"compression": "none", "use_dictionary": plain, "write_statistics": plain}
        with pq.ParquetWriter(file, schema, **options) as writer:
            for table in chain([first], tables):
                writer.write_table(table)
