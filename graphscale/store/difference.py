"""The inferred triples that come and go when a result changes."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import pyarrow as pa

from graphscale.engine import Engine
from graphscale.engine.duckdb import DuckDBEngine
from graphscale.rdf.ids import LITERALS
from graphscale.rdf.terms import Triple
from graphscale.rdf.vocabulary import RDF
from graphscale.store.changes import Changes, Row, columns_of
from graphscale.store.graph import TRIPLES
from graphscale.store.implied import CLIQUE_MEMBERS, IMPLIED, SUPERS
from graphscale.store.lookup import Tables
from graphscale.store.result import ALIASES, INDIVIDUALS, SHARED, STAR_CLASSES, Result

_ROWS_A_READ = 8  # how many rows SQL spells out in the time that one is looked up and worked on


class Difference(NamedTuple):
    gone: set[Row]  # of those that are written
    came: set[Row]
    expansion: int  # by how much that of the result grows


class Excerpts:
    """Spells out what a result says of a few terms, in a small engine."""

    def __init__(self, result: Result, tables: Tables, engine: Engine) -> None:
        self._result, self._tables, self._engine = result, tables, engine
        self._type = result.graph.ids(RDF.type)

    def inferred(self, triples: Collection[Row]) -> set[Row]:
        """Those of the triples that are."""
        rows = self._rows({end for s, _, o in triples for end in (s, o)}, {s for s, _, _ in triples}, Changes())
        return set(chain.from_iterable(self._spelt_out(rows))).intersection(triples)

    def difference(self, changes: Changes) -> Difference:
        """The changes have been applied to the tables."""
        tables, a = self._tables, self._type
        typed = {x for x, _ in changes.rows(INDIVIDUALS)} | {s for s, p, _ in changes.rows(TRIPLES) if p == a}
        edges = chain(
            changes.rows(IMPLIED), changes.rows(SHARED), (row for row in changes.rows(TRIPLES) if row[1] != a)
        )
        ends = {end for s, _, o in edges for end in (s, o)}
        renamed, cliques = changes.rows(ALIASES), changes.rows(CLIQUE_MEMBERS)
        ends.update(chain.from_iterable(renamed), (x for _, _, x in cliques))
        ends.update(x for _, _, x in tables.find(CLIQUE_MEMBERS, "clique", (clique for _, clique, _ in cliques)))
        for end in "so":
            ends.update(x for s, _, o in tables.find(SHARED, end, (x for x, _ in renamed)) for x in (s, o))
        after = self._rows(ends, typed, changes)
        before = {table: rows - changes.came[table] | changes.gone[table] for table, rows in after.items()}
        old, new = self._spelt_out(before), self._spelt_out(after)
        was, now = (self._written(set(chain.from_iterable(steps))) for steps in (old, new))
        return Difference(was - now, now - was, sum(map(len, new[2:])) - sum(map(len, old[2:])))

    def _rows(self, ends: set[int], typed: set[int], changes: Changes) -> dict[str, set[Row]]:
        """All that the tables have between the `ends`, under any of their names, and on the classes of the `typed`."""
        find = self._tables.find
        aliases = find(ALIASES, "representative", (x for x, _ in find(ALIASES, "x", ends)))
        ends = ends.union(x for _, x in aliases)
        names = {x for x in ends if x < LITERALS}
        rows: dict[str, set[Row]] = {ALIASES: set(aliases), INDIVIDUALS: set(find(INDIVIDUALS, "x", typed))}
        rows[CLIQUE_MEMBERS] = set(find(CLIQUE_MEMBERS, "x", names))
        stars = {star for _, star in rows[INDIVIDUALS] | changes.gone[INDIVIDUALS]}
        rows[STAR_CLASSES] = set(find(STAR_CLASSES, "star", stars))
        for table in (TRIPLES, IMPLIED, SHARED):
            rows[table] = {row for row in find(table, "s", names) if row[2] in ends}
        rows[TRIPLES].update(row for row in find(TRIPLES, "s", typed) if row[1] == self._type)
        predicates = {p for table in (TRIPLES, IMPLIED) for _, p, _ in chain(rows[table], changes.gone[table])}
        rows[SUPERS] = set(find(SUPERS, "sub", predicates))
        return rows

    def _spelt_out(self, rows: dict[str, set[Row]]) -> list[list[Row]]:
        """The rows of each step of `Result.derived`."""
        size = Counter(x for x, _ in rows[ALIASES])
        squares = chain(size.values(), Counter(row[:2] for row in rows[CLIQUE_MEMBERS]).values())
        shared = sum(size.get(s, 1) * size.get(o, 1) for s, _, o in rows[SHARED])
        self._tables.spend((sum(n * n for n in squares) + shared) // _ROWS_A_READ)
        for table, some in rows.items():
            self._engine.put(table, ", ".join(columns_of(table)), some)
        graph = replace(self._result.graph, engine=self._engine)
        excerpt = replace(self._result, graph=graph, expansion=len(rows[ALIASES]))
        return [self._engine.rows(select) for select, _, _ in excerpt.derived()]

    def _written(self, triples: set[Row]) -> set[Row]:
        graph = self._result.graph
        if graph.provenance.only is None:
            return triples
        only = set(map(graph.ids, graph.provenance.only))
        return {(s, p, o) for s, p, o in triples if p in only or (p == self._type and o in only)}


def inferred_among(result: Result, triples: Collection[Row]) -> set[Row]:
    """Like `Excerpts.inferred`, for any number of triples, at the cost of spelling out the whole result."""
    engine = result.graph.engine
    engine.put("sought", "s, p, o", triples)
    steps = (f"SELECT s, p, o FROM ({select}) d SEMI JOIN sought USING (s, p, o)" for select, _, _ in result.derived())
    return set(chain.from_iterable(map(engine.rows, steps)))


class Comparison:
    """Of two whole results, which may be in any engine and need not exist at the same time."""

    def __init__(self, before: Result, memory_limit: int | None) -> None:
        self._engine = DuckDBEngine(memory_limit)
        self._keep("earlier", before)

    def changes(self, after: Result) -> Iterator[tuple[bool, Triple]]:
        """The triples that went, and then those that came."""
        with closing(self._engine):
            self._keep("later", after)
            for has_come, (one, other) in ((False, ("earlier", "later")), (True, ("later", "earlier"))):
                for batch in self._engine.batches(f"SELECT s, p, o FROM {one} ANTI JOIN {other} USING (s, p, o)"):
                    for triple in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                        yield has_come, triple

    def close(self) -> None:
        self._engine.close()

    def _keep(self, name: str, result: Result) -> None:
        self._engine.table(name, "SELECT '' AS s, '' AS p, '' AS o WHERE FALSE")
        for batch in result.triples(inferred=True):
            self._engine.load(name, pa.Table.from_batches([batch]), append=True)
