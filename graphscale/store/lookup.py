"""Finds the rows of a result's tables by one column, with changes that are not written yet laid over them.

A look-up is a scan at first. Once a column has been scanned often, the table is sorted by it into a temporary file,
and from then on a look-up costs the same in a store of any size.
"""

import math
import tempfile
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from contextlib import ExitStack
from functools import cached_property
from itertools import chain
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from graphscale.engine import Engine
from graphscale.engine.base import among
from graphscale.engine.duckdb import DuckDBEngine
from graphscale.rdf.arrays import concatenated, offsets_of, to_numpy
from graphscale.store.changes import Changes, Row, columns_of
from graphscale.store.graph import TERMS

_MOST_OVERLAID = 500_000  # keys, beyond which a table is better sorted again

Choice = tuple[str, Collection[int]]  # a further column, and the values that it may have


class TooMany(Exception):
    """More rows are asked for than are allowed."""


class Tables:
    def __init__(self, engine: Engine, patience: float = math.inf) -> None:
        """`patience` is the number of scans after which a column is sorted."""
        self.seen = defaultdict[str, dict[Row, set[int]]](dict)  # what scans have found, with its row ids
        self._engine, self._patience = engine, patience
        self._columns: dict[str, dict[str, _Column]] = defaultdict(dict)
        self._unwritten = Changes()
        self._allowed = math.inf

    def allow(self, rows: float) -> None:
        """Start a piece of work that may read so many rows."""
        self._allowed = rows

    def forget(self) -> None:
        """Free the rows that have been read."""
        self.seen.clear()
        for columns in self._columns.values():
            for column in columns.values():
                column.known.clear()

    def spend(self, rows: int) -> None:
        self._allowed -= rows
        if self._allowed < 0:
            raise TooMany

    def find(self, table: str, column: str, keys: Iterable[int], choice: Choice | None = None) -> list[Row]:
        return list(chain.from_iterable(self.grouped(table, column, keys, choice).values()))

    def grouped(
        self, table: str, column: str, keys: Iterable[int], choice: Choice | None = None
    ) -> dict[int, list[Row]]:
        """The rows of each key."""
        keys, source = set(keys), self._column(table, column)
        if choice and not choice[1]:
            return {key: [] for key in keys}
        known = {} if choice else source.known
        if missing := keys - known.keys():
            rows = source.rows(missing, choice, self._allowed, self.seen[table])
            self.spend(len(rows))
            known.update((key, []) for key in missing)
            for row in rows:
                known[row[source.place]].append(row)
        found = {key: known[key] for key in keys}
        for key in keys & source.overlay.keys():
            overlay = source.overlay[key]
            came = [row for row, sign in overlay.items() if sign > 0]
            if choice:
                came = [row for row in came if row[columns_of(table).index(choice[0])] in choice[1]]
            found[key] = [row for row in found[key] if row not in overlay] + came
        return found

    def pairs(self, table: str, column: str, keys: Iterable[int], other: str) -> set[tuple[int, int]]:
        """Each key with the values of another column. A key with millions of rows costs little."""
        keys, source, place = set(keys), self._column(table, column), columns_of(table).index(other)
        counts = source.counts(keys, other) if keys else Counter()
        for key in keys & source.overlay.keys():
            for row, sign in source.overlay[key].items():
                counts[key, row[place]] += sign
        return {pair for pair, count in counts.items() if count > 0}

    def everything(self, table: str) -> set[Row]:
        stored = self._engine.rows(f"SELECT {', '.join(columns_of(table))} FROM {table}")
        return set(stored) - self._unwritten.gone[table] | self._unwritten.came[table]

    def values(self, table: str, column: str, keys: Iterable[int]) -> dict[int, Any]:
        """Of a table with a key and one more column."""
        return {row[0]: row[1] for row in self.find(table, column, keys)}

    def texts(self, ids: Iterable[int]) -> dict[int, str]:
        return self.values(TERMS, "id", ids)

    def apply(self, changes: Changes) -> None:
        self._unwritten.include(changes)
        for table in changes.tables():
            for column in self._columns[table].values():
                column.lay_over(changes)

    def take_as_written(self) -> None:
        """The engine's tables now have all that was applied."""
        self._unwritten = Changes()
        self.forget()
        for columns in self._columns.values():
            for name, column in list(columns.items()):
                if not column.index or len(column.overlay) > _MOST_OVERLAID:
                    del columns[name]

    def _column(self, table: str, name: str) -> "_Column":
        if name not in self._columns[table]:
            self._columns[table][name] = column = _Column(self._engine, table, name, self._patience)
            column.lay_over(self._unwritten)
        return self._columns[table][name]


class _Column:
    def __init__(self, engine: Engine, table: str, name: str, patience: float) -> None:
        self._engine, self._table, self._name, self._patience = engine, table, name, patience
        self._columns = columns_of(table)
        self.place = self._columns.index(name)
        self.index: _Index | None = None
        self.overlay: dict[int, dict[Row, int]] = {}  # 1 for a row that has come, -1 for one that has gone
        self.known: dict[int, list[Row]] = {}  # as read, without the overlay

    def lay_over(self, changes: Changes) -> None:
        for rows, sign in ((changes.gone[self._table], -1), (changes.came[self._table], 1)):
            for row in rows:
                overlay = self.overlay.setdefault(row[self.place], {})
                if not overlay.pop(row, 0):
                    overlay[row] = sign
                elif not overlay:
                    del self.overlay[row[self.place]]

    def rows(self, keys: set[int], choice: Choice | None, most: float, seen: dict[Row, set[int]]) -> list[Row]:
        """All of them, or more than `most`."""
        if index := self._sorted():
            return index.rows(keys, choice and (self._columns.index(choice[0]), choice[1]), most)
        if self._is_empty:
            return []
        where = f"WHERE {among(*choice)}" if choice else ""
        limit = f"LIMIT {int(most) + 1}" if most < math.inf else ""
        rest = f"{', '.join(self._columns)} FROM {self._scan(keys)} {where} {limit}"
        if not isinstance(self._engine, DuckDBEngine):
            return self._engine.rows(f"SELECT {rest}")
        rows = self._engine.rows(f"SELECT {self._table}.rowid, {rest}")
        for row in rows:
            seen.setdefault(row[1:], set()).add(row[0])
        return [row[1:] for row in rows]

    def counts(self, keys: set[int], other: str) -> Counter[tuple[int, int]]:
        if index := self._sorted():
            return index.counts(keys, self._columns.index(other))
        rows = self._engine.rows(f"SELECT {self._name}, {other}, count(*) FROM {self._scan(keys)} GROUP BY 1, 2")
        return Counter({(key, value): count for key, value, count in rows})

    @cached_property
    def _is_empty(self) -> bool:
        return not self._engine.rows(f"SELECT 1 FROM {self._table} LIMIT 1")

    def _scan(self, keys: set[int]) -> str:
        self._engine.put("sought", self._name, ((key,) for key in keys))
        return f"{self._table} SEMI JOIN sought USING ({self._name})"

    def _sorted(self) -> "_Index | None":
        self._patience -= 1
        if self._patience < 0 and not self.index:
            self.index = _Index(self._engine, self._table, self._columns, self.place)
        return self.index


class _Index:
    """A table's columns in the order of one, in files that have no name. Of a text, the column has its end."""

    def __init__(self, engine: Engine, table: str, columns: list[str], place: int) -> None:
        self._has_text = columns[-1] == "text"
        with ExitStack() as stack:
            *files, texts = (stack.enter_context(tempfile.TemporaryFile()) for _ in range(len(columns) + 1))
            for batch in engine.batches(f"SELECT {', '.join(columns)} FROM {table} ORDER BY {columns[place]}"):
                for name, file in zip(columns, files, strict=True):
                    if name == "text":
                        ends = offsets_of(batch[name]).astype(np.int64)
                        file.write((ends[1:] - ends[0] + texts.tell()).data)
                        texts.write(concatenated(batch[name]))
                    else:
                        file.write(to_numpy(batch[name]).astype(np.int64, copy=False).data)
            self._columns, self._texts = [_mapped(file, np.int64) for file in files], _mapped(texts, np.uint8)
        self._keys = self._columns[place]

    def rows(self, keys: set[int], choice: tuple[int, Collection[int]] | None, most: float) -> list[Row]:
        _, starts, ends = self._spans(keys)
        sizes = ends - starts
        places = np.repeat(ends - np.cumsum(sizes), sizes) + np.arange(sizes.sum())
        if choice:
            places = places[np.isin(self._columns[choice[0]][places], list(choice[1]))]
        if len(places) > most:
            raise TooMany
        columns = [column[places].tolist() for column in self._columns]
        if self._has_text:
            firsts = np.where(places > 0, self._columns[-1][places - 1], 0).tolist()
            columns[-1] = [str(self._texts[a:b].data, "utf-8") for a, b in zip(firsts, columns[-1], strict=True)]
        return list(zip(*columns, strict=True))

    def counts(self, keys: set[int], other: int) -> Counter[tuple[int, int]]:
        found = Counter[tuple[int, int]]()
        for key, start, end in zip(*(each.tolist() for each in self._spans(keys)), strict=True):
            rest = self._columns[other][start:end]
            while count := len(rest):  # the values are few, so this is quicker than sorting
                value, rest = int(rest[0]), rest[rest != rest[0]]
                found[key, value] = count - len(rest)
        return found

    def _spans(self, keys: set[int]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        sought = np.fromiter(keys, np.int64, len(keys))
        return sought, self._keys.searchsorted(sought), self._keys.searchsorted(sought, "right")


def _mapped(file: IO[bytes], kind: Any) -> NDArray[Any]:
    file.flush()
    return np.asarray(np.memmap(file, kind, "r")) if file.tell() else np.empty(0, kind)
