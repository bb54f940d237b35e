"""An engine for a handful of facts. A statement costs SQLite microseconds, where DuckDB takes half a millisecond."""

import re
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, repeat
from typing import Any

import numpy as np
import pyarrow as pa

from graphscale.engine import Engine
from graphscale.rdf.arrays import strings, to_arrow

_TICK = 1000
_MOST_SCANNED = 300
_FILTER = re.compile(r"\b(SEMI|ANTI) JOIN ")
_CONDITION = re.compile(r"(?:\s+(\w+))?\s+(?:USING \(([^)]+)\)|ON ([\w.]+ = [\w.]+(?: AND [\w.]+ = [\w.]+)*))")


class _BitOr:
    def __init__(self) -> None:
        self.bits = 0

    def step(self, bits: int) -> None:
        self.bits |= bits

    def finalize(self) -> int:
        return self.bits


class _Joined:
    def __init__(self) -> None:
        self.texts, self.separator = list[str](), ""

    def step(self, text: str, separator: str) -> None:
        self.texts.append(text)
        self.separator = separator

    def finalize(self) -> str:
        return self.separator.join(sorted(self.texts))


class SQLiteEngine(Engine):
    """Empties tables instead of dropping them, because a change of schema makes SQLite compile each statement anew."""

    def __init__(self, instructions: int | None = None) -> None:
        """After so many `instructions` in all, a step raises `sqlite3.OperationalError`."""
        self._connection = connection = sqlite3.connect(":memory:", cached_statements=1024)
        connection.execute("PRAGMA temp_store = MEMORY")
        connection.create_aggregate("bit_or", 1, _BitOr)
        connection.create_aggregate("joined", 2, _Joined)  # type: ignore[arg-type]
        connection.create_function("least", 2, min)
        connection.create_function("greatest", 2, max)
        connection.create_function("concat", -1, lambda *parts: "".join(map(str, parts)))
        if instructions:
            connection.set_progress_handler(chain(repeat(0, instructions // _TICK), repeat(1)).__next__, _TICK)
        self._columns: dict[str, list[str]] = {}

    def table(self, name: str, select: str) -> int:
        cursor = self._connection.execute(_translated(select))
        return self._keep(name, [column[0] for column in cursor.description], cursor.fetchall())

    def insert(self, name: str, select: str) -> None:
        self._index(name, self._connection.execute(f"INSERT INTO {name} {_translated(select)}").rowcount)

    def delete(self, name: str, columns: Sequence[str], keys: str) -> None:
        for column in columns:
            self._connection.execute(f"DELETE FROM {name} WHERE {column} IN ({_translated(keys)})")

    def recurse(self, name: str, seed: str, step: str) -> int:
        return self.table(name, f"WITH RECURSIVE {name} AS (SELECT * FROM ({seed}) UNION {step}) SELECT * FROM {name}")

    def put(self, name: str, columns: str, rows: Iterable[Sequence[int]]) -> int:
        return self._keep(name, columns.split(", "), list(rows))

    def load(self, name: str, data: pa.Table, append: bool = False) -> None:
        rows = list(zip(*(column.to_pylist() for column in data.columns), strict=True))
        self._keep(name, data.column_names, rows, append)

    def transform(
        self, name: str, select: str, function: Callable[[pa.RecordBatch], pa.Table], schema: pa.Schema
    ) -> None:
        self._keep(name, schema.names, [])
        for batch in self.batches(select):
            self.load(name, function(batch), append=True)

    def rows(self, select: str) -> list[tuple[Any, ...]]:
        return self._connection.execute(_translated(select)).fetchall()

    def batches(self, select: str) -> Iterator[pa.RecordBatch]:
        cursor = self._connection.execute(_translated(select))
        if columns := list(zip(*cursor, strict=True)):
            arrays = [strings(values) if isinstance(values[0], str) else _numbers(values) for values in columns]
            yield pa.RecordBatch.from_arrays(arrays, [column[0] for column in cursor.description])

    def empty(self, name: str) -> pa.Table:
        return pa.Table.from_arrays([pa.nulls(0) for _ in self._columns[name]], self._columns[name])

    def drop(self, *names: str) -> None:
        for name in self._columns.keys() & names:
            self._connection.execute(f"DELETE FROM {name}")

    def joined(self, text: str, separator: str = " ") -> str:
        return f"joined({text}, '{separator}')"

    def close(self) -> None:
        self._connection.close()

    def _keep(self, name: str, columns: list[str], rows: Sequence[Sequence[Any]], append: bool = False) -> int:
        if self._columns.get(name) != columns:
            self._connection.execute(f"DROP TABLE IF EXISTS {name}")
            self._connection.execute(f"CREATE TABLE {name} ({', '.join(map(repr, columns))})")
            self._columns[name] = columns
        elif not append:
            self.drop(name)
        if rows:
            self._connection.executemany(f"INSERT INTO {name} VALUES ({', '.join('?' * len(columns))})", rows)
        self._index(name, len(rows))
        return len(rows)

    def _index(self, name: str, rows: int) -> None:
        """SQLite makes no index of its own for a correlated test, or where it expects few look-ups."""
        if rows > _MOST_SCANNED and (first := self._columns[name][0]) in ("x", "s", "id"):
            self._connection.execute(f"CREATE INDEX IF NOT EXISTS {name}_index ON {name} ({first})")


def _numbers(values: Sequence[int]) -> pa.Array:
    return to_arrow(np.array(values, np.int64))


@lru_cache(maxsize=1024)
def _translated(select: str) -> str:
    """SQLite has no semi and anti joins, so each becomes a test on a join with one row.

    >>> _translated("SELECT x FROM nodes ANTI JOIN same USING (x)")
    'SELECT x FROM nodes JOIN (SELECT 1) ON (x) NOT IN (SELECT x FROM same)'
    """
    while join := _FILTER.search(select):
        end = _end_of_table(select, join.end())
        condition = _CONDITION.match(select, end)
        assert condition, select
        table, (alias, columns, equal) = select[join.end() : end], condition.groups("")
        negation = "NOT " * (join[1] == "ANTI")
        if negation and "," in columns:  # NOT IN would search all rows for nulls, at each miss
            test = f"(({columns}) IN (SELECT {columns} FROM {table})) IS NOT TRUE"
        elif columns:
            test = f"({columns}) {negation}IN (SELECT {columns} FROM {table})"
        else:
            test = f"{negation}EXISTS (SELECT 1 FROM {table} {alias} WHERE {equal})"
        select = f"{select[: join.start()]}JOIN (SELECT 1) ON {test}{select[condition.end() :]}"
    return select


def _end_of_table(select: str, start: int) -> int:
    """Where the name or the bracketed step that starts here ends."""
    depth = 0
    for position in range(start, len(select)):
        depth += (select[position] == "(") - (select[position] == ")")
        if not depth and select[position].isspace():
            return position
    return len(select)
