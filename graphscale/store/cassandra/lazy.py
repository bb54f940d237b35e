"""The embedded engine over tables that are fetched when a statement first names them."""

import re
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from graphscale.engine.duckdb import DuckDBEngine
from graphscale.store.cassandra.chunks import Chunks, Extent

# A statement that plainly needs one individual's row, and so one chunk of that table.
_LOOK_UP = re.compile(
    r"SELECT \w+ FROM individuals(?: JOIN (?!individuals)\w+ (?:USING \(\w+\)|ON \w+ = \w+))* WHERE x = (-?\d+)"
)


class LazyEngine(DuckDBEngine):
    """It closes the connection of the chunks when it is closed itself."""

    def __init__(self, memory_limit: int | None, chunks: Chunks, extents: dict[str, Extent]) -> None:
        self._chunks, self._absent = chunks, dict(extents)
        super().__init__(memory_limit)

    def load(self, name: str, data: pa.Table, append: bool = False) -> None:
        self._provide(name)  # before the data is offered to DuckDB, since fetching loads data too
        super().load(name, data, append)

    def batches(self, select: str) -> Iterator[pa.RecordBatch]:
        self._provide(select)
        return super().batches(select)

    def empty(self, name: str) -> pa.Table:
        self._provide(name)
        return super().empty(name)

    def close(self) -> None:
        self._absent.clear()
        self._chunks.connection.close()
        super().close()

    def _run(self, statement: str) -> list[tuple[Any, ...]]:
        self._provide(statement)
        return super()._run(statement)

    def _provide(self, statement: str) -> None:
        look_up = _LOOK_UP.fullmatch(" ".join(statement.split()))
        for name in self._absent.keys() & re.findall(r"\w+", statement):
            extent, whole = self._absent.pop(name), False
            try:
                if look_up and name == "individuals" and extent.chunks > 1:
                    self._chunks.fetch_individual(self, extent, int(look_up[1]))
                else:
                    self._chunks.fetch(self, name, extent)
                    whole = True
            finally:
                if not whole:
                    self._absent[name] = extent
