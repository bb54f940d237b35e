"""Splits the schema from the facts, which may be mixed in any order."""

from collections import Counter
from typing import NamedTuple

from graphscale.engine.base import among
from graphscale.ontology.axioms import Ontology, Usage
from graphscale.ontology.built_ins import BuiltIns
from graphscale.ontology.expressions import Property
from graphscale.ontology.parse_axioms import parse
from graphscale.ontology.rdf_reading import parse_rdf
from graphscale.ontology.schema import is_schema_class, is_schema_predicate
from graphscale.rdf.ids import LITERALS
from graphscale.rdf.terms import Names, Triple
from graphscale.rdf.vocabulary import RDF, XSD
from graphscale.store.graph import TERMS, TRIPLES, Graph

_LIST_PARTS = (RDF.first, RDF.rest, RDF.langRange)


class Split(NamedTuple):
    schema: set[Triple]
    usage: Usage

    def ontology(self, graph: Graph) -> Ontology:
        read = parse_rdf if graph.provenance.semantics == "rdf" else parse
        return read(self.schema, self.usage, Names(graph.prefixes))

    def join(self, other: "Split") -> "Split":
        classes = Counter(self.usage.classes) + Counter(other.usage.classes)
        properties = Counter(self.usage.properties) + Counter(other.usage.properties)
        return Split(self.schema | other.schema, Usage(classes, properties))

    def list_parts(self) -> set[str]:
        """The predicates in use that make lists and facets."""
        return {term for term, _, _ in self.usage.properties if term in _LIST_PARTS or term in XSD}


def split(graph: Graph, triples: str = TRIPLES, terms: str = TERMS) -> Split:
    """The schema triples in a table, and the vocabulary of the others."""
    engine, ids = graph.engine, graph.ids
    kinds = engine.rows(f"""
        SELECT p, CASE WHEN p = {ids(RDF.type)} THEN o ELSE 0 END AS class, o >= {LITERALS} AS data, count(*)
        FROM {triples} GROUP BY 1, 2, 3""")
    text = graph.texts({id for p, cls, _, _ in kinds for id in (p, cls)}, terms)
    found, predicates, classes = Split(set(), Usage()), set(), set()
    for p, cls, data, count in kinds:
        if text[p] == RDF.type and is_schema_class(text[cls]):
            classes.add(cls)
        elif text[p] == RDF.type:
            found.usage.classes[text[cls]] = count
        elif is_schema_predicate(text[p]):
            predicates.add(p)
        else:
            found.usage.properties[Property(text[p], data)] = count
    if predicates or classes:
        rows = _schema_rows(graph, triples, predicates, classes, set(map(ids, found.list_parts())))
        text |= graph.texts({id for row in rows for id in row}, terms)
        found.schema.update((text[s], text[p], text[o]) for s, p, o in rows)
    if graph.provenance.semantics == "rdf":
        _count_built_ins(found, [(text[p], text.get(cls, ""), data, count) for p, cls, data, count in kinds])
    return found


def _count_built_ins(found: Split, kinds: list[tuple[str, str, bool, int]]) -> None:
    """A triple of the schema is a fact too, if an axiom is about its predicate or its class."""
    read, properties = BuiltIns.of(found.schema).read, Counter[Property]()
    for p, cls, data, count in kinds:
        if p in read:
            properties[Property(p, bool(data))] += count
        if p == RDF.type and cls in read:
            found.usage.classes[cls] = count
    found.usage.properties.update(properties)


def _schema_rows(
    graph: Graph, triples: str, predicates: set[int], classes: set[int], cells: set[int]
) -> list[tuple[int, ...]]:
    """With the lists that axioms lead to, and the facets in them. Lists in the data stay where they are."""
    engine, a = graph.engine, graph.ids(RDF.type)
    engine.table(
        "candidates",
        f"""SELECT s, p, o, CASE WHEN {among("p", cells)} THEN 1 ELSE 0 END AS is_cell FROM {triples}
            WHERE {among("p", {a, *predicates, *cells})} AND (p <> {a} OR {among("o", classes)})""",
    )
    engine.recurse(
        "listed",
        "SELECT o AS s FROM candidates WHERE is_cell = 0",
        "SELECT o AS s FROM listed JOIN candidates USING (s) WHERE is_cell = 1",
    )
    return engine.rows("SELECT s, p, o FROM candidates WHERE is_cell = 0 OR s IN (SELECT s FROM listed)")
