"""Gathers asserted facts outward from a few individuals.

Of an individual's neighbours along a property, those with the same star and the same asserted classes are alike,
so only the first few are taken. That keeps a hub small.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from graphscale.engine.base import among
from graphscale.explain.relevance import symbol
from graphscale.ontology.axioms import Ontology
from graphscale.ontology.expressions import Property
from graphscale.rdf.ids import LITERALS
from graphscale.rdf.terms import Triple, is_literal
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.store.graph import TRIPLES, Graph
from graphscale.store.result import ALIASES, INDIVIDUALS

Row = tuple[int, int, int]

SCRATCH = ("explain_nodes", "explain_near", "explain_arcs", "explain_steps", "explain_walk")
# A walk that needs many steps reads the whole graph instead, once its steps have cost about as much.
_STEPS_BEFORE_ALL = 6
_TRIPLES_A_STEP = 20_000
# A scan skips to a few properties. Testing every triple for more costs several times what finding the nodes does.
_FEW_PROPERTIES = 5


class Neighbourhood:
    """Sees the facts about these classes and properties. `finished` says that the tables of a result are there."""

    def __init__(self, graph: Graph, ontology: Ontology, symbols: Collection[str] | None, finished: bool) -> None:
        self._graph, self._ontology, self._finished = graph, ontology, finished
        self._rank = {term: rank for rank, term in enumerate(symbols or ())}
        self._texts: dict[int, str] = {}
        self.is_sampled = False  # whether the last walk has passed over facts
        self.is_selective = symbols is not None

        def ids(terms: Iterable[str]) -> list[int]:
            return [graph.ids(term) for term in terms if symbols is None or term in self._rank]

        self._properties = ids([OWL.sameAs, OWL.differentFrom, *(each.term for each in ontology.properties)])
        classes = among("o", ids(ontology.classes))
        self._types = f"SELECT s, p, o FROM {TRIPLES} WHERE p = {graph.ids(RDF.type)} AND {classes}"

    def walk(self, start: Iterable[int], width: int, through_values: bool) -> Iterator[list[Row]]:
        """The facts at each distance from the start, with `width` of each kind of neighbour."""
        frontier = list(dict.fromkeys(start))
        seen, steps, arcs = set(frontier), 0, dict[int, list[tuple[int, Row]]]()
        patience = _STEPS_BEFORE_ALL + self._graph.size // _TRIPLES_A_STEP
        while frontier:
            if steps <= patience:
                arcs = self._arcs(frontier if steps < patience else None, width)
            steps += 1
            found = [arc for node in frontier for arc in arcs.get(node, ())]
            yield [row for _, row in found if row[1]]
            frontier = [y for y in dict.fromkeys(y for y, _ in found) if y not in seen]
            frontier = [y for y in frontier if through_values or y < LITERALS]
            seen.update(frontier)

    def between(self, nodes: Iterable[int]) -> list[Row]:
        """The edges with both ends among these nodes, which a sample may miss."""
        self._graph.engine.put("explain_nodes", "x", ((x,) for x in set(nodes)))
        inside = "IN (SELECT x FROM explain_nodes)"
        return self._graph.engine.rows(f"{self._edges()} AND s {inside} AND o {inside}")

    def anywhere(self, width: int) -> list[Row]:
        """For each class and property, `width` facts about the members of each star."""
        facts = f"SELECT s, p, o, o AS kind FROM ({self._types}) t UNION ALL SELECT s, p, o, p FROM ({self._edges()}) e"
        rows = self._graph.engine.rows(f"""
            SELECT place, s, p, o FROM (
                SELECT s, p, o, row_number() OVER (PARTITION BY kind, star ORDER BY s, o) AS place
                FROM ({facts}) f LEFT JOIN {self._stars()} ON s = y) r
            WHERE place <= {width + 1}""")
        self.is_sampled |= any(row[0] > width for row in rows)
        return [(s, p, o) for place, s, p, o in sorted(rows) if place <= width]

    def spelt(self, rows: Iterable[Row]) -> list[Triple]:
        """Those of the rows that are facts and not annotations, as text, in the order of the symbols."""
        rows, text = list(rows), self._texts
        if missing := {id for row in rows for id in row} - text.keys():
            text |= self._graph.texts(missing)
        facts = filter(self._is_fact, {(text[s], text[p], text[o]) for s, p, o in rows})
        return sorted(facts, key=lambda fact: (self._rank.get(symbol(fact), 0), fact))

    def _is_fact(self, fact: Triple) -> bool:
        (s, p, o), ontology = fact, self._ontology
        if p in (RDF.type, OWL.sameAs, OWL.differentFrom):
            return p == RDF.type or not is_literal(o)
        is_annotation = s in ontology.annotated and p not in ontology.vocabulary
        return Property(p, is_literal(o)) in ontology.properties and not is_annotation

    def _edges(self, triples: str = TRIPLES) -> str:
        return f"SELECT s, p, o FROM {triples} WHERE {among('p', self._properties)}"

    def _stars(self) -> str:
        columns = f"x AS y, star FROM {INDIVIDUALS}" if self._finished else "0 AS y, 0 AS star"
        return f"(SELECT {columns}) stars"

    def _arcs(self, nodes: list[int] | None, width: int) -> dict[int, list[tuple[int, Row]]]:
        """For these nodes or for all, each fact with the node at its other end. An alias comes with the property 0."""
        engine = self._graph.engine
        engine.put("explain_nodes", "x", ((x,) for x in nodes or ()))

        def at(end: str, facts: str) -> str:
            return f"({facts}) f" + (f" SEMI JOIN explain_nodes ON {end} = x" if nodes else "")

        triples: str = TRIPLES
        if nodes and len(self._properties) > _FEW_PROPERTIES:
            ends = (f"SELECT s, p, o FROM {TRIPLES} SEMI JOIN explain_nodes ON {end} = x" for end in "so")
            engine.table(triples := "explain_near", " UNION ".join(ends))
        aliases = [f"SELECT x AS s, 0 AS p, representative AS o FROM {ALIASES}"] if self._finished else []
        both_ways = (
            f"SELECT {near} AS x, {far} AS y, p, {turned} AS turned FROM {at(near, edges)}"
            for edges in (self._edges(triples), *aliases)
            for turned, (near, far) in enumerate([("s", "o"), ("o", "s")])
        )
        engine.table("explain_arcs", " UNION ALL ".join(both_ways))
        types = f"(SELECT s AS y, o FROM ({self._types}) t) t SEMI JOIN explain_arcs USING (y)"
        rows = engine.rows(f"""
            SELECT place, x, y, p, turned FROM (
                SELECT x, y, p, turned, row_number() OVER (PARTITION BY x, p, turned, star, classes ORDER BY y) AS place
                FROM explain_arcs
                LEFT JOIN (SELECT y, bit_xor(o) AS classes FROM {types} GROUP BY y) c USING (y)
                LEFT JOIN (SELECT y, star FROM {self._stars()} SEMI JOIN explain_arcs USING (y)) k USING (y)) r
            WHERE place <= {width + 1}""")
        arcs = defaultdict(list)
        for x, p, o in sorted(engine.rows(f"SELECT s, p, o FROM {at('s', self._types)}")):
            arcs[x].append((x, (x, p, o)))
        for place, x, y, p, turned in sorted(rows):
            if place > width:
                self.is_sampled = True
            else:
                arcs[x].append((y, (y, p, x) if turned else (x, p, y)))
        return arcs
