"""What the algorithm asks of an engine.

A step is a SELECT in the SQL that DuckDB and Spark share, named after the table that it fills. Steps hold only
names and integers of our own making: the user's text reaches an engine as Arrow data, never inside a statement.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa


class Engine(ABC):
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
    def joined(self, text: str) -> str:
        """Spell the aggregate that sorts a group's strings and joins them with spaces."""

    @abstractmethod
    def close(self) -> None: ...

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
