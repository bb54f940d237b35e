"""The embedded engine over tables that are fetched when a statement first names them."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pyarrow as pa

from graphscale.engine import Engine
from graphscale.engine.duckdb import DuckDBEngine


class LazyEngine(DuckDBEngine):
    def __init__(
        self,
        memory_limit: int | None,
        tables: Iterable[str],
        fetch: Callable[[Engine, str], None],
        disconnect: Callable[[], None],
    ) -> None:
        self._absent, self._fetch, self._disconnect = set(tables), fetch, disconnect
        super().__init__(memory_limit)

    def batches(self, select: str) -> Iterator[pa.RecordBatch]:
        self._provide(select)
        return super().batches(select)

    def empty(self, name: str) -> pa.Table:
        self._provide(name)
        return super().empty(name)

    def close(self) -> None:
        self._absent.clear()
        self._disconnect()
        super().close()

    def _run(self, statement: str) -> list[tuple[Any, ...]]:
        self._provide(statement)
        return super()._run(statement)

    def _provide(self, statement: str) -> None:
        for name in self._absent.intersection(re.findall(r"\w+", statement)):
            self._absent.remove(name)
            try:
                self._fetch(self, name)
            except BaseException:
                self._absent.add(name)  # so that no answer comes from half a table
                raise
