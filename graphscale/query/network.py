"""The facts as a networkx graph."""

from functools import cache

import networkx

from graphscale.ontology.schema import is_schema_class, is_schema_predicate
from graphscale.rdf.terms import is_reported, to_rdflib
from graphscale.rdf.vocabulary import RDF
from graphscale.store.graph import TERMS
from graphscale.store.result import INDIVIDUALS, Result


def to_networkx(result: Result) -> networkx.MultiDiGraph:
    """An edge for each triple about an individual, with its predicate as the key. Axioms are left out."""
    graph, node = networkx.MultiDiGraph(), cache(to_rdflib)
    names = result.graph.engine.batches(f"SELECT text FROM {TERMS} SEMI JOIN {INDIVIDUALS} ON id = x")
    individuals = {text for batch in names for text in batch[0].to_pylist()}
    graph.add_nodes_from(map(node, sorted(individuals)))
    for inferred in (False, True):
        for batch in result.triples(inferred):
            for s, p, o in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                is_fact = is_reported(o) and not is_schema_class(o) if p == RDF.type else not is_schema_predicate(p)
                if s in individuals and is_fact:
                    graph.add_edge(node(s), node(o), key=node(p), inferred=inferred)
    return graph
