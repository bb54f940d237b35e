"""A finished materialisation. It is kept compressed, and expanded only when someone reads it.

Beside the asserted graph:

    individuals(x, star)           every name of every individual
    star_sizes(star, members)
    star_classes(star, class)      the named classes of a star's members
    aliases(representative, x)     the names of each individual that has more than one
    shared(s, p, o)                the property assertions of those individuals, between representatives
    implied(s, p, o)               the inferred property assertions of all others
    vocabulary(id, text)           the classes and properties in these tables, which spares a join with all terms
"""

from collections.abc import Iterator
from dataclasses import dataclass

import pyarrow as pa

from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.store.graph import Graph

COLUMNS = "s.text AS s, p.text AS p, o.text AS o"


@dataclass
class Result:
    graph: Graph
    classes: set[str]
    inferred: int
    expansion: int  # how many of the inferred triples come from having several names

    def triples(self, inferred: bool, columns: str = COLUMNS, order: bool = False) -> Iterator[pa.RecordBatch]:
        """The inferred or the asserted triples, as text. `columns` spells them from the tables s, p and o."""
        parts = self._inferred() if inferred else [("SELECT s, p, o FROM triples", "terms", "terms")]
        for select, predicates, objects in parts:
            yield from self.graph.engine.batches(f"""
                SELECT {columns} FROM ({select}) t
                JOIN terms s ON t.s = s.id JOIN {predicates} p ON t.p = p.id JOIN {objects} o ON t.o = o.id
                {"ORDER BY s.text, p.text, o.text" if order else ""}""")

    def _inferred(self) -> Iterator[tuple[str, str, str]]:
        """Steps that select them, each with the tables that spell its predicates and its objects."""
        a, same_as = self.graph.ids(RDF.type), self.graph.ids(OWL.sameAs)
        types = f"""
            SELECT x AS s, {a} AS p, class AS o FROM individuals JOIN star_classes USING (star)
            ANTI JOIN (SELECT s, o FROM triples WHERE p = {a}) t ON s = x AND o = class"""
        yield types, "vocabulary", "vocabulary"
        yield "SELECT s, p, o FROM implied", "vocabulary", "terms"
        if self.expansion:
            expanded = f"""
                SELECT coalesce(a.x, s) AS s, p, coalesce(b.x, o) AS o FROM shared
                LEFT JOIN aliases a ON s = a.representative LEFT JOIN aliases b ON o = b.representative
                UNION ALL
                SELECT a.x, {same_as}, b.x FROM aliases a JOIN aliases b USING (representative) WHERE a.x <> b.x"""
            yield f"SELECT s, p, o FROM ({expanded}) e ANTI JOIN triples USING (s, p, o)", "vocabulary", "terms"
