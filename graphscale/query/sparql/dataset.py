"""The graphs that a query sees, and the solutions of triple patterns in them."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from graphscale.engine.base import among
from graphscale.query.facts import facts, having, inferred
from graphscale.query.sparql.algebra import Census, Query, Triple, Values, is_variable
from graphscale.query.sparql.relations import Relation
from graphscale.query.sparql.workspace import LONGEST_LIST, Workspace
from graphscale.rdf.vocabulary import RDF
from graphscale.rdf.writers import INFERRED_GRAPH
from graphscale.store.graph import DEFAULT_GRAPH, QUADS, TRIPLES
from graphscale.store.result import INDIVIDUALS, STAR_CLASSES, STAR_SIZES

log = logging.getLogger(__name__)


class Within(NamedTuple):
    """Inside GRAPH. All named graphs are matched at once, and a hidden variable tells which one a solution is from."""

    variable: str
    only: str | None  # the name, if GRAPH gives one


class Dataset:
    def __init__(self, work: Workspace, query: Query, union: bool) -> None:
        self._work, self._result = work, work.result
        self._has_quads = bool(work.result.graph.provenance.quads)
        is_given = bool(query.default_graphs or query.named_graphs)
        self._default = query.default_graphs if is_given else None
        self._named = query.named_graphs if is_given else None
        self.is_whole = not is_given and (union or not self._has_quads)  # the default graph has every fact
        for name in {*query.default_graphs, *query.named_graphs} - {INFERRED_GRAPH}:
            if not (self._has_quads and work.engine.rows(f"SELECT g FROM {QUADS} WHERE g = {work.ids(name)} LIMIT 1")):
                log.warning("the store has no graph %s, and nothing is fetched: it counts as empty", name)

    def triples(self, predicate: str | None, within: Within | None) -> str:
        """Selects s, p and o, and within GRAPH also g."""
        if within:
            return self._quads(predicate, self._names(within))
        if self.is_whole:
            return facts(self._result, predicate)
        if self._default is not None:
            distinct = "DISTINCT" * (len(self._default) > 1)
            return f"SELECT {distinct} s, p, o FROM ({self._quads(predicate, self._default)}) q"
        where = having(self._result, predicate)
        quads = f"(SELECT s, p, o, g FROM {QUADS} {where}) q"
        return f"""
            SELECT s, p, o FROM (SELECT s, p, o FROM {TRIPLES} {where}) t ANTI JOIN {quads} USING (s, p, o) UNION ALL
            SELECT s, p, o FROM {quads} WHERE g = {DEFAULT_GRAPH} UNION ALL {inferred(self._result, predicate)}"""

    def graphs(self, within: Within) -> Relation:
        """A solution for each graph."""
        names = self._names(within)
        if names is not None and self._named is not None:
            return self._work.values(Values((within.variable,), tuple((name,) for name in names)))
        # Under --only, the report counts just the inferred triples that are written.
        has_any = self._result.report["inferred"] or self._work.engine.rows(f"{inferred(self._result)} LIMIT 1")
        select = f"SELECT {self._work.constant(INFERRED_GRAPH)} AS g WHERE {bool(has_any)}"
        if self._has_quads:
            select += f" UNION SELECT g FROM {QUADS} WHERE g <> {DEFAULT_GRAPH}"
        return self._work.match(f"SELECT g FROM ({select}) q WHERE {self._among(names)}", {"g": within.variable})

    def solutions(self, triples: Sequence[Triple], within: Within | None) -> list[Relation]:
        """Relations whose join is that of the triples, the likely small ones first."""
        sized: list[tuple[float, Relation]] = []
        classes: dict[str, list[str]] = defaultdict(list)
        for triple in triples:
            s, p, o = triple.s, triple.p, triple.o
            if p == RDF.type and o in self._result.classes and self.is_whole and not within:
                classes[s].append(o)
                continue
            places = (
                {"s": s, "o": o} | ({"p": p} if is_variable(p) else {}) | ({"g": within.variable} if within else {})
            )
            relation = self._work.match(self.triples(None if is_variable(p) else p, within), places)
            sized.append((float("inf") if is_variable(s) and is_variable(o) else 0, relation))
        for term, names in classes.items():
            # All classes of one term are looked up together, in the signatures alone.
            stars = self._stars(names)
            sizes = dict(self._work.engine.rows(f"SELECT star, members FROM {STAR_SIZES} WHERE star IN ({stars})"))
            test = among("star", sizes) if len(sizes) <= LONGEST_LIST else f"star IN ({stars})"
            relation = self._work.match(f"SELECT x FROM {INDIVIDUALS} WHERE {test}", {"x": term})
            sized.append((sum(sizes.values()) if is_variable(term) else 0, relation))
        return [relation for _, relation in sorted(sized, key=lambda pair: pair[0])]

    def census(self, census: Census) -> Relation:
        if self._result.classes.issuperset(census.classes):
            total = f"SELECT sum(members) AS n FROM {STAR_SIZES} WHERE star IN ({self._stars(census.classes)})"
            return self._work.match(f"SELECT n FROM ({total}) t WHERE n > 0", {"n": census.weight})
        counts = ((self._work.known(name), members) for name, members in self._result.other_types().items())
        self._work.engine.put(others := self._work.name(), "class, n", counts)
        select = f"""
            SELECT class, sum(members) AS n FROM {STAR_CLASSES} JOIN {STAR_SIZES} USING (star) GROUP BY class
            UNION ALL SELECT class, n FROM {others}"""
        return self._work.match(select, {"class": census.classes[0], "n": census.weight})

    def _stars(self, classes: Sequence[str]) -> str:
        ids = set(map(self._work.ids, classes))
        return f"SELECT star FROM {STAR_CLASSES} WHERE {among('class', ids)} GROUP BY star HAVING count(*) = {len(ids)}"

    def _names(self, within: Within) -> Sequence[str] | None:
        """None for all that the store has."""
        if within.only is None:
            return self._named
        return [within.only] if self._named is None or within.only in self._named else []

    def _among(self, names: Sequence[str] | None) -> str:
        return f"g <> {DEFAULT_GRAPH}" if names is None else among("g", map(self._work.ids, names))

    def _quads(self, predicate: str | None, names: Sequence[str] | None) -> str:
        name = self._work.constant(INFERRED_GRAPH)
        select = f"SELECT s, p, o, {name} AS g FROM ({inferred(self._result, predicate)}) i"
        if self._has_quads:
            select += f" UNION ALL SELECT s, p, o, g FROM {QUADS} {having(self._result, predicate)}"
        return f"SELECT s, p, o, g FROM ({select}) q WHERE {self._among(names)}"
