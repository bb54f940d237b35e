"""A finished materialisation. It is kept compressed, and expanded only when someone reads it.

Beside the asserted graph:

    individuals(x, star)           every name of every individual
    star_classes(star, class)      the named classes of a star's members
    aliases(representative, x)     the names of each individual that has more than one
    implied(s, p, o)               property assertions between representatives
"""

from collections.abc import Iterator

import pyarrow as pa

from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.store.graph import Graph

_TOUCHES_ALIAS = "(s IN (SELECT x FROM aliases) OR o IN (SELECT x FROM aliases))"


class Result:
    def __init__(self, graph: Graph, classes: set[str], class_assertions: int, grouped: bool) -> None:
        self.classes = classes
        self.graph, self._engine, self._grouped = graph, graph.engine, grouped
        engine = graph.engine
        self._type, self._same_as = graph.ids(RDF.type), graph.ids(OWL.sameAs)
        engine.table("star_sizes", "SELECT star, count(*) AS members FROM individuals GROUP BY star")
        [(self.stars, individuals)] = engine.rows("SELECT count(*), sum(members) FROM star_sizes")
        self.individuals = int(individuals or 0)
        self.expansion = 0
        plain = "TRUE"
        if grouped:
            engine.table("shared", f"SELECT s, p, o FROM implied WHERE {_TOUCHES_ALIAS}")
            self.expansion, plain = self._count_expansion(), f"NOT {_TOUCHES_ALIAS}"
        edges = engine.table("implied", f"SELECT s, p, o FROM implied ANTI JOIN triples USING (s, p, o) WHERE {plain}")
        types = engine.value("SELECT sum(members) FROM star_sizes JOIN star_classes USING (star)") - class_assertions
        self.inferred = types + edges + self.expansion

    def _count_expansion(self) -> int:
        engine = self._engine
        engine.table("alias_counts", "SELECT representative AS x, count(*) AS n FROM aliases GROUP BY representative")
        same = engine.value("SELECT sum(n * (n - 1)) FROM alias_counts")
        edges = engine.value("""
            SELECT sum(coalesce(a.n, 1) * coalesce(b.n, 1))
            FROM shared LEFT JOIN alias_counts a ON s = a.x LEFT JOIN alias_counts b ON o = b.x""")
        represented = """
            SELECT coalesce(a.representative, s) AS s, p, coalesce(b.representative, o) AS o, s <> o AS apart
            FROM triples LEFT JOIN aliases a ON s = a.x LEFT JOIN aliases b ON o = b.x
            WHERE a.x IS NOT NULL OR b.x IS NOT NULL"""
        engine.table("represented", represented)
        asserted = engine.value("SELECT count(*) FROM represented SEMI JOIN shared USING (s, p, o)")
        asserted += engine.value(f"SELECT count(*) FROM represented WHERE p = {self._same_as} AND s = o AND apart")
        return same + edges - asserted

    def _inferred(self) -> Iterator[str]:
        yield f"""
            SELECT x AS s, {self._type} AS p, class AS o FROM individuals JOIN star_classes USING (star)
            ANTI JOIN (SELECT s, o FROM triples WHERE p = {self._type}) t ON s = x AND o = class"""
        yield "SELECT s, p, o FROM implied"
        if self._grouped:
            expanded = f"""
                SELECT coalesce(a.x, s) AS s, p, coalesce(b.x, o) AS o FROM shared
                LEFT JOIN aliases a ON s = a.representative LEFT JOIN aliases b ON o = b.representative
                UNION ALL
                SELECT a.x, {self._same_as}, b.x FROM aliases a JOIN aliases b USING (representative) WHERE a.x <> b.x"""
            yield f"SELECT s, p, o FROM ({expanded}) e ANTI JOIN triples USING (s, p, o)"

    def triples(
        self, inferred: bool, columns: str = "s.text AS s, p.text AS p, o.text AS o", order: bool = False
    ) -> Iterator[pa.RecordBatch]:
        """The inferred or the asserted triples, as text."""
        for select in self._inferred() if inferred else ["SELECT s, p, o FROM triples"]:
            yield from self._engine.batches(f"""
                SELECT {columns} FROM ({select}) t
                JOIN terms s ON t.s = s.id JOIN terms p ON t.p = p.id JOIN terms o ON t.o = o.id
                {"ORDER BY s.text, p.text, o.text" if order else ""}""")
