"""What the algorithm asks of an engine.

A step is a SELECT in the SQL that DuckDB and Spark share, named after the table that it fills. Steps hold only
names and integers of our own making: the user's text reaches an engine as Arrow data, never inside a statement.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from graphscale.engine.exchange import Deal, Stage, run_here

_Task = TypeVar("_Task")
_ROWS_A_COPY = 1_000_000
_LONGEST_LIST = 64


class Engine(ABC):
    is_distributed = False  # its tables are on other machines, where the functions that it is given run too
    memory_limit: int | None = None  # in bytes, if the user has set one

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

    def exchange(self, select: str, deal: Deal, stages: Sequence[Stage]) -> None:
        """Have a step's rows dealt out to shares. Each stage gets each share at least once, and deals to the next."""
        run_here(self.batches(select), deal, stages)

    def consume(self, select: str, action: Callable[[Iterator[pa.RecordBatch]], Iterable[str]]) -> list[str]:
        """Give a picklable action a step's rows, in one or more shares, and return what it says of them.

        An action may be run again on a share. Then only what it says the last time counts.
        """
        return list(action(self.batches(select)))

    def walk(self, name: str, seed: str, hops: str, ends: Mapping[str, str], carried: Sequence[str] = ()) -> int:
        """Keep all that the rows of `seed` reach along the table `hops`. Unlike `recurse`, this may take long strides.

        `ends` pairs each column of a hop's start with that of its end. A row has the `carried` columns, which stay as
        they are and which `hops` lacks, and then those of a start.
        """
        return self.recurse(name, seed, hop(name, hops, ends, carried))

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

    def among(self, column: str, numbers: Collection[int]) -> str:
        """A test for any number of numbers. Many of them go into a table, which is named after them."""
        if len(numbers) <= _LONGEST_LIST:
            return among(column, numbers)
        self.put(name := f"numbers_{abs(hash(frozenset(numbers)))}", "number", ((each,) for each in numbers))
        return f"{column} IN (SELECT number FROM {name})"

    def value(self, select: str) -> int:
        """The one number that a step selects; 0 for the sum of no rows."""
        return int(self.rows(select)[0][0] or 0)


def hop(rows: str, hops: str, ends: Mapping[str, str], carried: Sequence[str]) -> str:
    """One step of a walk.

    >>> hop("walks", "hops", {"x": "y"}, ["s"])
    'SELECT w.s, h.y AS x FROM walks w JOIN hops h ON w.x = h.x'
    """
    columns = [*(f"w.{column}" for column in carried), *(f"h.{end} AS {start}" for start, end in ends.items())]
    return f"SELECT {', '.join(columns)} FROM {rows} w JOIN {hops} h ON {' AND '.join(f'w.{c} = h.{c}' for c in ends)}"


def among(column: str, numbers: Iterable[int]) -> str:
    """A test for a few numbers.

    >>> among("role", [4, 2]), among("role", [])
    ('role IN (2, 4)', 'FALSE')
    """
    listed = ", ".join(map(str, sorted(numbers)))
    return f"{column} IN ({listed})" if listed else "FALSE"


def narrowed(column: str, numbers: Collection[int]) -> str:
    """A test that at least these numbers pass, to spare a join most of its rows. With many it would spare few.

    >>> narrowed("role", [4, 2]), narrowed("role", range(1000))
    ('role IN (2, 4)', 'TRUE')
    """
    return among(column, numbers) if len(numbers) <= _LONGEST_LIST else "TRUE"
