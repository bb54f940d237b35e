"""The tables of a result in `chunks`: each is spread over partitions of a few megabytes of compressed Arrow data.

What a chunk holds depends on its rows alone, so a task that runs twice writes the same bytes twice.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple
from uuid import UUID

import pyarrow as pa

from graphscale.engine import Engine, packing
from graphscale.errors import GraphscaleError
from graphscale.store.cassandra.connection import Connection
from graphscale.store.cassandra.schema import KEPT

_BYTES_A_CHUNK = 4 << 20  # before compression
_BYTES_A_SLICE = 512 << 10
_SLICES_A_PAGE = 8
_LEAST_TOKEN, _GREATEST_TOKEN = -(1 << 63), (1 << 63) - 1  # no key has the least
_TYPES = {"text": pa.string()}


class Extent(NamedTuple):
    """How much was written of a table. Whoever reads less knows that something is missing."""

    columns: list[str]
    rows: int
    chunks: int

    @property
    def schema(self) -> pa.Schema:
        return _schema(self.columns)


@dataclass(frozen=True)
class Chunks:
    connection: Connection
    generation: UUID

    def put(self, name: str, number: int, data: bytes) -> None:
        slices = enumerate(data[start : start + _BYTES_A_SLICE] for start in range(0, len(data), _BYTES_A_SLICE))
        self.connection.write(
            "INSERT INTO {keyspace}.chunks (generation, name, number, slice, data) VALUES (?, ?, ?, ?, ?)",
            ((self.generation, name, number, *each) for each in slices),
        )

    def get(self, name: str, number: int) -> bytes:
        select = "SELECT data FROM {keyspace}.chunks WHERE generation = ? AND name = ? AND number = ?"
        slices = self.connection.pages(select, self.generation, name, number, size=_SLICES_A_PAGE)
        return b"".join(data for (data,) in slices)

    def save(self, engine: Engine, name: str) -> Extent:
        columns = engine.empty(name).column_names
        [(rows, text)] = engine.rows(f"SELECT count(*), {'sum(length(text))' if 'text' in columns else 0} FROM {name}")
        chunks = 1 + (8 * len(columns) * rows + (text or 0)) // _BYTES_A_CHUNK
        mixed = " + ".join(f"{column} % {chunks}" for column in KEPT[name])  # ids are hashes already
        if rows:
            select = f"SELECT *, abs({mixed}) % {chunks} AS chunk FROM {name}"
            engine.each_group(select, ["chunk"], partial(self._put_rows, name, columns))
        return Extent(columns, rows, chunks)

    def scan(self, engine: Engine, name: str, extent: Extent) -> None:
        """Fill a table by token range, so that each of the engine's tasks asks few nodes."""
        step = (1 << 64) // extent.chunks
        bounds = [*(_LEAST_TOKEN + n * step for n in range(extent.chunks)), _GREATEST_TOKEN]
        engine.produce(name, list(pairwise(bounds)), partial(self._scan, name), extent.schema)
        self._check(engine, name, extent)

    def fetch(self, engine: Engine, name: str, extent: Extent) -> None:
        """Fill a table by key, which touches no other partition."""
        engine.produce(name, range(extent.chunks), lambda n: self._unpacked([self.get(name, n)]), extent.schema)
        self._check(engine, name, extent)

    def missing(self) -> GraphscaleError:
        return GraphscaleError(
            f"{self.connection.address}: part of the result is missing; if a run has just replaced it, open it again"
        )

    def _put_rows(self, name: str, columns: list[str], group: pa.Table) -> None:
        rows = group.select(columns).cast(_schema(columns)).sort_by([(key, "ascending") for key in KEPT[name]])
        self.put(name, group["chunk"][0].as_py(), packing.pack(rows.combine_chunks()))

    def _scan(self, name: str, tokens: tuple[int, int]) -> Iterator[pa.Table]:
        token = "token(generation, name, number)"
        select = f"""SELECT number, data FROM {{keyspace}}.chunks
            WHERE {token} > ? AND {token} <= ? AND generation = ? AND name = ? ALLOW FILTERING"""
        slices = self.connection.pages(select, *tokens, self.generation, name, size=_SLICES_A_PAGE)
        return self._unpacked(b"".join(data for _, data in chunk) for _, chunk in groupby(slices, lambda row: row[0]))

    def _unpacked(self, chunks: Iterable[bytes]) -> Iterator[pa.Table]:
        for data in filter(None, chunks):
            try:
                yield packing.unpack(data)
            except (pa.ArrowException, OSError):
                raise self.missing() from None

    def _check(self, engine: Engine, name: str, extent: Extent) -> None:
        if engine.value(f"SELECT count(*) FROM {name}") != extent.rows:
            raise self.missing()


def _schema(columns: list[str]) -> pa.Schema:
    return pa.schema([(column, _TYPES.get(column, pa.int64())) for column in columns])
