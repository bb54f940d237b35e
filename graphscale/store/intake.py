"""Puts batches into the tables of triples and of terms, each row once. It holds on to the distinct terms' ids alone."""

import logging
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graphscale.engine import Engine
from graphscale.rdf.arrays import to_arrow
from graphscale.rdf.reader import Encoded
from graphscale.store.graph import Collision, terms_table
from graphscale.store.named_graphs import PLACED

log = logging.getLogger(__name__)

_TRIPLES_AN_INSERT = 500_000
_LONGEST_RUN = 1 << 23  # merging two runs takes as much memory again

_Numbers = NDArray[np.int64]


class _Seen:
    """A set of ids as a few sorted runs. Each id may come with a check, which must be the same every time."""

    def __init__(self) -> None:
        self._runs: list[_Numbers] = []  # a row of ids, and perhaps one of checks

    @property
    def nbytes(self) -> int:
        return sum(run.nbytes for run in self._runs)

    def add(self, *rows: _Numbers) -> NDArray[np.bool_]:
        """Marks one place of each id that is new. Raises `Collision` if an id comes with two checks."""
        order = rows[0].argsort()
        new = np.stack([row.take(order) for row in rows])
        is_new = np.ones(len(order), np.bool_)
        is_new[1:] = new[0, 1:] != new[0, :-1]
        if ((new[-1, 1:] != new[-1, :-1]) & ~is_new[1:]).any():
            raise Collision
        for run in self._runs:
            places = run[0].searchsorted(new[0])
            known = np.flatnonzero(run[0].take(places, mode="clip") == new[0])
            if (run[-1].take(places.take(known)) != new[-1].take(known)).any():
                raise Collision
            is_new[known] = False
        self._keep(new.compress(is_new, axis=1))
        marks = np.empty_like(is_new)
        marks[order] = is_new
        return marks

    def _keep(self, run: _Numbers) -> None:
        while self._runs and self._runs[-1].shape[1] <= min(2 * run.shape[1], _LONGEST_RUN):
            run = np.concatenate([self._runs.pop(), run], axis=1)
            run = run.take(run[0].argsort(kind="stable"), axis=1)
        if run.size:
            self._runs.append(run)


class Intake:
    """A batch has no repetitions of its own, so only the triples of a subject from an earlier one need a second look.

    Where the ids outgrow the engine's memory limit, or executors fill the tables too, the engine finds those.
    """

    def __init__(self, engine: Engine, triples: str, terms: str) -> None:
        self._engine, self._triples, self._terms = engine, triples, terms
        self._seen = None if engine.is_distributed else (_Seen(), _Seen())
        self._has_doubts = False
        engine.put(triples, "s, p, o", [])
        engine.put(PLACED, PLACED.columns, [])
        engine.load(terms, terms_table(pa.nulls(0, pa.string()), np.empty(0, np.int64)))

    def insert(self, batches: Iterable[Encoded]) -> None:
        held: list[Encoded] = []
        count = flushed = 0
        flushes: list[Future[None]] = []
        with ThreadPoolExecutor(1) as writer:  # so that reading goes on meanwhile
            for batch in batches:
                held.append(batch)
                count += batch.triples.shape[1]
                log.info("reading: %s triples", f"{count:,}", extra={"passing": True})
                if count - flushed >= _TRIPLES_AN_INSERT:
                    _wait(flushes)
                    flushes.append(writer.submit(self._flush, held))
                    held, flushed = [], count
            _wait(flushes)
        if held:
            self._flush(held)

    def finish(self) -> None:
        """Raises `Collision` if two terms have one id."""
        engine, triples, terms = self._engine, self._triples, self._terms
        if not self._seen:
            repeated = engine.table("repeated", f"SELECT id FROM {terms} GROUP BY id HAVING count(*) > 1")
            if self._once(terms, "id") > repeated:
                raise Collision
            if self._has_doubts:
                engine.insert(triples, "SELECT s, p, o FROM doubtful")
                engine.insert("repeated", "SELECT DISTINCT s FROM doubtful")
            self._once(triples, "s")
            engine.drop("repeated", "once")
        elif self._has_doubts:
            self._seen = None
            new = f"SELECT DISTINCT s, p, o FROM doubtful ANTI JOIN {triples} USING (s, p, o)"
            engine.insert(triples, new)
        if self._has_doubts:
            engine.drop("doubtful")
        pa.default_memory_pool().release_unused()

    def _once(self, table: str, column: str) -> int:
        """Keep once each row that has one of the `repeated` ids in this column. Returns how many those are."""
        repeated = f"(SELECT id AS {column} FROM repeated) r USING ({column})"
        count = self._engine.table("once", f"SELECT DISTINCT * FROM {table} SEMI JOIN {repeated}")
        self._engine.table(table, f"SELECT * FROM {table} ANTI JOIN {repeated} UNION ALL SELECT * FROM once")
        return count

    def _flush(self, held: list[Encoded]) -> None:
        engine, limit = self._engine, self._engine.memory_limit
        if self._seen and limit and sum(seen.nbytes for seen in self._seen) > limit // 3:
            self._seen = None
        terms = pa.concat_tables(terms_table(batch.terms, batch.ids) for batch in held)
        if self._seen:
            ids, checks = (np.concatenate(rows) for rows in zip(*((b.ids, b.checks) for b in held), strict=True))
            terms = _rows_of(terms, self._seen[0].add(ids, checks))
        engine.load(self._terms, terms, append=True)
        if plain := [batch.triples for batch in held if batch.graphs is None and batch.triples.size]:
            self._put_triples(plain)
        if placed := [_columns("spog", *batch.triples, batch.graphs) for batch in held if batch.graphs is not None]:
            engine.load(PLACED, pa.concat_tables(placed), append=True)

    def _put_triples(self, batches: list[_Numbers]) -> None:
        triples = np.concatenate(batches, axis=1)
        # Runs of one predicate let a scan pass over the others.
        order = (triples[1] >> 48).astype(np.int16).argsort(kind="stable")
        if self._seen:
            is_start = np.ones(triples.shape[1], np.bool_)
            is_start[1:] = triples[0, 1:] != triples[0, :-1]
            is_start[np.cumsum([batch.shape[1] for batch in batches[:-1]], dtype=np.int64)] = True
            starts = np.flatnonzero(is_start)
            is_first = self._seen[1].add(triples[0].take(starts)).repeat(np.diff(starts, append=len(is_start)))
            if not is_first.all():
                self._engine.load("doubtful", _columns("spo", *triples.compress(~is_first, axis=1)), self._has_doubts)
                self._has_doubts, order = True, order.compress(is_first.take(order))
        self._engine.load(self._triples, _columns("spo", *triples.take(order, axis=1)), append=True)


def _wait(flushes: list[Future[None]]) -> None:
    while flushes:
        flushes.pop().result()


def _rows_of(table: pa.Table, wanted: NDArray[np.bool_]) -> pa.Table:
    return table if wanted.all() else table.take(to_arrow(np.flatnonzero(wanted)))


def _columns(names: str, *columns: _Numbers) -> pa.Table:
    return pa.Table.from_arrays(list(map(to_arrow, columns)), list(names))
