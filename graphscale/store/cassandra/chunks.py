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
_NUMBERS = ("n0", "n1", "n2", "n3")
_LEAST_TOKEN, _GREATEST_TOKEN = -(1 << 63), (1 << 63) - 1  # no key has the least


class Extent(NamedTuple):
    """How much was written of a table. Whoever reads less knows that something is missing."""

    rows: int = 0
    chunks: int = 0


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

    def save(self, engine: Engine) -> dict[str, Extent]:
        """Write all tables. They go through the engine together, since each step has its price on Spark."""
        sizes = (
            f"SELECT {kind}, count(*), {'sum(length(text))' if 'text' in columns else 0} FROM {name}"
            for kind, (name, columns) in enumerate(KEPT.items())
        )
        extents, selects = {}, []
        for (kind, rows, text), name in zip(sorted(engine.rows(" UNION ALL ".join(sizes))), KEPT, strict=True):
            columns = KEPT[name]
            chunks = 1 + (8 * len(columns) * rows + (text or 0)) // _BYTES_A_CHUNK
            extents[name] = Extent(rows, chunks)
            # Ids are hashes already. A subject may have very many triples, so their objects spread them too.
            chunk = f"abs({columns[0]} % {chunks} + {f'o % {chunks}' if 'o' in columns else 0}) % {chunks}"
            given = dict(zip(_places(name), columns, strict=True))
            cells = (f"{given.get(place, 'NULL')} AS {place}" for place in (*_NUMBERS, "text"))
            selects.append(f"SELECT {kind} AS kind, {chunk} AS chunk, {', '.join(cells)} FROM {name}")
        engine.each_group(" UNION ALL ".join(selects), ["kind", "chunk"], self._put_rows)
        return extents

    def scan(self, engine: Engine, name: str, extent: Extent) -> None:
        """Fill a table by token range, so that each of the engine's tasks asks few nodes."""
        if not extent.rows:  # which would cost a scan, and Spark a job
            engine.load(name, pa.Table.from_batches([], _schema(name)))
            return
        step = (1 << 64) // extent.chunks
        bounds = [*(_LEAST_TOKEN + n * step for n in range(extent.chunks)), _GREATEST_TOKEN]
        engine.produce(name, list(pairwise(bounds)), partial(self._scan, name), _schema(name))
        self._check(engine, name, extent)

    def fetch(self, engine: Engine, name: str, extent: Extent) -> None:
        """Fill a table by key, which touches no other partition."""
        engine.produce(name, range(extent.chunks), lambda n: self._unpacked([self.get(name, n)]), _schema(name))
        self._check(engine, name, extent)

    def fetch_around(self, engine: Engine, name: str, extent: Extent, key: int) -> None:
        """Fill a table with the one chunk that holds the rows with this first column. Not for tables of triples."""
        if not (data := self.get(name, abs(key) % extent.chunks)):
            raise self.missing()
        engine.produce(name, [[data]], self._unpacked, _schema(name))

    def missing(self) -> GraphscaleError:
        return GraphscaleError(
            f"{self.connection.address}: part of the result is missing; if a run has just replaced it, open it again"
        )

    def _put_rows(self, group: pa.Table) -> None:
        name = list(KEPT)[group["kind"][0].as_py()]
        rows = group.select(_places(name)).rename_columns(KEPT[name]).cast(_schema(name))
        rows = rows.sort_by([(column, "ascending") for column in KEPT[name]]).combine_chunks()
        self.put(name, group["chunk"][0].as_py(), packing.pack(rows))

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


def _schema(name: str) -> pa.Schema:
    return pa.schema([(column, pa.string() if column == "text" else pa.int64()) for column in KEPT[name]])


def _places(name: str) -> list[str]:
    """Where a table's columns go in the step that holds all tables."""
    return [column if column == "text" else place for column, place in zip(KEPT[name], _NUMBERS, strict=False)]
