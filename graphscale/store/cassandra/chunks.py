"""The tables of a result in `chunks`: each is spread over partitions of a few megabytes of compressed Arrow data.

A chunk's number is a hash of its bytes, so tasks need not agree on anything, and one that runs twice does no harm.
Only the individuals are dealt out by id, so that a reader knows where to find one.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple
from uuid import UUID

import numpy as np
import pyarrow as pa
from xxhash import xxh3_64_intdigest

from graphscale.engine import Engine, packing
from graphscale.engine.exchange import bundles, records
from graphscale.errors import GraphscaleError
from graphscale.rdf.arrays import to_arrow, to_numpy
from graphscale.store.cassandra.connection import Connection
from graphscale.store.cassandra.schema import KEPT
from graphscale.store.cassandra.values import bigint
from graphscale.store.graph import ASSERTED
from graphscale.store.result import INDIVIDUALS

MISSING = "part of the result is missing"
_BYTES_A_CHUNK = 4 << 20  # before compression
_BYTES_A_SLICE = 512 << 10
_SLICES_A_PAGE = 8


class Extent(NamedTuple):
    """How much was written of a table. Whoever reads less knows that something is missing."""

    rows: int = 0
    chunks: int = 0
    numbers: list[int] | None = None  # of the chunks, unless they are counted from 0
    checksum: int = 0  # tells the writer whether the table has changed since

    def listed(self) -> Sequence[int]:
        return range(self.chunks) if self.numbers is None else self.numbers


@dataclass(frozen=True)
class Chunks:
    connection: Connection
    generation: UUID

    def put(self, name: str, number: int, data: bytes) -> None:
        slices = (data[start : start + _BYTES_A_SLICE] for start in range(0, len(data), _BYTES_A_SLICE))
        key = self.generation.bytes, name.encode(), bigint(number)
        self.connection.write(
            "INSERT INTO {keyspace}.chunks (generation, name, number, slice, data) VALUES (?, ?, ?, ?, ?)",
            [((*key, n.to_bytes(4), each) for n, each in enumerate(slices))],
        )

    def get(self, name: str, number: int) -> bytes:
        select = "SELECT data FROM {keyspace}.chunks WHERE generation = ? AND name = ? AND number = ?"
        slices = self.connection.pages(select, self.generation, name, number, size=_SLICES_A_PAGE)
        return b"".join(data for (data,) in slices)

    def save(self, engine: Engine, name: str, written: Mapping[str, Extent]) -> Extent:
        """Write a table, unless it is `written` as it is now."""
        if not (rows := engine.value(f"SELECT count(*) FROM {name}")):
            return Extent()
        select = f"SELECT {', '.join(KEPT[name])} FROM {name}"
        if name == INDIVIDUALS:
            chunks = 1 + 16 * rows // _BYTES_A_CHUNK
            engine.exchange(select, partial(_deal_individuals, chunks), [self._put_individuals])
            return Extent(rows, chunks)
        ids = ", ".join(column for column in KEPT[name] if column != "text")
        checksum = engine.value(f"SELECT sum(hash({ids}) % 2147483647) FROM {name}") if name in ASSERTED else 0
        if (earlier := written.get(name)) and (earlier.rows, earlier.checksum) == (rows, checksum):
            return earlier
        numbers = sorted(map(int, engine.consume(select, partial(self._put_rows, name))))
        return Extent(rows, len(numbers), numbers, checksum)

    def fetch(self, engine: Engine, name: str, extent: Extent) -> None:
        """Fill a table. The engine's tasks share the chunks out."""
        if not extent.rows:  # which would cost Spark a job
            engine.load(name, pa.Table.from_batches([], _schema(name)))
            return
        engine.produce(name, extent.listed(), partial(self._rows, name), _schema(name))
        if engine.value(f"SELECT count(*) FROM {name}") != extent.rows:
            raise self.missing()

    def fetch_individual(self, engine: Engine, extent: Extent, x: int) -> None:
        """Fill the table of individuals with the one chunk that has this one."""
        if not (rows := list(self._rows(INDIVIDUALS, abs(x) % extent.chunks))):
            raise self.missing()
        engine.load(INDIVIDUALS, *rows)

    def missing(self) -> GraphscaleError:
        return GraphscaleError(f"{self.connection.address}: {MISSING}; if a run has just replaced it, open it again")

    def _put_individuals(self, share: pa.Table) -> list[pa.RecordBatch]:
        columns = records(share, 0, 2)
        rows = pa.Table.from_arrays(list(map(to_arrow, columns[:, columns[0].argsort()])), schema=_schema(INDIVIDUALS))
        self.put(INDIVIDUALS, share["share"][0].as_py(), packing.pack(rows))
        return []

    def _put_rows(self, name: str, batches: Iterable[pa.RecordBatch]) -> Iterator[str]:
        for rows in _gathered(batches):
            data = packing.pack(rows.cast(_schema(name)))
            self.put(name, number := xxh3_64_intdigest(data) >> 1, data)
            yield str(number)

    def _rows(self, name: str, number: int) -> Iterator[pa.Table]:
        if data := self.get(name, number):
            try:
                yield packing.unpack(data)
            except (pa.ArrowException, OSError):
                raise self.missing() from None


def _deal_individuals(chunks: int, batch: pa.RecordBatch) -> Iterator[pa.RecordBatch]:
    x, star = (to_numpy(column.cast(pa.int64())) for column in batch.columns)
    return bundles(0, np.abs(np.fmod(x, chunks)), x, star)


def _gathered(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.Table]:
    """The same rows, in tables of about a chunk's size."""
    held: list[pa.RecordBatch] = []
    for batch in filter(len, batches):
        step = 1 + len(batch) * _BYTES_A_CHUNK // batch.nbytes
        for start in range(0, len(batch), step):
            held.append(batch[start : start + step])
            if sum(each.nbytes for each in held) >= _BYTES_A_CHUNK:
                yield pa.Table.from_batches(held)
                held = []
    if held:
        yield pa.Table.from_batches(held)


def _schema(name: str) -> pa.Schema:
    return pa.schema([(column, pa.string() if column == "text" else pa.int64()) for column in KEPT[name]])
