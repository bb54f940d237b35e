"""Parts the schema from the facts, which may be mixed in any order, and reads it as an ontology."""

from graphscale.engine.base import among
from graphscale.ontology.axioms import Ontology, Usage
from graphscale.ontology.expressions import Property
from graphscale.ontology.parse_axioms import parse
from graphscale.ontology.schema import is_schema_class, is_schema_predicate
from graphscale.rdf.ids import LITERALS
from graphscale.rdf.terms import Names
from graphscale.rdf.vocabulary import RDF, XSD
from graphscale.store.graph import Graph

_LIST_PARTS = (RDF.first, RDF.rest, RDF.langRange)


def read_ontology(graph: Graph) -> tuple[Ontology, Usage]:
    engine, ids = graph.engine, graph.ids
    kinds = engine.rows(f"""
        SELECT p, CASE WHEN p = {ids(RDF.type)} THEN o ELSE 0 END AS class, o >= {LITERALS} AS data, count(*)
        FROM triples GROUP BY 1, 2, 3""")
    text = graph.texts({id for p, cls, _, _ in kinds for id in (p, cls)})
    usage, predicates, classes = Usage(), set(), set()
    for p, cls, data, count in kinds:
        if text[p] == RDF.type and is_schema_class(text[cls]):
            classes.add(cls)
        elif text[p] == RDF.type:
            usage.classes[text[cls]] = count
        elif is_schema_predicate(text[p]):
            predicates.add(p)
        else:
            usage.properties[Property(text[p], data)] = count

    engine.table(
        "axioms",
        f"SELECT s, p, o FROM triples WHERE {among('p', predicates)} OR (p = {ids(RDF.type)} AND {among('o', classes)})",
    )
    if parts := {ids(term) for term, _, _ in usage.properties if term in _LIST_PARTS or term in XSD}:
        _add_lists(graph, parts)
    rows = engine.rows("SELECT s, p, o FROM axioms")
    text = graph.texts({id for row in rows for id in row})
    triples = {(text[s], text[p], text[o]) for s, p, o in rows}
    return parse(triples, usage, Names(graph.prefixes)), usage


def _add_lists(graph: Graph, predicates: set[int]) -> None:
    """Add the lists that axioms lead to, and the facets in them. Lists in the data stay where they are."""
    engine = graph.engine
    engine.table("cells", f"SELECT s, p, o FROM triples WHERE {among('p', predicates)}")
    engine.recurse(
        "listed",
        "SELECT o AS s FROM axioms",
        "SELECT o AS s FROM listed JOIN cells USING (s)",
    )
    engine.insert("axioms", "SELECT s, p, o FROM cells SEMI JOIN listed USING (s)")
    engine.drop("cells", "listed")
