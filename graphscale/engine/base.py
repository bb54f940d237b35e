"""What the algorithm asks of an engine.

A step is a SELECT in the SQL that DuckDB and Spark share, named after the table that it fills. Steps hold only
names and integers of our own making: the user's text reaches an engine as Arrow data, never inside a statement.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, groupby, pairwise
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

_Task = TypeVar("_Task")
_ROWS_A_COPY = 1_000_000


class Engine(ABC):
    is_distributed = False  # its tables are on other machines, where the functions that it is given run too

    @abstractmethod
    def table(self, name: str, select: str) -> int:
        """Compute a table and keep it, in place of any other of that name. Returns its number of rows."""

    @abstractmethod
    def insert(self, name: str, select: str) -> None:
        """Add rows to a table."""

    @abstractmethod
    def delete(self, name: str, columns: Sequence[str], keys: str) -> None:
        """Remove the rows that have, in any of these columns, a value that the one-column step `keys` selects."""

    @abstractmethod
    def recurse(self, name: str, seed: str, step: str) -> int:
        """Keep the least set of rows that holds `seed` and is closed under `step`, which reads `name` once."""

    @abstractmethod
    def load(self, name: str, data: pa.Table, append: bool = False) -> None:
        """Keep Arrow data as a table, or add it to one."""

    @abstractmethod
    def transform(
        self, name: str, select: str, function: Callable[[pa.RecordBatch], pa.Table], schema: pa.Schema
    ) -> None:
        """Keep what a picklable function makes of each batch of a step's rows."""

    @abstractmethod
    def rows(self, select: str) -> list[tuple[Any, ...]]:
        """The rows of a small result."""

    @abstractmethod
    def batches(self, select: str) -> Iterator[pa.RecordBatch]:
        """The rows of a large result."""

    @abstractmethod
    def empty(self, name: str) -> pa.Table:
        """A table's columns, without rows."""

    @abstractmethod
    def drop(self, *names: str) -> None:
        """Free these tables."""

    @abstractmethod
    def joined(self, text: str, separator: str = " ") -> str:
        """Spell the aggregate that sorts a group's strings and joins them. It passes over nulls."""

    @abstractmethod
    def close(self) -> None: ...

    def produce(
        self, name: str, tasks: Sequence[_Task], function: Callable[[_Task], Iterable[pa.Table]], schema: pa.Schema
    ) -> None:
        """Keep all that a picklable function makes of these tasks."""
        self.load(name, pa.Table.from_batches([], schema))
        for table in chain.from_iterable(map(function, tasks)):
            self.load(name, table, append=True)

    def each_group(self, select: str, columns: Sequence[str], action: Callable[[pa.Table], None]) -> None:
        """Give a picklable action each group of rows that agree in these integer columns, at least once."""

        def runs() -> Iterator[tuple[list[int], pa.RecordBatch]]:
            for batch in filter(len, self.batches(f"SELECT * FROM ({select}) g ORDER BY {', '.join(columns)}")):
                keys = np.stack([np.from_dlpack(batch[column]) for column in columns], axis=1)
                starts = np.flatnonzero((keys[1:] != keys[:-1]).any(axis=1)) + 1
                for start, end in pairwise([0, *starts.tolist(), len(batch)]):
                    yield keys[start].tolist(), batch[start:end]

        for _, group in groupby(runs(), key=lambda run: run[0]):
            action(pa.Table.from_batches([rows for _, rows in group]))

    def head(self, name: str, select: str, columns: Sequence[str], rows: int) -> int:
        """Keep at most so many rows of a step, numbered in `n`. Asking for more gives the same rows first."""
        listed = ", ".join(columns)
        first = f"SELECT {listed} FROM ({select}) h ORDER BY {listed}" + f" LIMIT {rows}" * (rows < 1 << 31)
        return self.table(name, f"SELECT {listed}, row_number() OVER (ORDER BY {listed}) AS n FROM ({first}) h")

    def copy(self, name: str, source: "Engine") -> None:
        """Keep a table of another engine."""
        self.load(name, source.empty(name))
        held: list[pa.RecordBatch] = []
        for batch in source.batches(f"SELECT * FROM {name}"):
            held.append(batch)
            if sum(map(len, held)) >= _ROWS_A_COPY:
                self.load(name, pa.Table.from_batches(held), append=True)
                held.clear()
        if held:
            self.load(name, pa.Table.from_batches(held), append=True)

    def put(self, name: str, columns: str, rows: Iterable[Sequence[int]]) -> int:
        """Keep rows of integers as a table. `columns` is a list such as "star, role". Returns their number."""
        names = columns.split(", ")
        values = np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, len(names)).T.copy()
        count = values.shape[1]
        arrays = [pa.Array.from_buffers(pa.int64(), count, [None, pa.py_buffer(column)]) for column in values]
        self.load(name, pa.Table.from_arrays(arrays, names))
        return int(count)

    def value(self, select: str) -> int:
        """The one number that a step selects; 0 for the sum of no rows."""
        return int(self.rows(select)[0][0] or 0)


def among(column: str, numbers: Iterable[int]) -> str:
    """A test for a few numbers.

    >>> among("role", [4, 2]), among("role", [])
    ('role IN (2, 4)', 'FALSE')
    """
    listed = ", ".join(map(str, sorted(numbers)))
    return f"{column} IN ({listed})" if listed else "FALSE"
