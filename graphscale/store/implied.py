"""The inferred property assertions of individuals with one name.

Only those that took reasoning are stored. Super-properties, inverses and cliques are spelt out on reading.
"""

from collections import Counter, defaultdict
from collections.abc import Collection

from graphscale.engine import Engine
from graphscale.engine.base import narrowed
from graphscale.engine.table import Table
from graphscale.rdf.ids import LITERALS
from graphscale.store.graph import TRIPLES

_WRITERS = ("refine.assertions", "run.hierarchy", "run.settling")
IMPLIED = Table("implied", "s, p, o", _WRITERS)  # each once, and none that is asserted
# A triple of `TRIPLES` or `IMPLIED` with the predicate `sub`, and with a literal if `data`, gives one with `p`.
SUPERS = Table("supers", "sub, data, p, turned", _WRITERS)
CLIQUE_MEMBERS = Table("clique_members", "p, clique, x", _WRITERS)  # `p` relates all members of a clique

_OF_KIND = f"(o >= {LITERALS}) = (data = 1)"


class Implied:
    """Steps over those three tables, valid until `SUPERS` or `CLIQUE_MEMBERS` changes."""

    def __init__(self, engine: Engine, alone: str, tables: Collection[str] = (TRIPLES, IMPLIED)) -> None:
        """`alone` tests that neither `s` nor `o` has another name."""
        self._engine, self._alone, self._tables = engine, alone, tables
        self._subs: dict[tuple[int, int], set[tuple[int, int]]] = defaultdict(set)
        for sub, data, p, turned in engine.rows(f"SELECT {SUPERS.columns} FROM {SUPERS}"):
            self._subs[p, data].add((sub, turned))
        self._cliqued = {p for (p,) in engine.rows(f"SELECT DISTINCT p FROM {CLIQUE_MEMBERS}")}
        self._unexpanded = self._cliqued.union(p for p, _ in self._subs)

    def select(self, predicate: int | None = None) -> str:
        """The triples (s, p, o) with this predicate or with any, each once, and none that is asserted."""
        where = "TRUE" if predicate is None else f"p = {predicate}"
        stored = f"SELECT s, p, o FROM {IMPLIED} WHERE {where}"
        predicates = self._unexpanded if predicate is None else self._unexpanded & {predicate}
        if not predicates:
            return stored
        subs = {sub for p in predicates for data in (0, 1) for sub in self._subs.get((p, data), ())}
        # The two directions stand apart, so that a test of `s` or `o` reaches the scans.
        lifted = " UNION ALL ".join(
            f"""SELECT {ends} FROM ({self._stored({sub for sub, way in subs if way == turned})}) t
                JOIN (SELECT * FROM {SUPERS} WHERE {where} AND turned = {turned}) u USING (sub) WHERE {_OF_KIND}"""
            for turned, ends in enumerate(("s, p, o", "o AS s, p, s AS o"))
            if any(way == turned for _, way in subs)
        )
        steps = [self._beside_cliques(f"SELECT DISTINCT s, p, o FROM ({lifted}) l", predicates)] if subs else []
        if predicates & self._cliqued:
            steps.append(f"""
                SELECT a.x AS s, p, b.x AS o FROM {CLIQUE_MEMBERS} a JOIN {CLIQUE_MEMBERS} b USING (p, clique)
                WHERE {where}""")
        return f"""
            {stored} UNION ALL SELECT s, p, o FROM ({" UNION ALL ".join(steps)}) e
            ANTI JOIN (SELECT s, sub AS p, o FROM ({self._stored(predicates)}) t) known USING (s, p, o)"""

    def count(self) -> int:
        """How many triples `select` gives. It spells out no clique, and one of equivalent or inverse properties."""
        engine = self._engine
        stored = f"SELECT count(*) AS n FROM {IMPLIED}"
        if not self._unexpanded:
            return engine.value(stored)
        weights, chosen = Counter[int](), dict[object, int]()
        sources: list[tuple[int, int, int, int, int]] = []
        kinds = {*self._subs, *((p, 0) for p in self._cliqued)}
        for p, data in kinds:
            subs = {*self._subs.get((p, data), ()), (p, 0)}
            ways = (tuple(sorted((sub, turned ^ way) for sub, turned in subs)) for way in (0, 1))
            kind = chosen.setdefault((data, min(ways), p in self._cliqued and p), len(chosen))
            weights[kind] += 1
            if weights[kind] == 1:
                sources += ((sub, data, p, turned, kind) for sub, turned in subs)
        engine.put("sources", "sub, data, p, turned, weight", ((*row[:4], weights[row[4]]) for row in sources))
        engine.put("targets", "sub, data", kinds)
        related = f"""
            SELECT DISTINCT CASE WHEN turned = 0 THEN s ELSE o END AS s, p, CASE WHEN turned = 0 THEN o ELSE s END AS o,
                weight
            FROM ({self._stored({row[0] for row in sources})}) t JOIN sources USING (sub) WHERE {_OF_KIND}"""
        own = f"({self._stored(self._unexpanded)}) t JOIN targets USING (sub)"
        return engine.value(f"""
            SELECT sum(n) FROM (
                {stored} UNION ALL
                SELECT sum(weight) FROM ({self._beside_cliques(related, self._unexpanded)}) r UNION ALL
                SELECT count(*) * count(*) FROM {CLIQUE_MEMBERS} GROUP BY p, clique UNION ALL
                SELECT -count(*) FROM {own} WHERE {_OF_KIND}) counts""")

    def growth(self, news: str) -> int:
        """How many more triples are spelt out since a table's rows (s, p, o) have come, with the cliques unchanged."""
        engine, predicates = (
            self._engine,
            self._unexpanded.union(sub for each in self._subs.values() for sub, _ in each),
        )
        # A triple is spelt out only from those between the same two terms.
        engine.table("new_ends", f"SELECT s AS x FROM {news} UNION SELECT o FROM {news}")
        between = "s IN (SELECT x FROM new_ends) AND o IN (SELECT x FROM new_ends)"
        engine.table("between_now", f"SELECT s, sub AS p, o FROM ({self._stored(predicates)}) t WHERE {between}")
        engine.table("between_before", f"SELECT s, p, o FROM between_now ANTI JOIN {news} USING (s, p, o)")
        now, before = (Implied(engine, "TRUE", [table]).count() for table in ("between_now", "between_before"))
        return now - before

    def _stored(self, predicates: Collection[int]) -> str:
        """The triples (s, sub, o) that have a row of their own. Of many predicates, it leaves the choice to a join."""
        wanted = narrowed("p", predicates)
        return " UNION ALL ".join(
            f"SELECT s, p AS sub, o FROM {table} WHERE {wanted} AND {self._alone}" for table in self._tables
        )

    def _beside_cliques(self, select: str, predicates: set[int]) -> str:
        if predicates.isdisjoint(self._cliqued):
            return select
        return f"""
            SELECT r.* FROM ({select}) r
            LEFT JOIN {CLIQUE_MEMBERS} a ON a.p = r.p AND a.x = s LEFT JOIN {CLIQUE_MEMBERS} b ON b.p = r.p AND b.x = o
            WHERE a.clique IS NULL OR b.clique IS NULL OR a.clique <> b.clique"""
